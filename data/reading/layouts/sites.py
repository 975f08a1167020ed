"""The sites table that a file of captures implies, where it gives the length fished."""

import pandas as pd

from thalweg.data.kinds.common import KM, STREAM
from thalweg.data.kinds.fish import CAPTURES, SITES, TIMED_CATCHES
from thalweg.data.reading.block import Block
from thalweg.data.reading.cell_units import split_unit
from thalweg.data.reading.choices import Choices, plain, words
from thalweg.data.reading.columns import Match, match_headings, matched_names
from thalweg.data.reading.coordinates import COORDINATES, grid_columns
from thalweg.data.reading.dates import years_of
from thalweg.data.reading.layouts.parts import Columns, Sheet, is_place, joined, site_heading
from thalweg.data.reading.numbers import parse_number, proven_mark
from thalweg.data.reading.steering import SHEET
from thalweg.data.reading.stream_column import names_no_stream
from thalweg.data.reading.values import without_blanks
from thalweg.data.tables.stream_names import folded

# In the place of a length, these say how much was fished.
SIZES = ("area_m2", "effort_seconds", "effort_hours")
ONLY_SITE = "Site 1"
# A site length without a unit that is usually over this is in metres.
LONGEST_KM = 25
FAR_DEGREES = 0.25


def sites_of(sheet: Sheet, visits: pd.DataFrame, length: str, unit: str | None) -> list[Block]:
    """`visits` has `when`, `stream`, `site`, `passes` and `length` as text, a row for every pass."""
    visits = visits.assign(
        year=years_of(visits["when"]), row=visits.index, length=without_blanks(visits["length"])
    )
    # Case and spacing do not make another site, here as among the captures.
    spellings: dict[str, str] = {}
    names = {
        text: spellings.setdefault(" ".join(text.split()).casefold(), text)
        for text in visits["site"].unique()
    }
    visits["site"] = visits["site"].map(names)
    streams: dict[str, str] = {}
    usual = {
        text: streams.setdefault(folded(text), text)
        for text in visits["stream"].value_counts().index
    }
    visits["stream"] = visits["stream"].map(usual)
    # Beside named sites, fish without one do not make a further site.
    named = visits["site"] != ""
    visits = visits[named | ~named.groupby([visits["year"], visits["stream"]]).transform("any")]
    split = {text: split_unit(text, KM) for text in visits["length"].unique()}
    with_units = {text: found for text, found in split.items() if found}
    mark = proven_mark(with_units[t][0] if t in with_units else t for t in split) or "."

    def number(text: str) -> float:
        figures, factor = with_units.get(text, (text, 1))
        return (parse_number(figures, mark) or 0) * factor

    def largest(texts: pd.Series) -> str:
        return str(max(texts.unique(), key=number))

    sites = (
        visits[visits["year"] != ""]
        .groupby(["year", "stream", "site"])
        .agg(
            row=("row", "first"),
            length=("length", largest),
            lengths=("length", lambda texts: len({number(text) for text in texts.unique()} - {0})),
            passes=("passes", largest),
        )
    )
    sites = sites.reset_index().set_index("row").sort_index()
    details, sized = details_of(sheet, visits, sites.index), sites["lengths"] > 0
    for match in match_headings(list(details), SITES, Choices()):
        if match.column and match.column.name in SIZES:
            sized |= details[match.heading][1].str.match(r"[1-9]|0[.,]")
    measured = sites[sized].assign(length=sites["length"].where(sites["lengths"] > 0, ""))
    if measured.empty:
        return []
    bare = measured["length"][~measured["length"].isin([*with_units, ""])]
    stated, unit = (
        unit,
        unit or ("m" if bare.map(number).astype(float).median() > LONGEST_KM else "km"),
    )
    block = sheet.as_block(
        "sites",
        {
            "Year": ("year", measured["year"]),
            "Site": ("site", measured["site"].replace("", ONLY_SITE)),
            **(
                {length: (f"length_km:{unit}", measured["length"])}
                if measured["length"].any()
                else {}
            ),
            "Passes": ("passes", measured["passes"]),
            **({"Stream": ("stream", measured["stream"])} if measured["stream"].any() else {}),
            **{heading: (meaning, text[sized]) for heading, (meaning, text) in details.items()},
        },
    )
    block.problems, block.notes, block.left_out, block.by_product = [], [], {}, True
    if not stated and not bare.empty:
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


