"""Every way in which a file could be read, each with a rough score. None has been tried yet."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

import pandas as pd

from thalweg.data.asking.amounts import COUNTING, ESTIMATED, MEASURED, amounts, as_a_count
from thalweg.data.asking.keys import Keys, ways_to_say_when, ways_to_say_where, ways_with_several
from thalweg.data.asking.profile import Profile, ends_as_a_water, repeats
from thalweg.data.asking.questions import (
    HOW_MANY,
    LENGTH,
    ROW,
    SEVERAL,
    SPECIES,
    UNIT,
    WHEN,
    Candidate,
    meaning,
)
from thalweg.data.kinds.species import names_a_fish
from thalweg.data.reading.choices import SPREADS, words
from thalweg.data.reading.dates import year_in

MOST_VALUES_TRIED = 6
# A reading that scores this much under the best is not worth offering.
FAR_LESS_LIKELY = 3.5


def _side_by_side(values: list[Profile], keys: Keys) -> Iterator[Candidate]:
    """Yield the readings in which each column of numbers is a stream or a species."""
    values = [c for c in values if not c.says("total|sum|all|mean")]
    headings, taken = [c.heading for c in values], keys.said.columns.values()
    alike = {
        "streams": sum(map(ends_as_a_water, headings)) + 0.1,
        "species": sum(names_a_fish(name) and not ends_as_a_water(name) for name in headings),
    }
    for spread, count in alike.items():
        if len(values) > 1 and not (spread == "species" and "species" in taken):
            answers = {
                ROW: "A year, with a column for each "
                + ("stream" if spread == "streams" else "species")
            }
            unlike = any(c.says(f"{COUNTING}|{ESTIMATED}") for c in values)
            score = (
                0.3
                + 2 * count / len(values)
                - unlike
                - 1.5 * (len({c.is_whole for c in values}) > 1 and not count)
                - 0.5 * ("stream" in taken and spread == "streams")
            )
            yield Candidate(
                "counts", dict.fromkeys(headings, SPREADS[spread]), answers=answers, score=score
            )


def _one_each(columns: Sequence[Profile], when: Profile) -> Iterator[Candidate]:
    """Yield the readings in which a row is one redd, or one sighting of it."""
    score = (
        3.0 if any(column.says("redds?") and not column.is_numeric for column in columns) else -3.0
    )
    yield Candidate(
        "counts", fill={"count": "1"}, several="add", answers={ROW: "One redd"}, score=score - 0.5
    )
    for column in columns:
        if column.says("redds?|id|code") and 0 < repeats([when, column]) < len(column.text) / 2:
            answers = {ROW: f"One sighting of a redd, which {column.heading} names"}
            yield Candidate(
                "counts",
                {column.heading: "count:distinct"},
                several="add",
                answers=answers,
                score=score,
            )


def _series(columns: Sequence[Profile]) -> Iterator[Candidate]:
    for when, score in ways_to_say_when(columns):
        dated = meaning(when, "year", WHEN, score)
        others = [c for c in columns if c.heading != when.heading]
        every = ways_to_say_where(others, [when])
        yield from (
            dated + every[0].said + each
            for each in _one_each(others, when)
            if repeats([when, *every[0].columns])
        )
        for keys in every:
            numeric = [
                c
                for c in others
                if c.is_numeric
                and c not in keys.columns
                and c.named not in ("year", "latitude", "longitude")
            ]
            scores = {column: as_a_count(column, keys.columns) for column in numeric}
            values = [c for c in sorted(numeric, key=lambda c: -scores[c]) if scores[c] > -4]
            is_salvage = "canal" in keys.said.columns.values()
            readings = [
                way + Candidate(score=scores[column])
                for column in values[:MOST_VALUES_TRIED]
                for way in amounts(column, numeric, is_salvage)
            ]
            readings += _side_by_side([c for c in numeric if scores[c] > -1], keys)
            for reading, several in product(
                readings,
                ways_with_several(
                    others, [when, *keys.columns], is_salvage or any(c.says("new") for c in numeric)
                ),
            ):
                yield dated + keys.said + reading + several


def _years_across(columns: Sequence[Profile]) -> Iterator[Candidate]:
    years = [c for c in columns if c.is_numeric and year_in(c.heading)]
    others = [c for c in columns if c not in years]
    if len(years) < 2 or not others:
        return
    spread = dict.fromkeys((c.heading for c in years), SPREADS["years"])
    across = Candidate(
        "counts", spread, answers={ROW: "A place, with a column for each year"}, score=3
    )
    one_row = Profile("", pd.Series("", years[0].text.index), "")
    for keys in ways_to_say_where(others, []):
        for several in ways_with_several(others, [one_row, *keys.columns], adds_up=True):
            yield across + keys.said + several


def _fish(columns: Sequence[Profile], is_described: bool) -> Iterator[Candidate]:
    """Yield the readings in which a row is one fish, or a batch."""
    species = [Candidate(answers={SPECIES: "None"}, score=-1)]
    if not any(c.named == "species" for c in columns):
        species += [meaning(c, "species", SPECIES) for c in columns if c.is_of_fish]
    numeric = [
        c
        for c in columns
        if c.is_numeric
        and not (c.is_year or c.is_a_code or c.named in ("site", "latitude", "longitude"))
    ]
    sizes = [c for c in numeric if c.says("length|len|ln|fl|tl|fork|size|mm") and not is_described]
    rows = [Candidate(answers={ROW: "One fish"}, score=4 if is_described else -2.5)]
    rows += [rows[0] + meaning(c, "length_mm", LENGTH, 5) for c in sizes]
    has_passes = any(c.says("pass") for c in columns)
    for column in (c for c in numeric if c.is_whole and not c.says(f"{MEASURED}|pass")):
        batch = Candidate(answers={ROW: "A catch on one pass"}, score=2.0 if has_passes else -3.0)
        rows.append(batch + meaning(column, "count", HOW_MANY, column.says(COUNTING)))
    for (when, _), row, kind in product(
        ways_to_say_when(columns)[:1], rows, species if len(species) > 1 else [Candidate()]
    ):
        yield (
            Candidate("captures")
            + meaning(when, "date" if when.text.name in _dated(columns) else "year")
            + row
            + kind
        )


def _dated(columns: Sequence[Profile]) -> list[object]:
    return [column.text.name for column in columns if column.is_date]


def _daily(columns: Sequence[Profile]) -> Iterator[Candidate]:
    """Yield the readings in which a row is a day's flow, or a reading of temperature."""
    for day, column in product(
        (c for c in columns if c.is_date), (c for c in columns if c.is_numeric)
    ):
        said = " ".join(words(column.heading))
        units = ["cfs"] * bool(re.search("cfs|ft 3", said)) or ["m3/s"] * bool(
            re.search("cms|m 3|cumec", said)
        )
        for unit in units or ["m3/s", "cfs"] * column.says("flow|discharge|q"):
            answers = {ROW: "A day's flow", HOW_MANY: column.heading, UNIT: unit}
            yield Candidate(
                "flows",
                {day.heading: "date", column.heading: f"flow_m3s:{unit}"},
                {"station": "Gauge"},
                answers=answers,
                score=4 + (unit == "m3/s"),
            )
        if column.says("temp\\w*|deg\\w*"):
            answers = {ROW: "A reading of temperature", HOW_MANY: column.heading}
            yield Candidate(
                "river_readings",
                {day.heading: "date", column.heading: "temperature"},
                answers=answers,
                score=4,
            )


