"""The controls by which a person steers the reading of one sheet, and what each one changes."""

from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import html

from thalweg.components.layout.cards import attributes, banner
from thalweg.components.layout.controls import Node, options
from thalweg.data.asking.offers import Offer, applied
from thalweg.data.inputs import plain_name
from thalweg.data.kinds import KINDS, in_words
from thalweg.data.kinds.schema import NUMERIC
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.choices import APART, DECIMAL_MARKS, IGNORE, SPREADS
from thalweg.data.reading.columns import known_unit
from thalweg.data.reading.reader import SKIP
from thalweg.data.reading.receipt import ColumnUse
from thalweg.data.reading.table import FILLABLE
from thalweg.data.workspaces.remembering import choices_of
from thalweg.data.workspaces.storage import Steering
from thalweg.pages.data_page.pending import Item

AUTOMATIC = "automatic"
# Rows can be kept by a column that has no more values than this.
MOST_VALUES = 40


def control_id(item: Item, field: str, heading: str = "") -> dict[str, str]:
    reading = item.reading
    place = {
        "file": item.file,
        "sheet": reading.sheet,
        "kind": reading.kind or "",
        "heading": heading,
    }
    # Ids are JSON inside HTML, so the user's own words travel as their UTF-8 code.
    return {"type": "correction", "field": field} | {
        name: str(part).encode().hex() for name, part in place.items()
    }


def _select(
    item: Item, field: str, heading: str, label: str, value: str | None, labels: dict[str, str]
) -> Node:
    return dmc.Select(
        id=control_id(item, field, heading),
        value=value,
        data=options(labels),
        placeholder="Choose" if field == "kind" else "As detected",
        allowDeselect=False,
        size="xs",
        w=170,
        comboboxProps={"keepMounted": False, "width": 200},
        **attributes(aria_label=label),
    )


def kind_select(item: Item) -> Node:
    kinds = {name: in_words(name) for name in KINDS} | {SKIP: "Leave it out"}
    value = SKIP if item.skipped or item.reading.passed_over else item.reading.kind
    return _select(item, "kind", "", f"Table in {item.reading.label}", value, kinds)


def column_head(item: Item, use: ColumnUse) -> Node:
    kind = KINDS[item.reading.kind or "captures"]
    column, chosen = (
        use.match.column if use.match else None,
        item.steering.columns.get(use.heading, ""),
    )
    names = {name: name for name in kind.names} | {
        word: word.capitalize() for word in SPREADS.values()
    }
    names[APART] = "Keeps rows apart, as a run does"
    names |= {"length_km": "Length of the site"} if kind.name == "captures" else {}
    value = next((name for name in (chosen.split(":")[0], use.use) if name in names), AUTOMATIC)
    names |= {
        IGNORE: "Not used",
        AUTOMATIC: use.use.capitalize() if value == AUTOMATIC and use.use else "As detected",
    }
    value = IGNORE if value == AUTOMATIC and not use.use else value
    parts = [
        html.B(use.heading),
        _select(item, "column", use.heading, f"Meaning of {use.heading}", value, names),
    ]
    if use.use == "the length of the site":
        column = KINDS["sites"].column("length_km")
    hints = (
        {unit: unit for unit in column.units if not unit.startswith(("per ", "/", "fish per"))}
        if column
        else {}
    )
    if column and column.type == "date":
        hints = {
            "dmy": "Day first",
            "mdy": "Month first",
            "ymd": "Year first",
            "month-year": "Month and year",
        }
    elif column and column.type in NUMERIC and column.type != "year":
        hints |= {"decimal-point": "1,234.5", "decimal-comma": "1.234,5"}
    if column and hints:
        # Of a unit and a decimal mark, the unit is shown.
        given = sorted(chosen.split(":")[1:], key=DECIMAL_MARKS.__contains__)
        hint = next(iter(given), known_unit(column, use.unit))
        label = f"Unit or format of {use.heading}"
        parts.append(
            _select(
                item,
                f"hint:{column.name}",
                use.heading,
                label,
                hint if hint in hints else None,
                hints,
            )
        )
    return html.Th(html.Div(parts, className="stack"))


def _text(item: Item, field: str, label: str, value: str, example: str, heading: str = "") -> Node:
    return dmc.TextInput(
        id=control_id(item, field, heading),
        label=label,
        value=value,
        placeholder=example,
        debounce=True,
        size="xs",
        w=170,
    )


def _keep_options(item: Item) -> dict[str, str]:
    block = item.reading.block
    original = block and (block.original or block)
    offered = [f"{name}={value}" for name, values in item.steering.keep.items() for value in values]
    for use in item.reading.receipt.columns if original else ():
        if (
            original
            and use.position >= 0
            and use.use not in ("count", "length_mm", "weight_g", "date")
        ):
            values = [value for value in original.rows[use.position].unique() if value]
            offered += (
                [f"{use.heading}={value}" for value in values]
                if 1 < len(values) <= MOST_VALUES
                else []
            )
    return {choice: choice.replace("=", ": ", 1) for choice in offered}