def _detail_columns(sheet: Sheet) -> dict[int, str]:
    """Return, by position, the columns that say more of a site, with any meaning that they need."""
    matches, found = match_headings(sheet.headings, SITES, Choices()), {}
    for name in (*SIZES, "width_m", "selective"):
        for match in sorted(
            (m for m in matches if m.column and m.column.name == name), key=lambda m: m.rank
        ):
            cells = without_blanks(sheet.rows[match.position].head(1000))
            if cells.str.match(r"(?i)y|true" if name == "selective" else r"[1-9]|0[.,]").any():
                found[match.position] = ""
                break
    found |= {m.position: "" for m in matches if m.column and m.column.name in COORDINATES}
    sites = sorted(
        (m for m in matches if m.column and m.column.name == "site"), key=lambda m: m.rank
    )
    found |= {m.position: "name" for m in sites[1:] if "name" in plain(m.heading)}
    return found | dict.fromkeys(grid_columns(sheet.headings).values(), "")


def has_a_size(sheet: Sheet) -> bool:
    """Return whether the sheet gives its sites' areas or their times fished."""
    matches = match_headings([sheet.headings[p] for p in _detail_columns(sheet)], SITES, Choices())
    return bool(matched_names(matches) & set(SIZES))


def details_of(sheet: Sheet, visits: pd.DataFrame, rows: pd.Index) -> Columns:
    """Return each site's name, position, width and the like, from the first row of it that has them."""
    columns = {}
    for position, meaning in _detail_columns(sheet).items():
        text = without_blanks(sheet.rows[position]).reindex(visits.index.astype(int))
        text = text.mask(text == "").set_axis(visits.index)
        if text.notna().any():
            first = text.groupby([visits[name] for name in ("year", "stream", "site")]).transform(
                "first"
            )
            columns[sheet.headings[position]] = (meaning, first.loc[rows].fillna(""))
            sheet.take(position, "about the site")
    return columns


def site_length(headings: list[str], choices: Choices) -> Match | None:
    """A fish has a length too, so the heading must say whose it is."""
    telling = {"site", "reach", "section", "station", "transect", "distance", "fished", "km"}
    telling |= {"survey", "ef", "sampled"}
    for match in sorted(match_headings(headings, SITES, choices), key=lambda m: m.rank > 0):
        if (
            match.column
            and match.column.name == "length_km"
            and (match.rank == 0 or telling & set(words(match.heading)[:3]))
        ):
            return match if match.rank == 0 or words(match.heading) != ("km",) else None
    return None


def _same_all_visit(block: Block, position: int, visit: list[int]) -> pd.Series:
    """For each visit with several values in the column, whether they are all the same."""
    text = without_blanks(block.rows[position])
    by = [block.rows[p] for p in visit] or [pd.Series(0, text.index)]
    values = text.mask(text == "").groupby(by).agg(["count", "nunique"])
    return values["nunique"][values["count"] > 1] == 1


def _whose_length(block: Block, choices: Choices, visit: list[int]) -> Match | None:
    """The column that gives the length of the site. A bare "Length" is told by its values."""
    said = site_length(block.headings, choices.over(block.meanings))
    if said:
        (as_fish,) = match_headings([said.heading], CAPTURES, Choices())
        if not as_fish.column or as_fish.column.name != "length_mm":
            return said
        same = _same_all_visit(block, said.position, visit)
        if same.empty or same.mean() >= 0.5:
            return said
        message = "it differs from fish to fish, so it is taken as their length and not the site's."
        block.warn(message, said.heading)
        return None
    for match in match_headings(block.headings, SITES, Choices()):
        bare = words(match.heading)[:1] == ("length",) and len(words(match.heading)) <= 2
        if not (bare and match.column) or choices.for_heading(match.heading):
            continue
        same = _same_all_visit(block, match.position, visit)
        if same.mean() < 0.8:
            continue
        widths = [p for p, heading in enumerate(block.headings) if "width" in words(heading)]
        beside_width = any(abs(p - match.position) == 1 for p in widths) and not same.empty
        if beside_width or (match.unit in ("m", "ft", "km") and not same.empty):
            block.notes.append(
                f'"{match.heading}" is the same for a whole visit: the site\'s length.'
            )
            return match
        if len(same) > 1 and len(block.rows) >= 3 * len(same):
            advice = f'If it is the length of the site, give --map "{match.heading}=length_km:m".'
            block.warn(f"all the fish of a visit have the same. {advice}", match.heading)
    return None


