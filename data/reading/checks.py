"""Checks that look across the rows and columns of one parsed table."""

import datetime as dt
from collections.abc import Callable

import pandas as pd

from thalweg.data.kinds.fish import SITES
from thalweg.data.kinds.grade_units import USUAL, grade_unit
from thalweg.data.kinds.schema import Kind
from thalweg.data.kinds.tagging import TEST_TAG
from thalweg.data.problems import listed
from thalweg.data.reading.block import Block
from thalweg.data.reading.capture_checks import (
    MIN_PLAUSIBLE_LONGEST_MM,
    Matches,
    ask_unit,
    check_captures,
)
from thalweg.data.reading.choices import DATE_ORDERS, words
from thalweg.data.reading.dates import parse_date, parse_time, possible_orders
from thalweg.data.reading.doubts import as_numbers
from thalweg.data.reading.management_checks import check_goals, check_life_history, check_options
from thalweg.data.reading.stream_column import warn_of_lookalikes
from thalweg.data.reading.titles import says_area
from thalweg.data.reading.values import without_blanks
from thalweg.data.tables.fish import says_per_km

MAX_PLAUSIBLE_SITE_KM = 25
MAX_PLAUSIBLE_M3S = 1000
MOST_YEARS_TO_A_FUTURE_SURVEY = 3
# No river has carried more, and no tide sends back more than this many times the highest flow.
MOST_M3S, MOST_TIMES_BACKWARDS, WARMEST_C = 400_000, 5, 35
# By kind, the column whose rows can be added up, or their peak taken.
_AMOUNTS = {
    "counts": "count",
    "salvage": "count",
    "abundance": "density",
    "catch_rates": "fish_per_km",
}
# These tables may speak of years to come.
_OF_THE_FUTURE = ("changes", "goals", "options")
_TOTAL = r"(?i)(.* )?(sub-?)?totals?|sum|all( (streams|sites|reaches))?|combined"
AREA_IS_NO_LENGTH = (
    "this is an area, and no length. Read it as area_m2, which can stand in for one."
)


def check_table(
    block: Block, kind: Kind, frame: pd.DataFrame, matches: Matches, several: str | None
) -> pd.DataFrame:
    """Report on the block what is wrong, and return the rows to keep."""
    if kind.name in _BY_KIND:
        frame = _BY_KIND[kind.name](block, frame, matches)
    _question_future_years(block, kind, frame, matches)
    if "stream" in matches and kind.name != "rivers":
        warn_of_lookalikes(block, frame, matches["stream"].heading)
    if not kind.key:
        return frame
    if several and kind.name in _AMOUNTS and not block.failed:
        return _as_one_row(block, kind, frame, several)
    copies = frame.duplicated()
    if kind.name in _AMOUNTS and copies.any():
        # Rows that differ in a column that is not used may be adults and juveniles.
        rows = (block.original or block).rows.reindex(frame.index.astype(int))
        copies &= pd.concat(
            [frame, rows.set_axis(frame.index)], axis=1, ignore_index=True
        ).duplicated()
    if copies.any():
        message = "an exact copy of an earlier row, counted once."
        block.report(message, rows=frame.index[copies], severity="warning")
        block.account_for(frame.index[copies], "a copy of an earlier row")
        frame = frame[~copies]
    keys = frame[list(kind.key)]
    required = [name for name in kind.key if name != "year" or kind.name != "expansion"]
    clashes = keys.duplicated(keep=False) & keys[required].notna().all(axis=1)
    if clashes.any():
        same = listed(matches[name].heading for name in kind.key if name in matches)
        said = f"the same {same} with different values" if same else "several rows"
        block.ask(f"{said}. There must be one row per {kind.row}.", rows=frame.index[clashes])
    return frame


def _as_one_row(block: Block, kind: Kind, frame: pd.DataFrame, several: str) -> pd.DataFrame:
    """Add up the rows of one place and year, or keep the highest."""
    amount, key = _AMOUNTS[kind.name], list(kind.key)
    if several == "peak":
        kept = (
            frame.sort_values(amount, ascending=False, kind="stable")
            .drop_duplicates(key)
            .sort_index()
        )
    else:
        rows = frame.groupby(key, dropna=False, sort=False)
        kept = frame.assign(
            **{n: rows[n].transform("sum", min_count=1) for n in (amount, "effort") if n in frame}
        )
        # The errors of the parts are not those of their sum.
        errors = [name for name in ("lower", "upper", "sd", "cv") if name in frame]
        kept.loc[frame.duplicated(key, keep=False), errors] = float("nan")
        kept = kept.drop_duplicates(key)
    block.account_for(
        frame.index.difference(kept.index),
        "below the peak" if several == "peak" else "added to an earlier row",
    )
    return kept


