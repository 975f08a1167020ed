"""The FWMIS load forms that crews fill in, old and new. They yield `captures` and `sites`."""

import re

import pandas as pd

from thalweg.data.kinds.species import species_code
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.fwmis import (
    COUNT,
    DISTANCE,
    MEASURES,
    PASS,
    SPECIES,
    WATERBODY,
    keep_electrofishing,
)
from thalweg.data.reading.layouts.parts import Sheet, sheet_below, stacked
from thalweg.data.reading.layouts.sites import sites_of

DATE, SITE = "Start Date", "Location #"
# Each heading, with those that other versions and sheets of the form have for it.
_SPELLINGS = {
    DATE: ("Activity Date", "Set Date/Time", "Set Date", "Date"),
    SITE: ("Location Number", "Location", "Site #", "Site"),
    PASS: ("Pass #", "Pass"),
    DISTANCE: (
        "Distance",
        "Distance Shocked (m)",
        "Transect Length (m)",
        "Section Length (m)",
        "Distance Fished (m)",
        "Distance Sampled (m)",
    ),
    SPECIES: ("Of Species", "Species"),
    COUNT: (
        "Total Captured",
        "Number Captured",
        "# Captured",
        "Total Count",
        "Total Caught",
        "Count",
    ),
}
_TYPE = ("Survey Type Code", "Survey Type")


def _codes_row(grid: Grid) -> int | None:
    """The header stands above a row of field codes, such as `sd_effectiveDate`."""
    top = grid.cells.head(12).to_numpy().tolist()
    for i, row in enumerate(top[1:], 1):
        codes = sum(bool(re.match(r"[a-z]{1,3}_[A-Za-z]", cell)) for cell in row)
        typed = any("SURVEYTYPE" in cell.upper() and "." in cell for cell in row)
        if typed or (
            codes >= max(4, 0.7 * sum(map(bool, row))) and sum(map(bool, top[i - 1])) >= codes
        ):
            return i
    return None


def _without_hint(heading: str) -> str:
    """Hints in brackets vary between versions of the form. Units stay."""
    return " ".join(re.split(r"\((?!(?:mm|cm|m|g|kg|yr)\))", heading)[0].split()) or heading


def _without_codes(grid: Grid) -> Sheet | None:
    """A copy of the form without its row of codes still names the species twice."""
    species, counts = ({plain(h) for h in (own, *_SPELLINGS[own])} for own in (SPECIES, COUNT))
    for i, row in list(grid.top.items())[:12]:
        headings = [_without_hint(cell) for cell in row]
        named = [p for p, heading in enumerate(headings) if plain(heading) in species]
        own = set(map(plain, headings))
        twice = len(named) == 2 and (headings[named[0]] == headings[named[1]] or "ofspecies" in own)
        if twice and own & counts and own & set(map(plain, MEASURES)):
            return sheet_below(grid, i + 1, headings)
    return None


def _sheet(grid: Grid) -> Sheet | None:
    if (codes := _codes_row(grid)) is None:
        return _without_codes(grid)
    sheet = sheet_below(grid, codes + 1, [_without_hint(h) for h in grid.cells.iloc[codes - 1]])
    sheet.block.account_for(grid.cells.index[codes - 1 : codes + 1], "headings")
    return sheet if sheet.positions(SPECIES, *_SPELLINGS[SPECIES]) else None


def is_form(grid: Grid) -> bool:
    return _sheet(grid) is not None


def is_electrofishing(grid: Grid) -> bool:
    sheet = _sheet(grid)
    said = [grid.sheet, *(sheet.column(*_TYPE).unique() if sheet else ())]
    return any("electr" in plain(text) for text in said)


def load_form(grid: Grid, choices: Choices) -> list[Block]:
    """Counted fish stand at the left and measured fish at the right, each under a species."""
    if not (sheet := _sheet(grid)):
        return []
    if sheet.rows.empty:
        return sheet.refused("captures", "it has headings but no rows.")
    details = _details(sheet)
    keep_electrofishing(sheet, details["type"])
    details = details.loc[sheet.rows.index]
    species = sheet.positions(SPECIES) or sorted(sheet.positions(*_SPELLINGS[SPECIES]))
    count = sheet.column(COUNT, *_SPELLINGS[COUNT], use="count")
    sexes = sheet.positions("Sex", "Gender")
    first_time = (
        sheet.column("Initial Captured", "Initial Capture", use="recapture").str.upper().str[:1]
    )
    measured = {
        SPECIES: sheet.take(species[-1], "species"),
        "Tag Number": _tags(sheet),
        "Recapture": first_time.map({"N": "yes", "Y": "no"}).fillna(""),
        "Age (yr)": sheet.column("Age (yr)", "Age", use="age"),
        "Sex": sheet.take(sexes[-1], "sex") if sexes else "",
        COUNT: count if len(species) == 1 else "",
    } | {heading: sheet.column(heading) for heading in MEASURES}
    parts = [details.assign(**measured)]
    if len(species) > 1:
        counted = details.assign(**{SPECIES: sheet.take(species[0], "species"), COUNT: count})
        parts.append(_not_measured(sheet, counted, parts[0]))
    fish = stacked(parts)
    fish = fish[(fish[[SPECIES, COUNT, *MEASURES]] != "").any(axis=1)]
    seen = _only_seen(sheet, fish, two_samples=len(species) > 1)
    sheet.block.account_for(sheet.rows.index, "a survey's details, without a fish")
    sheet.block.account_for(fish.index[seen], "fish that were seen, not caught")
    names = {DATE: "date", SITE: "site", PASS: "pass", SPECIES: "species", COUNT: "count"}
    names |= {
        "Tag Number": "tag",
        "Recapture": "recapture",
        "Age (yr)": "age",
        "Sex": "sex",
        WATERBODY: "stream",
    } | MEASURES
    captures = sheet.as_block("captures", {h: (ours, fish[h][~seen]) for h, ours in names.items()})
    visits = details[[DATE, WATERBODY, SITE, PASS, DISTANCE]].set_axis(
        ["when", "stream", "site", "passes", "length"], axis=1
    )
    return [captures, *sites_of(sheet, visits, DISTANCE, "m")]


