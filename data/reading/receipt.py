"""The account of one file or sheet: where each column and each row went, and what it adds up to."""

from collections import defaultdict
from dataclasses import dataclass, field

import pandas as pd

from thalweg.data.kinds.species import species_name
from thalweg.data.problems import listed, plural
from thalweg.data.reading.block import Block
from thalweg.data.reading.columns import Match, known_unit
from thalweg.data.tables.fish import uncounted
from thalweg.data.tables.tables import Table

MOST_LISTED = 12


@dataclass(frozen=True)
class ColumnUse:
    """A column of the file. `use` is blank if it has none."""

    position: int
    heading: str
    use: str = ""
    unit: str = ""
    match: Match | None = None


@dataclass
class Receipt:
    columns: list[ColumnUse] = field(default_factory=list)
    # Rows of the file that hold anything. Each is either used or left out.
    rows_in: int = 0
    rows_used: int = 0
    left_out: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def unused_columns(self) -> list[str]:
        return [column.heading for column in self.columns if not column.use]


def column_uses(block: Block, matches: list[Match], read: set[str]) -> list[ColumnUse]:
    """`read` are the names of the table's columns, the user's own variables among them."""
    original, uses = block.original or block, []
    for position, heading in enumerate(original.headings):
        same = [m for m in matches if m.heading == heading]
        match = next(iter(same[original.headings[:position].count(heading) :]), None)
        use, unit = original.uses.get(position, ""), ""
        if match and match.column:
            use, units = match.column.name, match.column.units
            given = known_unit(match.column, match.unit or "")
            unit = given or (f"{next(iter(units))} assumed" if units else "")
        elif match and not match.ignored and heading.removeprefix("'") in read:
            use = "own variable"
        if heading:
            uses.append(ColumnUse(position, heading, use, unit, match))
    return uses + [ColumnUse(-1, heading) for heading in original.beside]


def account(
    block: Block, rows_in: pd.Index, columns: list[ColumnUse], table: Table | None
) -> Receipt:
    rows = rows_in[rows_in > 0]
    read = table.frame.index if table else block.rows.index
    used, left_out = rows.isin(read.astype(int)), defaultdict(list)
    for row in rows[~used]:
        above = row < block.grid.cells.index[0]
        reason = "above the headings" if above else block.left_out.get(row, "no value")
        left_out[reason].append(int(row))
    return Receipt(columns, len(rows), int(used.sum()), dict(left_out), block.notes)


def fish_by_year(table: Table) -> dict[str, dict[str, int]]:
    """By species, for a table that counts fish."""
    frame = table.frame
    if "count" not in frame or "species" not in frame:
        return {}
    if table.kind == "counts":
        return {}
    fish = (
        frame["count"] if table.kind in ("salvage", "snorkel_counts") else frame["count"].fillna(1)
    )
    if table.kind == "captures":
        fish = fish * ~uncounted(frame)
    totals = fish.groupby([frame["species"], frame["year"].astype("str").fillna("")]).sum()
    return {
        species: {year: round(count) for (_, year), count in own.items()}
        for species, own in totals.groupby(level=0)
    }


def totals(table: Table) -> list[str]:
    """What a biologist knows by heart."""
    frame, lines = table.frame, []
    by_species = sorted(fish_by_year(table).items(), key=lambda item: -sum(item[1].values()))
    for species, years in by_species[:MOST_LISTED]:
        each = listed((f"{count:,} in {year}" for year, count in years.items() if year), 40)
        total = f"{sum(years.values()):,}"
        said = f"{total} ({each})" if len(years) > 1 else each or total
        lines.append(f"{species_name(species)}: {said}")
    if others := by_species[MOST_LISTED:]:
        lines.append(
            f"{len(others)} other species: {sum(sum(years.values()) for _, years in others):,}"
        )
    if table.kind == "captures" and frame["recapture"].any():
        lines.append(
            f"Recaptures: {frame['count'].fillna(1)[frame['recapture'].fillna(False)].sum():,}"
        )
    if table.kind == "counts":
        counted = frame["count"].dropna()
        lines.append(
            f"{len(counted):,} counts that add up to {counted.sum():,.10g}: "
            f"{(counted == 0).sum():,} of them 0, and {len(frame) - len(counted):,} more left blank"
        )
    for name in ("stream", "site", "station", "stock", "canal", "reader"):
        if name in frame and len(names := frame[name][frame[name] != ""].unique()):
            lines.append(f"{len(names):,} {plural(name, len(names))}: {listed(names, 6)}")
    spans = [name for name in _SPANS if name in frame and frame[name].notna().any()]
    for name in spans:
        if name != "year" or "date" not in spans:
            label, form = _SPANS[name]
            ends = dict.fromkeys(
                form.format(value) for value in (frame[name].min(), frame[name].max())
            )
            lines.append(f"{label}: {' to '.join(ends)}")
    return lines


_SPANS = {
    "date": ("Dates", "{:%Y-%m-%d}"),
    "latitude": ("Latitudes", "{:.3f}"),
    "longitude": ("Longitudes", "{:.3f}"),
    "year": ("Years", "{}"),
    "brood_year": ("Brood years", "{}"),
    "pass": ("Passes", "{}"),
    "length_mm": ("Lengths (mm)", "{:,.6g}"),
    "weight_g": ("Weights (g)", "{:,.6g}"),
    "age": ("Ages", "{:g}"),
    "length_km": ("Site lengths (km)", "{:.4g}"),
    "flow_m3s": ("Flows (m³/s)", "{:,.5g}"),
    "density": ("Estimates", "{:,.6g}"),
    "fish_per_km": ("Catch per km", "{:,.5g}"),
    "spawners": ("Spawners", "{:,.9g}"),
    "recruits": ("Recruits", "{:,.9g}"),
}


def in_words(receipt: Receipt, table: Table | None) -> dict[str, list[str]]:
    """By heading, for the command line and the page."""
    used = [
        f"{c.heading} as {c.use}" + (f" ({c.unit})" if c.unit else "")
        if c.heading != c.use or "assumed" in c.unit
        else c.heading
        for c in receipt.columns
        if c.use
    ]
    left_out = dict(receipt.left_out)
    headings = left_out.pop("headings", [])
    rows = (
        [f"{receipt.rows_used:,} of {receipt.rows_in - len(headings):,} used"]
        if receipt.rows_in
        else []
    )
    if headings:
        rows[0] += f", under the headings in {plural('row', len(headings))} {listed(headings, 4)}"
    rows += [
        f"{len(numbers):,} left out, {reason} ({plural('row', len(numbers))} {listed(numbers, 4)})"
        for reason, numbers in left_out.items()
    ]
    parts = {
        "Totals": totals(table) if table else [],
        "Rows": rows,
        "Columns used": [", ".join(used)] if used else [],
        "Columns not used": [", ".join(receipt.unused_columns)] if receipt.unused_columns else [],
        "Taken as read": receipt.notes,
    }
    return {heading: lines for heading, lines in parts.items() if lines}
