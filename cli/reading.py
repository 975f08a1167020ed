"""The flags that every command that reads files takes, and the receipt that `check` prints."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from functools import wraps
from typing import Annotated, Any

import typer

from thalweg.components.briefing.shells import command_line
from thalweg.data.asking.offers import Offer
from thalweg.data.inputs import chosen
from thalweg.data.problems import InputError
from thalweg.data.reading import receipt
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.table import Reading


def _flag(name: str, about: str) -> Any:
    return typer.Option(f"--{name}", help=about)


def pairs(texts: Sequence[str] | None, option: str) -> list[tuple[str, str]]:
    if bad := [text for text in texts or () if "=" not in text]:
        raise InputError(f'{option} takes NAME=VALUE, not "{bad[0]}".')
    # Their heading may hold an equals sign, and so may a setting's value.
    split = [t.rsplit("=", 1) if option == "--map" else t.split("=", 1) for t in texts or ()]
    return [(name.strip(), value.strip()) for name, value in split]


@dataclass(frozen=True)
class Flags:
    table: Annotated[str | None, _flag("table", "The kind of table that the input is.")] = None
    sheet: Annotated[list[str] | None, _flag("sheet", "A sheet to read.")] = None
    header_row: Annotated[
        int | None, _flag("header-row", "The row of headings, or 0 for none.")
    ] = None
    map: Annotated[
        list[str] | None,
        _flag(
            "map",
            '"their column=ours", with :cm, :dmy or the like where needed. FILE: before it holds it to one file.',
        ),
    ] = None
    fill: Annotated[
        list[str] | None, _flag("fill", "COLUMN=VALUE, for a column that is missing.")
    ] = None
    missing: Annotated[
        list[str] | None, _flag("missing", "A code for a blank, or COLUMN=CODE.")
    ] = None
    keep: Annotated[list[str] | None, _flag("keep", "COLUMN=VALUE, to read only those rows.")] = (
        None
    )
    spread: Annotated[
        list[str] | None,
        _flag("spread", "passes=A,B,C. Or species, readers, years, streams, gauges, occasions."),
    ] = None
    several: Annotated[
        str | None, _flag("several", "add or peak, for rows of one place and year.")
    ] = None
    name: Annotated[list[str] | None, _flag("name", "CODE=NAME, for a species.")] = None
    encoding: Annotated[str | None, _flag("encoding", "Of text files that are not Unicode.")] = None

    def choices(self) -> Choices:
        keep: dict[str, list[str]] = {}
        for name, value in pairs(self.keep, "--keep"):
            keep.setdefault(name, []).append(value)
        return chosen(
            table=self.table,
            sheet=self.sheet,
            columns=dict(pairs(self.map, "--map")),
            encoding=self.encoding,
            header_row=self.header_row,
            fill=dict(pairs(self.fill, "--fill")),
            missing=self.missing,
            keep=keep,
            spread=dict(pairs(self.spread, "--spread")),
            several=self.several,
            species=dict(pairs(self.name, "--name")),
        )

    def words(self) -> list[str]:
        """As they were typed."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        return [
            word
            for name, value in given.items()
            for one in (value if isinstance(value, list) else [value])
            for word in (f"--{name.replace('_', '-')}", str(one))
        ]


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these flags, which it receives as `flags`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {field.name: arguments.pop(field.name) for field in fields(Flags)}
        command(flags=Flags(**given), **arguments)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
    every = [*own, *inspect.signature(Flags).parameters.values()]
    with_flags.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
    return with_flags


def json_receipt(reading: Reading, offers: Sequence[Offer] = ()) -> dict[str, object]:
    account, table = reading.receipt, reading.table
    return {
        "file": reading.file,
        "sheet": reading.sheet,
        "table": reading.kind,
        "rows": len(table.frame) if table else None,
        "columns": {m.heading: m.column.name for m in reading.matches if m.column},
        "unused_columns": account.unused_columns,
        "problems": [asdict(problem) for problem in reading.problems],
        "passed_over": reading.passed_over or None,
        "used_columns": [
            {"heading": c.heading, "as": c.use, "unit": c.unit} for c in account.columns if c.use
        ],
        "rows_in": account.rows_in,
        "rows_used": account.rows_used,
        "rows_left_out": account.left_out,
        "fish": receipt.fish_by_year(table) if table else {},
        "totals": receipt.totals(table) if table else [],
        "notes": account.notes,
        "readings": [{"words": offer.words, "flags": offer.flags} for offer in offers],
    }


def text_receipt(reading: Reading, offers: Sequence[Offer] = ()) -> str:
    if offers:
        lines = [f"{reading.label}: which of these is it? Give the flags of the one that is right."]
        for number, offer in enumerate(offers, 1):
            lines += [f"  {number}. {offer.words}", f"     {command_line(offer.flags)}"]
        return "\n".join(lines)
    if reading.passed_over:
        return f"{reading.label}: passed over, {reading.passed_over}"
    size = reading.size or "not usable"
    lines = [f"{reading.label}: {reading.kind or 'no known table'}, {size}"]
    for heading, said in receipt.in_words(reading.receipt, reading.table).items():
        lines += [f"  {heading + ':' if i == 0 else '':<18}{line}" for i, line in enumerate(said)]
    return "\n".join(lines)