def _tags(sheet: Sheet) -> pd.Series:
    """The old form has a column for each kind of tag. A fish goes by the first that it has."""
    tags = sheet.column("Tag Number", "Tag #", use="tag")
    for heading in ("External Tag Number", "Internal Tag Number", "PIT Tag Number"):
        tags = tags.mask(tags == "", sheet.column(heading, use="tag"))
    return tags


def _not_measured(sheet: Sheet, counted: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    """The counts, less the fish of that pass and species that stand again as measured."""

    def catch(rows: pd.DataFrame) -> pd.Series:
        species = rows[SPECIES].map(species_code).astype("str")
        return (
            rows[DATE] + "|" + rows[WATERBODY] + "|" + rows[SITE] + "|" + rows[PASS] + "|" + species
        )

    count, own = pd.to_numeric(counted[COUNT], errors="coerce"), catch(counted)
    again = own.map(catch(measured)[measured[SPECIES] != ""].value_counts()).fillna(0)
    total = count.groupby(own).transform("sum")
    if (extra := (count > 0) & (total < again)).any():
        message = "fewer are counted than measured, so they are taken as further fish."
        sheet.block.warn(message, rows=counted.index[extra])
    included = (count > 0) & (again > 0) & (total >= again)
    if not included.any():
        return counted
    message = "these counts are taken to include the measured fish of the same pass and species."
    sheet.block.warn(message, rows=counted.index[included])
    rest = (count.groupby(own).cumsum() - again).clip(0, count)
    counted = counted.assign(**{COUNT: counted[COUNT].mask(included, rest.map("{:.0f}".format))})
    return counted[~(included & (rest == 0))]


def _details(sheet: Sheet) -> pd.DataFrame:
    """A survey's details stand on its first row, and hold until they are given again."""
    uses = {DATE: "date", SITE: "site", PASS: "pass", DISTANCE: "the length of the site"}
    given = pd.DataFrame({h: sheet.column(h, *_SPELLINGS[h], use=use) for h, use in uses.items()})
    given["type"] = sheet.column(*_TYPE, use="type of survey")
    survey = (given[["type", DATE]] != "").any(axis=1).cumsum()
    details = given.mask(given == "").groupby(survey).ffill().groupby(survey).bfill()
    # A later pass may leave out where it was.
    later = pd.to_numeric(details[PASS], errors="coerce") > 1
    details[SITE] = details[SITE].mask(later, details[SITE].ffill())
    details[[DATE, "type"]] = details[[DATE, "type"]].ffill()
    # So that rows can be kept by them, the form's other details are filled in too.
    for position in sheet.positions(
        "Waterbody Official Name", "Waterbody Name", "Equipment Type Code"
    ):
        sheet.rows[position] = (
            sheet.rows[position].mask(sheet.rows[position] == "").groupby(survey).ffill().fillna("")
        )
    water = sheet.column(WATERBODY, "Waterbody Name", use="stream")
    details[WATERBODY] = water.mask(water == "").ffill()
    return details.fillna("")


def _only_seen(sheet: Sheet, fish: pd.DataFrame, two_samples: bool) -> pd.Series:
    """A counted species without a captured count was observed, or only noted as present."""
    observed = sheet.positions(
        "Observed Count", "Or Abundance Code", "Abundance Code", "Number Observed"
    )
    sheet.pass_over([*observed, *sheet.positions("Sample #", "Target Species Code", "End Date")])
    if two_samples:
        seen = pd.Series(fish.index % 1 > 0, fish.index) & (fish[COUNT] == "")
    else:
        noted = (sheet.rows[observed] != "").any(axis=1).reindex(fish.index.astype(int)).to_numpy()
        seen = (fish[[COUNT, *MEASURES]] == "").all(axis=1) & noted
    if seen.any():
        sheet.block.notes.append(
            f"{seen.sum():,} records have no captured count, so those fish were only seen."
        )
    return seen
