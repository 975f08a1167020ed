"""The sites table that a file of captures implies, where it gives the length fished."""

import re

import pandas as pd

from thalweg.data.kinds.fish import CAPTURES, SITES
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, words
from thalweg.data.reading.columns import Match, match_headings
from thalweg.data.reading.dates import parse_date
from thalweg.data.reading.layouts.parts import Sheet
from thalweg.data.reading.numbers import parse_number, proven_mark
from thalweg.data.reading.values import without_blanks

ONLY_SITE = "Site 1"
# A site length without a unit that is usually over this is in metres.
LONGEST_KM = 25


def sites_of(sheet: Sheet, visits: pd.DataFrame, length: str, unit: str | None) -> list[Block]:
    """`visits` has `when`, `site`, `passes` and `length` as text, in a row for every pass."""
    days = {
        text: parse_date(text, "dmy") or parse_date(text, "mdy") for text in visits["when"].unique()
    }
    years = {
        t: t if re.fullmatch(r"\d{4}", t) else str(day.year) if day else ""
        for t, day in days.items()
    }
    visits = visits.assign(
        year=visits["when"].map(years), row=visits.index, length=without_blanks(visits["length"])
    )
    mark = proven_mark(visits["length"].unique()) or "."

    def number(text: str) -> float:
        return parse_number(text, mark) or 0

    def largest(texts: pd.Series) -> str:
        return str(max(texts.unique(), key=number))

    sites = (
        visits[visits["year"] != ""]
        .groupby(["year", "site"])
        .agg(
            row=("row", "first"),
            length=("length", largest),
            lengths=("length", lambda texts: len({number(text) for text in texts.unique()} - {0})),
            passes=("passes", largest),
        )
    )
    sites = sites.reset_index().set_index("row").sort_index()
    measured = sites[sites["lengths"] > 0]
    if measured.empty:
        return []
    stated, unit = (
        unit,
        unit or ("m" if measured["length"].map(number).median() > LONGEST_KM else "km"),
    )
    block = sheet.as_block(
        "sites",
        {
            "Year": ("year", measured["year"]),
            "Site": ("site", measured["site"].replace("", ONLY_SITE)),
            length: (f"length_km:{unit}", measured["length"]),
            "Passes": ("passes", measured["passes"]),
        },
    )
    block.problems, block.notes, block.left_out, block.by_product = [], [], {}, True
    if not stated:
        block.warn(
            f'it gives no unit, so it is taken as {unit}. If not, give --map "{length}=length_km:ft" or the like.',
            length,
        )
    if len(lacking := sites.index.difference(measured.index)):
        block.warn("no distance is given, so the site is not in the sites table.", length, lacking)
    if (several := measured["lengths"] > 1).any():
        block.warn(
            "the site has several lengths in one year. The longest is taken.",
            length,
            measured.index[several],
        )
    return [block]


def site_length(headings: list[str], choices: Choices) -> Match | None:
    """A fish has a length too, so the heading must say whose it is."""
    for match in match_headings(headings, SITES, choices):
        telling = {"site", "reach", "section", "station", "transect", "distance", "fished", "km"}
        if (
            match.column
            and match.column.name == "length_km"
            and (match.rank == 0 or telling & set(words(match.heading)[:3]))
        ):
            return match if match.rank == 0 or words(match.heading) != ("km",) else None
    return None


def with_sites(blocks: list[Block], choices: Choices) -> list[Block]:
    if len(blocks) != 1 or blocks[0].kind is not CAPTURES or blocks[0].rows.empty:
        return blocks
    (block,) = blocks
    length = site_length(block.headings, choices)
    if length is None and "length_km" not in choices.fill:
        return blocks
    matches = match_headings(block.headings, CAPTURES, choices.over(block.meanings))
    at = {m.column.name: m.position for m in sorted(matches, key=lambda m: -m.rank) if m.column}

    def text(name: str) -> pd.Series:
        own = (
            without_blanks(block.rows[at[name]]) if name in at else pd.Series("", block.rows.index)
        )
        return own.replace("", choices.fill.get(name, ""))

    visits = pd.DataFrame(
        {
            "when": text("year").mask(text("year") == "", text("date")),
            "site": text("site"),
            "passes": text("pass"),
            "length": block.rows[length.position] if length else "",
        }
    )
    visits["length"] = without_blanks(visits["length"].astype("str")).replace(
        "", choices.fill.get("length_km", "")
    )
    original = block.original or block
    if length and length.heading in original.headings:
        original.uses[original.headings.index(length.heading)] = "the length of the site"
    heading, unit = (length.heading, length.unit) if length else ("length_km", "km")
    return [block, *sites_of(Sheet(original), visits, heading, unit)]