def _parts_of_one_count(columns: Sequence[Profile]) -> Iterator[Candidate]:
    """Yield the reading that adds up columns such as `Redds wk1` and `Redds wk2`."""
    stems = [re.sub(r"\d+", "", c.heading) for c in columns if c.is_numeric and c.says(COUNTING)]
    if len(set(stems)) < len(stems):
        answers = {ROW: "A place and year, with a column for each count", SEVERAL: "Add them up"}
        yield Candidate("counts", several="add", answers=answers, score=2)


def _broods(columns: Sequence[Profile]) -> Iterator[Candidate]:
    """Yield the readings in which some other column holds the parents of the recruits."""
    numeric = [c for c in columns if c.is_numeric and not (c.is_year or c.is_a_code)]
    if any(c.says("recruits?") for c in columns):
        for parents in (c for c in numeric if not c.says("recruits?")):
            answers = {ROW: "A brood's spawners and recruits", HOW_MANY: parents.heading}
            score = 2.0 + parents.says(f"parents?|stock|{ESTIMATED}")
            yield Candidate(
                "stock_recruit", {parents.heading: "spawners"}, answers=answers, score=score
            )


def candidates(columns: Sequence[Profile], describes_fish: bool) -> list[Candidate]:
    """List the readings of these columns, the likeliest first."""
    every = [
        *_series(columns),
        *_years_across(columns),
        *_broods(columns),
        *_parts_of_one_count(columns),
        *_fish(columns, describes_fish),
        *_daily(columns),
    ]
    every.sort(key=lambda candidate: -candidate.score)
    return [each for each in every if each.score >= every[0].score - FAR_LESS_LIKELY]
