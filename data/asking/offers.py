"""Tries the likeliest readings of a file, and offers those that end without an error."""

from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from thalweg.data.asking.candidates import candidates
from thalweg.data.asking.profile import profiles_of
from thalweg.data.asking.questions import QUESTIONS, SPECIES, WHEN, Candidate
from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import species_name
from thalweg.data.problems import plural
from thalweg.data.reading.choices import IGNORE, SPREADS, Choices
from thalweg.data.reading.columns import match_headings
from thalweg.data.reading.doubts import OF_A_FISH
from thalweg.data.reading.table import Reading, read_grid
from thalweg.data.tables.tables import Table

MOST_OFFERS, MOST_TRIED = 5, 16
# Over so many rows a reading takes a moment, so fewer are tried.
MANY_ROWS, MOST_TRIED_OF_MANY = 50_000, 3
# By kind of table, the column that says how many, and whether its values add up.
_AMOUNTS = {"counts": "count", "salvage": "count", "captures": "count", "abundance": "density"}
_RATES = {"catch_rates": "fish_per_km", "flows": "flow_m3s", "river_readings": "temperature"}
_PLACES = ("stream", "site", "reach", "canal", "station")
_HINTS = {
    "dmy": "Day first",
    "mdy": "Month first",
    "ymd": "Year first",
    "F": "°F",
    "C": "°C",
    IGNORE: "Not at all",
}


@dataclass(frozen=True)
class Offer:
    candidate: Candidate
    table: Table

    @property
    def kept(self) -> pd.DataFrame:
        """Return what would be kept, as a `value` for each `series` and `year`."""
        frame, kind = self.table.frame, self.table.kind
        if not (name := (_AMOUNTS | _RATES).get(kind)):
            return pd.DataFrame(columns=["series", "year", "value"])
        year = (
            frame["date"].dt.year
            if "date" in frame and frame["date"].notna().all()
            else frame["year"]
        )
        parts = [frame[n] for n in (*_PLACES, "species") if n in frame and frame[n].nunique() > 1]
        values = frame[name].fillna(1) if kind == "captures" else frame[name]
        rows = (
            values.astype(float)
            .groupby([*parts, year.rename("year")])
            .agg("sum" if kind in _AMOUNTS else "mean")
        )
        rows = rows.rename("value").reset_index()
        names = [
            rows[p.name].map(species_name) if p.name == "species" else rows[p.name] for p in parts
        ]
        return rows.assign(
            series=[", ".join(filter(None, each)) for each in zip(*names, strict=True)] or "All"
        )

    @property
    def totals(self) -> str:
        """Say what it comes to, as in `3 streams, 2016 to 2021, 12,888 in all`."""
        frame, kind, said = self.table.frame, self.table.kind, []
        for name in (*_PLACES, "species"):
            if name in frame and (count := frame[name].nunique()) > 1:
                said.append(
                    f"{count:,} {'reaches' if name == 'reach' else name if name == 'species' else plural(name, count)}"
                )
        when = next(
            (frame[n].dropna() for n in ("year", "date") if n in frame and frame[n].notna().any()),
            None,
        )
        if when is not None:
            said.append(
                " to ".join(dict.fromkeys(str(end)[:10] for end in (when.min(), when.max())))
            )
        if kind in _AMOUNTS:
            said.append(
                f"{self.kept['value'].sum():,.10g} {'fish' if kind == 'captures' else 'in all'}"
            )
        for name in ("length_mm", _RATES.get(kind, "")):
            if name in frame and frame[name].notna().any():
                said.append(f"{frame[name].min():,.4g} to {frame[name].max():,.4g} {_UNITS[name]}")
        return ", ".join(said) or f"{len(frame):,} {plural('row', len(frame))}"

    @property
    def words(self) -> str:
        answers = self.candidate.answers
        row, *others = (
            answers[q]
            for q in dict.fromkeys([*QUESTIONS, *answers])
            if q in answers and q not in (WHEN, SPECIES)
        )
        return f"{row}{f' ({"; ".join(others)})' if others else ''}: {self.totals}"

    @property
    def flags(self) -> list[str]:
        """Return the arguments with which a command reads the file so."""
        own, spreads = self.candidate, {meaning: name for name, meaning in SPREADS.items()}
        flags, spread = ["--table", own.kind] if own.kind else [], dict[str, list[str]]()
        for heading, ours in own.columns.items():
            if ours in spreads and "," not in heading:
                spread.setdefault(spreads[ours], []).append(heading)
            else:
                flags += ["--map", f"{heading}={ours}"]
        for name, headings in spread.items():
            flags += ["--spread", f"{name}={','.join(headings)}"]
        for name, value in own.fill.items():
            flags += ["--fill", f"{name}={value}"]
        return flags + (["--several", own.several] if own.several else [])