def _places(block: Block, choices: Choices) -> list[int]:
    """The columns that name a stream, a section and the like. A "unit" may be one of length."""
    return [
        position
        for position, heading in enumerate(block.headings)
        if is_place(heading) and "unit" not in words(heading) and not choices.for_heading(heading)
    ]


def _site_from_places(block: Block, places: list[int], stream: int | None) -> int:
    """Adds the column of sites, and returns its position."""
    heading = site_heading([block.headings[position] for position in places])
    names = joined([block.rows[position] for position in places])
    # Waters of one name whose positions lie far apart are two.
    for match in match_headings(block.headings, SITES, Choices()):
        if match.column and match.column.name in ("latitude", "longitude"):
            degrees = pd.to_numeric(block.rows[match.position], errors="coerce").round(1)
            spread = degrees.groupby(names).transform("max") - degrees.groupby(names).transform(
                "min"
            )
            names = names.mask(
                spread > FAR_DEGREES, names + " (" + degrees.astype(str) + "°)"
            ).fillna(names)
    for position in places:
        if position != stream:
            block.use_up(position, "site")
    block.keep_original()
    block.add_column(heading, "site", names)
    return len(block.headings) - 1


def with_sites(blocks: list[Block], choices: Choices) -> list[Block]:
    if not blocks or blocks[0].kind is not CAPTURES or blocks[0].rows.empty:
        return blocks
    block, *timed = blocks
    if any(other.kind is not TIMED_CATCHES for other in timed):
        return blocks
    matches = match_headings(block.headings, CAPTURES, choices.over(block.meanings))
    matches = [m for m in matches if m.column is not STREAM or not names_no_stream(block, m)]
    at = {m.column.name: m.position for m in sorted(matches, key=lambda m: -m.rank) if m.column}
    places = [] if "site" in at or "site" in choices.fill else _places(block, choices)
    visit = [*places, *(at[name] for name in ("year", "date", "stream", "site") if name in at)]
    length = _whose_length(block, choices, visit)
    if (
        length is None
        and "length_km" not in choices.fill
        and not has_a_size(Sheet(block.original or block))
    ):
        return blocks
    if length and any(block.rows[position].nunique() > 1 for position in places):
        at["site"] = _site_from_places(block, places, at.get("stream"))
    # A layout may know how many passes were fished.
    stated = [p for p, h in enumerate(block.headings) if block.meanings.get(h) == "passes"]
    if stated:
        at["pass"] = stated[0]
        block.use_up(stated[0], "the passes fished")

    def text(name: str) -> pd.Series:
        own = (
            without_blanks(block.rows[at[name]]) if name in at else pd.Series("", block.rows.index)
        )
        return own.replace("", choices.fill.get(name, ""))

    visits = pd.DataFrame(
        {
            "when": text("year").mask(text("year") == "", text("date")),
            "stream": text("stream").replace(SHEET, block.grid.sheet),
            "site": text("site"),
            "passes": text("pass"),
            "length": block.rows[length.position] if length else "",
        }
    )
    visits["length"] = without_blanks(visits["length"].astype("str")).replace(
        "", choices.fill.get("length_km", "")
    )
    if length:
        block.use_up(length.position, "the length of the site")
    original = block.original or block
    heading, unit = (length.heading, length.unit) if length else ("length_km", "km")
    return [block, *sites_of(Sheet(original), visits, heading, unit), *timed]
