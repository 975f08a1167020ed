"""Petersen and Schnabel summaries: the fish marked, caught and recaptured, as captures."""

import pandas as pd

from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, named_kind, stacked
from thalweg.data.reading.layouts.passes import place_columns
from thalweg.data.reading.numbers import parse_number
from thalweg.data.reading.sums import drop_sums

_HEADINGS = {
    "marked": "mark marks marked nmarked nomarked nummarked numbermarked tagged newmarks retmarks marksreturned "
    "returned markedreturned marksatlarge markedatlarge atlarge n1",
    "caught": "catch caught captured captures capture ncaught nocaught numcaught numbercaught examined totalcaught "
    "totalcatch caughtlater n2",
    "recaptured": "recap recaps recapture recaptures recaptured nrecap nrecaps numrecap numberrecaptured m2",
    "unmarked": "unmarked nunmarked untagged unclipped",
    "sample": "sample samplenumber sampleno occasion pass run session event day trip",
}
# The textbooks' letters, in which case matters.
_LETTERS = (
    {"marked": "M", "caught": "C", "recaptured": "R"},
    {"marked": "M", "caught": "n", "recaptured": "m"},
    {"marked": "R", "caught": "n", "recaptured": "m"},
)


def _roles(headings: list[str]) -> dict[str, int]:
    found = {
        role: position
        for position, heading in reversed(list(enumerate(headings)))
        for role, names in _HEADINGS.items()
        if plain(heading) in names.split()
    }
    for letters in _LETTERS:
        if set(letters.values()) <= set(headings):
            return found | {role: headings.index(letter) for role, letter in letters.items()}
    return found


def mark_recapture(grid: Grid, choices: Choices) -> list[Block]:
    def is_header(row: list[str]) -> bool:
        roles = set(_roles(row))
        return {"caught", "recaptured"} < roles or {"marked", "unmarked", "recaptured"} <= roles

    if named_kind(grid, choices) not in (None, "captures", "recaptures", "abundance") or not (
        sheet := find_sheet(grid, is_header)
    ):
        return []
    at = _roles(sheet.headings)
    counted = {role: p for role, p in at.items() if role != "sample"}
    drop_sums(sheet.block, list(counted.values()))
    n = pd.DataFrame(
        {role: sheet.rows[p].map(lambda t: parse_number(t, ".")) for role, p in counted.items()}
    ).astype(float)
    if "caught" not in n:
        n["caught"] = n["unmarked"] + n["recaptured"]
    # In a table of single fish or batches these are flags, not numbers.
    if n.empty or n["caught"].isna().any() or not n["recaptured"].max() > 1:
        return []
    n = n.fillna(0)
    if (wrong := n["recaptured"] > n["caught"]).any():
        sheet.block.report(
            "more fish were recaptured than caught.",
            sheet.headings[at["recaptured"]],
            n.index[wrong],
        )
        return sheet.refused("captures", "as a summary of marking, it cannot be read.")
    sheet.block.uses |= {position: f"fish {role}" for role, position in counted.items()}
    several = "marked" not in at or (
        len(n) > 2 and n["recaptured"].iloc[0] == 0 and ("sample" in at or not _apart(sheet))
    )
    parts = _schnabel(sheet, n, at) if several else _petersen(sheet, n)
    others = {p: h for p, h in enumerate(sheet.headings) if h and p not in sheet.block.uses}
    long = stacked(sheet.rows[list(others)].join(part.astype("str")) for part in parts)
    long = long[(long["count"] != "0.0") | (long["recapture"] == "yes")]
    columns = place_columns(
        sheet, {heading: ("", long[p]) for p, heading in others.items()}, choices
    )
    own = {
        f"{name} (from the summary)": (name, long[name])
        for name in ("pass", "count", "recapture", "marked")
    }
    return [sheet.as_block("captures", {**columns, **own})]


def _groups(sheet: Sheet) -> list[int]:
    names = (
        "year",
        "site",
        "lake",
        "stream",
        "river",
        "species",
        "section",
        "reach",
        "sex",
        "location",
    )
    return [position for position, heading in enumerate(sheet.headings) if plain(heading) in names]


def _apart(sheet: Sheet) -> bool:
    """Whether each row is of other fish than the rest."""
    return bool(_groups(sheet)) and not sheet.rows.duplicated(_groups(sheet)).any()


def _fish(number: pd.Series | int, count: pd.Series, recapture: str, marked: str) -> pd.DataFrame:
    return pd.DataFrame({"pass": number, "count": count, "recapture": recapture, "marked": marked})


def _petersen(sheet: Sheet, n: pd.DataFrame) -> list[pd.DataFrame]:
    total = n.sum()
    sheet.block.notes.append(
        f"A Petersen summary: {total['marked']:,.0f} marked, {total['caught']:,.0f} caught later, "
        f"{total['recaptured']:,.0f} of them marked."
    )
    unmarked = n["caught"] - n["recaptured"]
    return [
        _fish(1, n["marked"], "no", "yes"),
        _fish(2, unmarked, "no", "no"),
        _fish(2, n["recaptured"], "yes", "no"),
    ]


def _schnabel(sheet: Sheet, n: pd.DataFrame, at: dict[str, int]) -> list[pd.DataFrame]:
    """The marks may be the new ones, all that went back, or those at large before the sample."""
    survey = sheet.rows[_groups(sheet)].sum(axis=1).astype("str")
    number, unmarked = n.groupby(survey).cumcount() + 1, n["caught"] - n["recaptured"]
    if "sample" in at:
        sheet.take(at["sample"], "pass")
    marked, taken = n.get("marked", unmarked), "the new marks"
    if "marked" not in n:
        taken = "all unmarked fish as marked"
    elif (marked[number == 1] == 0).all():
        marked, taken = (marked.groupby(survey).shift(-1) - marked).fillna(0), "the marks at large"
    elif (marked > unmarked).any():
        marked, taken = marked - n["recaptured"], "the marked fish returned, recaptures among them"
    marked = marked.clip(0, unmarked)
    sheet.block.notes.append(
        f"A Schnabel summary of {len(n)} samples with {n['recaptured'].sum():,.0f} recaptures, taking {taken}."
    )
    return [
        _fish(number, marked, "no", "yes"),
        _fish(number, unmarked - marked, "no", "no"),
        _fish(number, n["recaptured"], "yes", "no"),
    ]
