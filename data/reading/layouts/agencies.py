"""England's and New Zealand's national exports, and British Columbia's template."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from thalweg.data.problems import ProblemKind, quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Columns, Sheet, find_sheet, having
from thalweg.data.reading.values import without_blanks

_BC_PASS = ("haul number pass number", "haul #/pass #", "haul or pass", "haul/pass")
_BC_COUNT = ("total number", "total #", "total num")


def _column(sheet: Sheet, meaning: str, *names: str) -> Columns:
    """The first of these columns that holds something, under its own heading."""
    for position in sheet.positions(*names):
        text = without_blanks(sheet.rows[position])
        if (text != "").any():
            return {sheet.headings[position]: (meaning, text)}
    return {}


def _text(sheet: Sheet, *names: str, use: str = "") -> pd.Series:
    return without_blanks(sheet.column(*names, use=use))


def _leave_out_surveys(
    sheet: Sheet, choices: Choices, names: tuple[str, ...], unfit: Callable[[str], bool], why: str
) -> None:
    """Unless they are all that the file has, or the user has chosen rows by this column."""
    text = _text(sheet, *names, use="type of survey")
    values = [value for value in text.unique() if value and unfit(plain(value))]
    if not values:
        return
    heading, other = sheet.headings[sheet.positions(*names)[0]], text.isin(values)
    if other.all() or plain(heading) in map(plain, choices.keep):
        message = f"{quoted(values)}: {why}, so a catch there is no measure of fish per km."
        sheet.block.warn(message, heading)
        return
    advice = f'To read them alone, give --keep "{heading}={values[0]}".'
    kind: ProblemKind = "layout" if "timed" in why else ""
    fate = "set apart" if "timed" in why else "left out"
    sheet.block.warn(f"{fate} {quoted(values)}: {why}. {advice}", heading, text.index[other], kind)
    sheet.block.leave_out(other, why)


def _keep_electrofishing(sheet: Sheet, choices: Choices, *names: str) -> None:
    def other_gear(method: str) -> bool:
        return "electr" not in method and method not in ("ef", "efm")

    _leave_out_surveys(sheet, choices, names, other_gear, "not electrofishing")


def _batches(sheet: Sheet, columns: Columns) -> list[Block]:
    """These files have dozens of columns about the place and the gear, and none counts fish."""
    sheet.pass_over(range(len(sheet.headings)))
    block = sheet.as_block("captures", columns)
    block.batches_only = True
    return [block]


def _told_apart(names: pd.Series, year: pd.Series, record: pd.Series) -> pd.Series:
    """Sites' names, with the record's number where one name stands for several in a year."""
    shared = record.groupby([names, year]).transform("nunique") > 1
    return names.mask(shared | (names == ""), (names + " " + record).str.strip())


def england(grid: Grid, choices: Choices) -> list[Block]:
    """The National Fish Populations Database: a row for each survey and species."""
    if not (sheet := find_sheet(grid, having("SURVEY_STRATEGY", "SPECIES_NAME", "RUN1"))):
        return []
    if sheet.rows.empty:
        return sheet.refused("captures", "it has headings but no rows.")
    _keep_electrofishing(sheet, choices, "SURVEY_METHOD")
    for position in sheet.positions("SPECIES_NAME"):
        names = sheet.rows[position]
        sheet.rows[position] = names.mask(
            names.str.match(r"(?i)european (eel|elver)"), "European eel"
        )
    every = Sheet(replace(sheet.block, rows=sheet.rows.copy()))
    _leave_out_surveys(
        sheet,
        choices,
        ("SURVEY_STRATEGY",),
        lambda strategy: "pue" in strategy or "timed" in strategy,
        "a timed sample, which gives no density",
    )
    every.block.rows = every.rows.drop(sheet.rows.index)
    for name, doubt in (
        ("SURVEY_STRATEGY", "part width"),
        ("IS_SPECIES_SELECTIVE", "yes"),
    ):
        if (partly := _text(sheet, name).str.lower().str.contains(doubt)).any():
            message = "only part of the width, or some of the species, was fished in these surveys."
            sheet.block.warn(message, name, sheet.rows.index[partly])
    runs = {p: n for n in range(1, 13) for p in sheet.positions(f"RUN{n}")}
    _settle_runs(sheet, runs)
    details = {
        **_column(sheet, "site", "SITE_ID", "SITE_NAME"),
        **_column(sheet, "stream", "AREA"),
        **_column(sheet, "date", "EVENT_DATE"),
        **_column(sheet, "year", "EVENT_DATE_YEAR"),
        **_column(sheet, "species", "SPECIES_NAME"),
        **_column(sheet, "length_km:m", "SURVEY_LENGTH"),
        **_column(sheet, "passes", "NO_OF_RUNS"),
    }
    long, _ = sheet.gathered({p: {"pass": str(n)} for p, n in runs.items()}, "one of the passes")
    rows = long.index.astype(int)
    columns = {
        heading: (f"{ours}:dmy" if ours == "date" else ours, text[rows].set_axis(long.index))
        for heading, (ours, text) in details.items()
    }
    columns |= {"pass": ("pass", long["pass"]), "catch of a pass": ("count", long["value"])}
    sheet.block.account_for(sheet.rows.index, "no catch by run")
    return [*_batches(sheet, columns), *_timed_catches(every)]


def _timed_catches(sheet: Sheet) -> list[Block]:
    """Keep the timed samples in a table of their own. The export does not say how long they took."""
    sheet.block.rows = sheet.rows[_text(sheet, "ALL_RUNS", "RUN1") != ""]
    if sheet.rows.empty or not _column(sheet, "year", "EVENT_DATE_YEAR"):
        return []
    columns = {
        **_column(sheet, "name", "SITE_NAME"),
        **_column(sheet, "site", "SITE_ID", "SITE_NAME"),
        **_column(sheet, "stream", "AREA"),
        **_column(sheet, "year", "EVENT_DATE_YEAR"),
        **_column(sheet, "species", "SPECIES_NAME"),
        **_column(sheet, "count", "ALL_RUNS", "RUN1"),
        **_column(sheet, "", "SURVEY_RANKED_NGR"),
    }
    block = sheet.as_block("timed_catches", columns)
    block.problems, block.notes, block.left_out, block.by_product = [], [], {}, True
    return [block]


def _settle_runs(sheet: Sheet, runs: dict[int, int]) -> None:
    """A blank is a catch of 0 in a run that was fished, and a 0 is nothing in one that was not."""
    catches = sheet.rows[list(runs)].apply(without_blanks)
    fished = pd.to_numeric(_text(sheet, "NO_OF_RUNS"), errors="coerce")
    total = pd.to_numeric(_text(sheet, "ALL_RUNS"), errors="coerce")
    summed = catches.apply(pd.to_numeric, errors="coerce").sum(axis=1)
    nothing = _text(sheet, "ZERO_CATCH").str.lower().isin(("yes", "y", "true")) & (summed == 0)
    counted = (catches != "").any(axis=1) | nothing
    complete = counted & ~(total > summed)
    if not complete.all():
        message = "the runs do not give the whole catch, so what they lack is left out."
        sheet.block.warn(message, rows=sheet.rows.index[~complete])
    for position, number in runs.items():
        text = catches[position].mask(
            (catches[position] == "") & complete & (fished >= number), "0"
        )
        sheet.rows[position] = text.mask(text.isin(("0", "0.0")) & (fished < number), "")


def new_zealand(grid: Grid, choices: Choices) -> list[Block]:
    """The New Zealand Freshwater Fish Database: a row for each record and species."""
    if not (sheet := find_sheet(grid, having("nzffdRecordNumber", "totalCount"))):
        return []
    _keep_electrofishing(sheet, choices, "samplingMethod")
    common = _text(sheet, "taxonCommonName", use="species")
    species = common.mask(common == "", _text(sheet, "taxonName", use="species"))
    absent = _text(sheet, "soughtNotDetected", use="a catch of 0").str.lower() == "true"
    passes = _text(sheet, "EfmNumberOfPasses")
    fished = pd.to_numeric(passes, errors="coerce")
    several = fished > 1
    if several.any():
        sheet.block.warn(
            "these counts are totals of several passes, and an estimate needs the catch of each. "
            'To read only the single passes, give --keep "EfmNumberOfPasses=1".',
            "EfmNumberOfPasses",
            passes.index[several],
        )
    count = _text(sheet, "totalCount", use="count")
    columns = {
        **_column(sheet, "date:dmy", "eventDate"),
        **_column(sheet, "length_km:m", "siteReachLength"),
        **_column(sheet, "passes", "EfmNumberOfPasses"),
        **_column(sheet, "stream", "waterBody"),
        "water body and site": ("site", _new_zealand_sites(sheet)),
        "taxon": ("species", species),
        "pass": ("pass", passes.where(fished == 1, "")),
        "totalCount": ("count", count.mask(absent & (count == ""), "0")),
    }
    return _batches(sheet, columns)


def _new_zealand_sites(sheet: Sheet) -> pd.Series:
    """Most records name no site. Those at the same coordinates are of one."""
    record = _text(sheet, "nzffdRecordNumber", use="site")
    place = _text(sheet, "site", use="site")
    coordinates = (_text(sheet, "eastingNZTM") + " " + _text(sheet, "northingNZTM")).str.strip()
    place = place.mask(place == "", coordinates.mask(coordinates == "", record))
    names = (_text(sheet, "waterBody", use="site") + " " + place).str.strip()
    return _told_apart(
        names, _text(sheet, "eventDate").str.extract(r"(\d{4})")[0].fillna(""), record
    )


def _is_collection(row: list[str]) -> bool:
    headings = set(map(plain, row))
    return all(headings & set(map(plain, names)) for names in (_BC_PASS, _BC_COUNT))


def is_collection(grid: Grid) -> bool:
    return any(map(_is_collection, grid.top.values()))


def british_columbia(grid: Grid, choices: Choices) -> list[Block]:
    """Step 2 of the Fish Data Submission template: a row for each pass, species and stage."""
    if not (sheet := find_sheet(grid, _is_collection)):
        return []
    _keep_electrofishing(sheet, choices, "sampling method", "method")
    when = {
        **_column(sheet, "date", "date", "survey date", "date yyyy mm day", "date yyyy mm dd"),
        **_column(sheet, "year", "year"),
    }
    year = _text(sheet, *when).str.extract(r"(\d{4})")[0].fillna("")
    number = _text(sheet, "site number", "site #", use="site")
    name = _text(sheet, "local name", "alias local name", "alias", use="site")
    reference = _text(sheet, "reference number", "reference #")
    sites = _told_apart(_told_apart(name, year, number), year, reference)
    columns = {
        **when,
        "local name or site number": ("site", sites),
        **_column(sheet, "stream", "gazetted name", "gazetted names"),
        **_column(sheet, "pass", *_BC_PASS),
        **_column(sheet, "species", "species", "species code"),
        **_column(sheet, "length_km:m", "ef length m", "ef length"),
    }
    count = sheet.headings[sheet.positions(*_BC_COUNT)[0]]
    return _batches(sheet, {**columns, count: ("count", _text(sheet, count))})