_UNITS = {"length_mm": "mm", "fish_per_km": "per km", "flow_m3s": "m³/s", "temperature": "°C"}


def applied(candidate: Candidate, choices: Choices) -> Choices:
    """Return the user's choices with a reading's added. What the user has said stands."""
    return replace(
        choices.over(candidate.columns),
        kind=choices.kind or candidate.kind,
        fill={**candidate.fill, **choices.fill},
        several=choices.several or candidate.several,
    )


def _for_its_kind(candidate: Candidate, headings: list[str]) -> Candidate:
    """Name the columns as the kind does, and pass over others that it would take by their headings."""
    if candidate.kind is None:
        return candidate
    kind, site = KINDS[candidate.kind], {"catch_rates": "reach"}.get(candidate.kind, "site")
    columns = {
        heading: site if ours == "site" else ours for heading, ours in candidate.columns.items()
    }
    taken = {ours.split(":")[0] for ours in columns.values()}
    is_spread = bool(taken & set(SPREADS.values()))
    for match in match_headings(headings, kind, Choices()):
        if not match.column:
            continue
        name = match.column.name
        if columns.get(match.heading) == name == match.heading.lower():
            del columns[match.heading]
        elif match.heading not in columns and (
            name in {*taken, *candidate.fill} or (is_spread and name == "count")
        ):
            columns[match.heading] = IGNORE
    return replace(candidate, columns=columns)


def _answered(reading: Reading) -> list[Candidate]:
    """List every way to answer the reader's own questions, as of a unit or the order of a date."""
    assert reading.block is not None
    ways = []
    for heading, meanings in reading.block.questions.items():
        said = {ours: ours.split(":")[-1] for ours in meanings}
        question = f"How is “{heading}” to be read?"
        ways.append(
            [
                Candidate(columns={heading: ours}, answers={question: _HINTS.get(hint, hint)})
                for ours, hint in said.items()
            ]
        )
    return [sum(each, Candidate()) for each in product(*ways)] if ways else []


def offers_for(reading: Reading, choices: Choices, most: int = MOST_OFFERS) -> list[Offer]:
    """Return readings of a sheet that is in question, the likeliest first. Each has been run."""
    block, grid = reading.block, reading.grid
    if (
        block is None
        or grid is None
        or reading.by_product
        or not (block.is_unsure or block.questions)
    ):
        return []
    original, queue = block.original or block, _answered(reading)
    if block.is_unsure:
        described = reading.kind == "captures" and any(
            m.column and m.column.name in OF_A_FISH[:2] for m in reading.matches
        )
        found = candidates(profiles_of(original), described)
        queue += [
            _for_its_kind(c, original.headings) for c in found if choices.kind in (None, c.kind)
        ]
    offers: dict[str, Offer] = {}
    for _ in range(MOST_TRIED if len(grid.cells) < MANY_ROWS else MOST_TRIED_OF_MANY):
        if not queue or len(offers) == most:
            break
        candidate = queue.pop(0)
        tried, *others = read_grid(grid, applied(candidate, choices))
        is_sound = all(p.severity == "warning" for each in (tried, *others) for p in each.problems)
        if tried.table and is_sound:
            offers.setdefault(tried.table.digest, Offer(candidate, tried.table))
        elif not set(candidate.columns.items()) & {
            pair for c in _answered(tried) for pair in c.columns.items()
        }:
            queue[:0] = [candidate + answers for answers in _answered(tried)]
    return list(offers.values())