def remembered(item: Item) -> Node:
    """The choices that came from an earlier file, and that still hold for this one."""
    old, now = item.remembered, item.steering
    choices = [
        f"{heading} is {ours.replace(':', ' in ', 1)}".replace(f"is {IGNORE}", "is not used")
        for heading, ours in old.columns.items()
        if now.columns.get(heading) == ours
    ]
    if old.kind and old.kind == now.kind:
        choices.insert(0, "it is left out" if item.skipped else f"it holds {in_words(old.kind)}")
    if old.header_row is not None and old.header_row == now.header_row:
        row = old.header_row
        choices.append(f"the headings are in row {row}" if row else "it has no headings")
    if old.missing and old.missing == now.missing:
        choices.append(f"{listed(old.missing, last='or')} is a blank")
    choices += [
        f"only rows with {name} {listed(values, last='or')} are kept"
        for name, values in old.keep.items()
        if now.keep.get(name) == values
    ]
    if old.several and old.several == now.several:
        choices.append(
            "rows for one place and year "
            + ("are added up" if old.several == "add" else "give their peak")
        )
    if not choices:
        return None
    forget = html.Button(
        "Forget", id=control_id(item, "forget") | {"type": "forget"}, className="button"
    )
    return banner("info", "Remembered.", f"As in an earlier file, {'; '.join(choices)}.", forget)


def controls(item: Item, unnamed: Sequence[str]) -> list[Node]:
    """What is needed stands in the open, and the rest is one click away.

    `unnamed` are the columns that other rows fill, and these do not.
    """
    steering = item.steering
    needed = [
        name for lacking in item.reading.lacking if (name := lacking.split(" or ")[-1]) in FILLABLE
    ]
    in_file = {use.use for use in item.reading.receipt.columns}

    def label(name: str) -> str:
        rows = "rows without one" if name in in_file else "every row"
        return f"{name.replace('_', ' ').capitalize()} of {rows}"

    asked = [
        _text(item, "fill", label(name), steering.fill.get(name, ""), "", name)
        for name in dict.fromkeys([*needed, *unnamed, *steering.fill])
    ]
    row = "" if steering.header_row is None else str(steering.header_row)
    more = [
        _text(item, "header_row", "Row of the headings", row, "Found; 0 for none"),
        _text(item, "missing", "Codes for a blank", ", ".join(steering.missing), "-999, weight=0"),
        _text(item, "fill", "Fill in a column", "", "site=Upper"),
        dmc.MultiSelect(
            id=control_id(item, "keep"),
            label="Keep only the rows with",
            value=[f"{name}={value}" for name, values in steering.keep.items() for value in values],
            data=options(_keep_options(item)),
            searchable=True,
            size="xs",
            miw=220,
            comboboxProps={"keepMounted": False},
        ),
    ]
    in_use = bool(row or steering.missing or steering.keep)
    return [
        html.Div(asked, className="actions") if asked else None,
        html.Details(
            [html.Summary("Steer the reading"), html.Div(more, className="actions")], open=in_use
        ),
    ]


def with_offer(steering: Steering, offer: Offer) -> Steering:
    choices = applied(offer.candidate, choices_of(steering))
    taken = {"kind": choices.kind, "columns": dict(choices.columns), "fill": dict(choices.fill)}
    return steering.model_copy(update=taken | {"several": choices.several})


def changed(steering: Steering, field: str, heading: str, value: str | list[str]) -> Steering:
    """After one of the controls has been set."""
    steering = steering.model_copy(deep=True)
    text = value.strip() if isinstance(value, str) else ""
    if field == "kind":
        steering.kind = text
    elif field == "column" and text == AUTOMATIC:
        steering.columns.pop(heading, None)
    elif field == "column":
        # Its unit stays, unless it now means something else.
        if steering.columns.get(heading, "").split(":")[0] != text:
            steering.columns[heading] = text
    elif field == "forget":
        steering = Steering(fill=steering.fill)
    elif field == "header_row":
        if text and not text.isdecimal():
            raise InputError("The row of the headings is a number, or 0 for none.")
        steering.header_row = int(text) if text else None
    elif field == "missing":
        steering.missing = [code.strip() for code in text.split(",") if code.strip()]
    elif field == "fill":
        name, _, given = (heading, "", text) if heading else text.partition("=")
        if name:
            steering.fill = {
                n: v for n, v in (steering.fill | {plain_name(name): given.strip()}).items() if v
            }
    elif field == "keep":
        steering.keep = {}
        for name, _, kept in (choice.partition("=") for choice in value):
            steering.keep.setdefault(name, []).append(kept)
    else:
        # A unit and a decimal mark can both be needed, so one does not displace the other.
        earlier = steering.columns.get(heading, "").split(":")[1:]
        others = [hint for hint in earlier if (hint in DECIMAL_MARKS) != (text in DECIMAL_MARKS)]
        steering.columns[heading] = ":".join([field.removeprefix("hint:"), text, *others])
    return steering