def _question_future_years(block: Block, kind: Kind, frame: pd.DataFrame, matches: Matches) -> None:
    """Refuse a year that lies well after both today and the other years, such as 2041 for 2014."""
    match = matches.get("year") or matches.get("date") or matches.get("brood_year")
    if match is None or match.column is None or kind.name in _OF_THE_FUTURE:
        return
    values = frame[match.column.name]
    years = values.dt.year if match.column.type == "date" else values
    latest = dt.date.today().year
    distinct = sorted(years.dropna().unique())
    if len(distinct) > 1:
        # A simulated series may lie in the future as a whole.
        latest = max(latest, distinct[0])
    for year in distinct:
        if year > latest + MOST_YEARS_TO_A_FUTURE_SURVEY:
            message = (
                f"{year:.0f} has not come yet. Is it a slip? Correct the year, or remove its rows."
            )
            block.report(message, match.heading, frame.index[(years == year).fillna(False)])
        else:
            latest = max(latest, year)


def _abundance(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    wrong = {
        "lower": (frame["lower"] > frame["density"], "the lower limit is above the estimate."),
        "upper": (frame["upper"] < frame["density"], "the upper limit is below the estimate."),
        "cv": (frame["cv"] > 3, "a CV is a fraction, such as 0.25. For percent, head it CV (%)."),
    }
    for name, (rows, message) in wrong.items():
        if rows.any():
            block.report(message, matches[name].heading, frame.index[rows])
    if (
        (match := matches["density"]).unit is None
        and not says_per_km(match.heading)
        and not frame["unit"].any()
    ):
        block.warn(
            "it does not say whether these are fish per km or totals. A trend needs neither, and a "
            "share lost takes them as per km. Say which with "
            f'--map "{match.heading}=density:fish/km" or --fill unit=fish.',
            match.heading,
        )
    if (frame["density"] == 0).any():
        block.notes.append("An estimate of 0 is a survey that found no fish.")
    lone = frame["lower"].isna() != frame["upper"].isna()
    if lone.any():
        block.report('give both "lower" and "upper", or neither.', rows=frame.index[lone])
    return frame


def _catch_rates(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    if (match := matches["fish_per_km"]).unit is None and "km" not in match.heading.lower():
        message = "it gives no unit, so it is taken as fish per km. If not, give for instance"
        block.warn(f'{message} --map "{match.heading}=fish_per_km:fish/100m".', match.heading)
    for position, heading in enumerate(block.headings):
        if position != match.position and {
            "effort",
            "fished",
            "surveyed",
            "distance",
            "hours",
        } & set(words(heading)):
            idle = (as_numbers(block.rows[position]) == 0) & (frame["fish_per_km"] == 0)
            if idle.any():
                block.warn("with no effort, these were not surveyed.", heading, frame.index[idle])
            frame = frame.assign(fish_per_km=frame["fish_per_km"].mask(idle))
    return frame


def _counts(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    for name in ("stream", "site"):
        totals = frame[name].str.fullmatch(_TOTAL)
        if totals.any() and not totals.all():
            message = f"left out as a total, which is no {name}."
            block.warn(message, matches[name].heading, frame.index[totals], kind="layout")
            block.account_for(frame.index[totals], "a total or a note")
            frame = frame[~totals]
    # Reports name a stream on its first row only.
    above = frame["stream"].mask(frame["stream"] == "").ffill().fillna("")
    if (unnamed := above != frame["stream"]).any():
        message = "these rows name no stream, so each is taken to be of the stream above it."
        block.warn(message, matches["stream"].heading, frame.index[unnamed])
    if frame["sample"].any() and frame.duplicated(["stream", "site", "species", "year"]).any():
        message = "samples of one place in one year are averaged. If they are parts of one count, add them up first."
        block.warn(message, matches["sample"].heading)
    idle = frame["effort"] == 0
    if (found := idle & (frame["count"].fillna(0) > 0)).any():
        block.report("a count needs some effort.", matches["effort"].heading, frame.index[found])
    elif (unseen := idle & frame["count"].notna()).any():
        message = "with no effort nothing was counted, so these are not counts of 0."
        block.warn(message, matches["effort"].heading, frame.index[unseen])
    return frame.assign(
        stream=above, count=frame["count"].mask(idle), effort=frame["effort"].mask(idle)
    )


def _rivers(block: Block, frame: pd.DataFrame, _: Matches) -> pd.DataFrame:
    return frame.dropna(subset=["latitude", "longitude"])


def _sites(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    sizes = [name for name in SITES.one_of if name in matches]
    if (unsized := frame[sizes].isna().all(axis=1)).any() and not block.failed:
        block.report("a value is needed here.", matches[sizes[0]].heading, frame.index[unsized])
    if "year" in matches and (blank := frame["year"].isna()).any() and not block.failed:
        block.report("a value is needed here.", matches["year"].heading, frame.index[blank])
    elif "year" not in matches and (again := frame.duplicated(["stream", "site", "season"])).any():
        block.report("a site stands twice, so the table needs a year.", rows=frame.index[again])
    if (match := matches.get("length_km")) is None:
        return frame
    typical = frame["length_km"].median()
    if says_area(match.heading) and "length" not in match.heading.lower():
        block.report(AREA_IS_NO_LENGTH, match.heading)
    elif match.unit is None and typical > MAX_PLAUSIBLE_SITE_KM:
        ask_unit(block, match, f"a typical site of {typical:g} km is not plausible", "m", "ft")
    elif typical > MAX_PLAUSIBLE_SITE_KM:
        advice = f'If these are metres, give --map "{match.heading}=length_km:m".'
        block.warn(f"a typical site of {typical:g} km is very long. {advice}", match.heading)
    return frame


def _grades(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    units = frame["unit"].map(grade_unit)
    if (unknown := units.isna() & (frame["unit"] != "")).any():
        message = f"a grade is in a unit such as {listed(USUAL, last='or')}."
        block.report(message, matches["unit"].heading, frame.index[unknown])
    scales = frame.assign(
        measure=units.map(lambda unit: unit[:2] if unit else ""), over_mm=frame["over_mm"].fillna(0)
    )
    mixed = (
        scales.groupby(["stream", "species"])[["measure", "over_mm"]]
        .transform("nunique")
        .max(axis=1)
        > 1
    )
    if mixed.any() and not block.failed:
        block.report(
            "one species' grades must share their unit and their size.", rows=frame.index[mixed]
        )
    return frame


def _flows(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    match = matches["flow_m3s"]
    if match.unit is None and frame["flow_m3s"].median() > MAX_PLAUSIBLE_M3S:
        ask_unit(block, match, "few rivers carry that many m³/s", "cfs")
    elif match.unit is None:
        block.report("it gives no unit, so it is taken as m³/s.", match.heading, severity="warning")
    flow = frame["flow_m3s"]
    highest = flow[flow < MOST_M3S].groupby(frame["station"]).transform("max").reindex(flow.index)
    if (codes := (flow >= MOST_M3S) | (flow < -MOST_TIMES_BACKWARDS * highest.clip(1))).any():
        block.warn(
            "no river has such a flow, so these are taken as blanks.",
            match.heading,
            frame.index[codes],
        )
        frame = frame[~codes]
    frame = frame[frame["flow_m3s"].notna()] if not block.failed else frame
    return frame.assign(station=frame["station"].str.upper()).sort_values(
        ["station", "date"], kind="stable"
    )


def _detections(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    match = matches["time"]
    time = pd.to_datetime(
        frame["time"].str.replace(r"(Z|[-+]\d\d:\d\d)$", "", regex=True),
        format="ISO8601",
        errors="coerce",
    )
    if len(others := frame["time"][time.isna() & (frame["time"] != "")]):
        days, clocks = (
            others.str.extract(r"(.*?)[ T]*(\d\d?:.*)?$")[part].fillna("") for part in (0, 1)
        )
        orders = [hint for hint in match.hints if hint in DATE_ORDERS] or possible_orders(
            days.unique()
        )
        if len(orders) > 1:
            block.questions[match.heading] = [f"time:{order}" for order in orders]
            block.report("its dates may be day first or month first.", match.heading)
        dates = days.map({day: str(parse_date(day, orders[0])) for day in days.unique()})
        clocks = clocks.map({clock: str(parse_time(clock)) for clock in clocks.unique()})
        time = time.fillna(pd.to_datetime(dates + " " + clocks, format="ISO8601", errors="coerce"))
        if (bad := time[others.index].isna()).any():
            block.report("write times as 2024-06-01 13:05.", match.heading, others.index[bad])
    tests = frame["tag"].str.upper().str.startswith(TEST_TAG)
    block.account_for(frame.index[tests], "a read of a test tag")
    return frame.assign(time=time.dt.floor("s").astype("str"))[~tests]


def _histories(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    heading, history = matches["history"].heading, frame["history"].str.replace(" ", "")
    if (odd := ~history.str.fullmatch("[01]*")).any():
        block.report("a history holds only 0 and 1.", heading, frame.index[odd])
    longest = history.str.len().groupby(frame["year"], dropna=False).transform("max")
    if (short := history.str.len() < longest).any():
        message = (
            "shorter than the others. A spreadsheet drops leading zeros unless the column is text."
        )
        block.report(message, heading, frame.index[short])
    return frame.assign(history=history)


def _boat_counts(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    match, longest = matches.get("length_mm"), frame["length_mm"].max()
    if match and match.unit is None and longest < MIN_PLAUSIBLE_LONGEST_MM:
        ask_unit(block, match, f"the longest fish would be only {longest:g} mm", "cm", "in")
    unnamed = (frame["species"] == "") & (frame["count"].fillna(1) > 0)
    if frame["species"].any() and unnamed.any():
        message = "these fish have no species, and are left out of the counts."
        block.report(message, matches["species"].heading, frame.index[unnamed], "warning")
    return frame


def _snorkel_counts(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    wrong = {
        "share_surveyed": (
            frame["share_surveyed"] > 1,
            "a share is at most 1, such as 0.5 for half.",
        ),
        "resighted": (
            frame["resighted"] > frame["marked"].fillna(0),
            "more resighted than marked.",
        ),
    }
    for name, (rows, message) in wrong.items():
        if rows.any():
            block.report(message, matches[name].heading, frame.index[rows.fillna(False)])
    return frame


def _river_readings(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    if warmth := matches.get("temperature"):
        unit = {"c", "f", "fahrenheit", "degf"} & set(words(warmth.unit or warmth.heading))
        if unit - {"c"}:
            frame = frame.assign(temperature=((frame["temperature"] - 32) / 1.8).round(3))
            block.notes.append(f'"{warmth.heading}" is converted from °F.')
        elif not unit and frame["temperature"].median() > WARMEST_C:
            block.questions[warmth.heading] = ["temperature:F", "temperature:C"]
            block.report(
                "it gives no unit, and is too warm for °C. Put °F in the heading.", warmth.heading
            )
    if (odd := (frame["month"] > 12).fillna(False)).any():
        block.report("a month is 1 to 12.", matches["month"].heading, frame.index[odd])
    undated = frame["date"].isna() & (frame["year"].isna() | frame["month"].isna())
    if undated.any() and not any(problem.severity == "error" for problem in block.problems):
        block.report("a date, or a year and a month, is needed here.", rows=frame.index[undated])
    if (clock := matches.get("time") or matches.get("date")) is None:
        return frame
    text = without_blanks(block.rows[clock.position])
    time = text.map({value: parse_time(value) for value in text.unique()})
    if "time" in matches and time.isna().any():
        block.report("write times as 13:05.", clock.heading, frame.index[time.isna()])
    return frame.assign(time=time.astype("str") if (time != "00:00:00").any() else "")


_BY_KIND: dict[str, Callable[[Block, pd.DataFrame, Matches], pd.DataFrame]] = {
    "abundance": _abundance,
    "boat_counts": _boat_counts,
    "catch_rates": _catch_rates,
    "captures": check_captures,
    "counts": _counts,
    "detections": _detections,
    "flows": _flows,
    "goals": check_goals,
    "grades": _grades,
    "histories": _histories,
    "life_history": check_life_history,
    "options": check_options,
    "river_readings": _river_readings,
    "rivers": _rivers,
    "sites": _sites,
    "snorkel_counts": _snorkel_counts,
}
