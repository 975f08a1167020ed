"""Every way in which a file could be read, each with a rough score. None has been tried yet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import pandas as pd

from thalweg.data.asking.profile import Profile, ends_as_a_water, repeats
from thalweg.data.kinds.species import names_a_fish
from thalweg.data.reading.choices import APART, SPREADS, words
from thalweg.data.reading.dates import year_in, years_of
from thalweg.data.reading.titles import rate_in

# The questions, in the order in which they are asked.
ROW, HOW_MANY, WHERE, WHEN = (
    "What is one row?",
    "Which column says how many?",
    "Which says where?",
    "Which says when?",
)
SPECIES, UNIT, LENGTH = "Which says the species?", "In what unit?", "Which is its length?"
SEVERAL = "What of several rows for one place and year?"
QUESTIONS = (ROW, HOW_MANY, LENGTH, WHERE, WHEN, SPECIES, UNIT, SEVERAL)

_COUNTING = (
    "count\\w*|total|number|n|num|catch|caught|redds?|adults?|observed|salvaged|live|peak|tally"
)
_ESTIMATED = "estimat\\w*|est|modell?ed|escapement|spawners?|returns?|abundance|population"
_MEASURED = (
    "length|len|ln|fl|tl|size|weight|wt|age|temp\\w*|width|depth|share|pct|sd|se|cv|elev\\w*"
)
_EFFORT = "effort|walked|surveyed|fished|hours|days|km|miles|reaches|visits|surveys"
# With more rows than this for a place and year, they are days to add up, and no repeated walks.
MOST_WALKS = 15
MOST_VALUES_TRIED = 6
# A reading that scores this much under the best is not worth offering.
FAR_LESS_LIKELY = 3.5


@dataclass(frozen=True)
class Candidate:
    kind: str | None = None
    # As in `Choices`.
    columns: dict[str, str] = field(default_factory=dict)
    fill: dict[str, str] = field(default_factory=dict)
    several: str | None = None
    # By question, this reading's answer in words.
    answers: dict[str, str] = field(default_factory=dict)
    score: float = 0.0

    def __add__(self, other: "Candidate") -> "Candidate":
        return Candidate(
            other.kind or self.kind,
            self.columns | other.columns,
            self.fill | other.fill,
            other.several or self.several,
            self.answers | other.answers,
            self.score + other.score,
        )


def _meaning(column: Profile, ours: str, question: str = "", score: float = 0.0) -> Candidate:
    answers = {question: column.heading} if question else {}
    return Candidate(columns={column.heading: ours}, answers=answers, score=score)


@dataclass(frozen=True)
class Keys:
    """One way to say where and which species, with the columns that it takes."""

    said: Candidate
    columns: list[Profile]


def _when(columns: Sequence[Profile]) -> list[tuple[Profile, float]]:
    """List the columns that could give the year, each with its score."""
    years = [
        (c, 0.0 if c.named == "year" or c.says("years?|yr|season") else -1.0)
        for c in columns
        if c.is_year
    ]
    dates = [(replace(c, text=years_of(c.text)), -0.5) for c in columns if c.is_date]
    return sorted(years or dates, key=lambda pair: -pair[1])[:2]


def _as_a_place(column: Profile) -> float:
    by_heading = column.says(
        "stream|river|creek|water\\w*|place|location|population|site|reach|name"
    )
    not_a_place = column.says(
        "run|stage|sex|origin|method|type|crew|observer|comments?|notes?|quality"
    )
    return (
        3 * (column.named == "stream")
        + 2 * column.is_of_waters
        + by_heading
        - 2 * not_a_place
        - 2 * column.is_numeric
    )


def _keys(columns: Sequence[Profile], when: list[Profile]) -> list[Keys]:
    """List the ways to say where and which species. Those that leave fewer rows alike score higher."""
    free = [
        c
        for c in columns
        if not (c.is_year or c.is_date) and c.named not in ("latitude", "longitude")
    ]
    fish = sorted(
        (c for c in free if c.named == "species" or c.is_of_fish),
        key=lambda c: c.named != "species",
    )[:1]
    base = Keys(sum((_meaning(c, "species", SPECIES) for c in fish), Candidate()), fish)
    for column in (c for c in free if c.named in ("stream", "site", "canal")):
        if column.named not in base.said.columns.values():
            base = Keys(base.said + _meaning(column, column.named, WHERE), [*base.columns, column])
    labels = [c for c in free if c not in base.columns and (not c.is_numeric or c.is_whole)]
    # The number of a walk tells rows apart, but is no place.
    labels = [c for c in labels if not (c.is_numeric and c.says("walk|visit|week|wk|round"))]
    labels.sort(key=lambda c: -_as_a_place(c))

    def grown(keys: Keys) -> Iterator[Keys]:
        alike, taken = repeats([*when, *keys.columns]), set(keys.said.columns.values())
        place = next((name for name in ("stream", "site") if name not in taken), "")
        for column in (c for c in labels if c not in keys.columns and "canal" not in taken):
            # A label comes back year after year, where a count or a row's number does not.
            recurs = len(column.values) <= 0.7 * len(column.text) or (
                not column.is_numeric and not when
            )
            tells_apart = recurs and repeats([*when, *keys.columns, column]) < alike
            is_its_water = place == "stream" and column.is_of_waters
            if place and (tells_apart or is_its_water):
                said = _meaning(column, place, score=0.2 * _as_a_place(column) + 0.3 * is_its_water)
                where = " and ".join(filter(None, [keys.said.answers.get(WHERE), column.heading]))
                yield Keys(
                    keys.said + said + Candidate(answers={WHERE: where}), [*keys.columns, column]
                )
            if (
                tells_apart
                and "species" not in taken
                and not column.is_numeric
                and not column.is_of_waters
            ):
                yield Keys(
                    keys.said + _meaning(column, "species", SPECIES, -0.3), [*keys.columns, column]
                )

    once = list(grown(base))[:4]
    return [base, *once, *(twice for keys in once for twice in list(grown(keys))[:3])]


def _several(columns: Sequence[Profile], keys: list[Profile], adds_up: bool) -> list[Candidate]:
    """List what could be done with rows that are alike in these keys."""
    if not keys or not repeats(keys):
        return [Candidate()]
    adds_up |= len(keys[0].text) > MOST_WALKS * (len(keys[0].text) - repeats(keys))
    ways = [
        Candidate(several="add", answers={SEVERAL: "Add them up"}, score=-1.0 if adds_up else -1.4),
        Candidate(several="peak", answers={SEVERAL: "Take the peak"}, score=-1.2),
    ]
    for column in columns:
        is_a_sort = (
            not (column.is_numeric or column.is_date or column in keys)
            and 1 < len(column.values) <= 8
        )
        is_a_day = any(re.search(r"\d", value) for value in column.values)
        if is_a_sort and not is_a_day and not column.is_of_waters and not repeats([*keys, column]):
            answer = {SEVERAL: f"Keep them apart by {column.heading}"}
            ways.append(
                Candidate(
                    columns={column.heading: APART}, answers=answer, score=-1.1 if adds_up else -0.2
                )
            )
    return ways


def _is_a_limit(column: Profile) -> bool:
    """Tell `Lower 95 CI` from `Upper Slate`, which is a place."""
    known = f"lower|upper|ci|cl|limit|bound|conf\\w*|\\d+|{_COUNTING}|{_ESTIMATED}"
    others = [word for word in words(column.heading) if not re.fullmatch(known, word)]
    return column.says("lower|upper") and (not others or column.says("ci|cl|limit|bound"))


def _as_a_count(column: Profile, places: list[Profile]) -> float:
    """Score a column as the number of fish."""
    by_place = column.text.groupby([place.text for place in places] or [0] * len(column.text))
    never_changes = by_place.nunique().max() == 1 and by_place.size().max() > 1
    score = (
        1.0 * column.says(f"{_COUNTING}|{_ESTIMATED}")
        + 0.5 * (column.named == "count")
        + 0.2 * column.says("best|total")
    )
    score -= (
        2 * (column.says(_MEASURED) or _is_a_limit(column))
        + column.says(_EFFORT) * 1.5
        + 3 * column.is_a_code
        + 5 * never_changes
    )
    is_all_codes = (column.numbers.dropna() < 0).mean() > 0.8
    return float(score - 0.3 * (not column.is_whole) - 5 * is_all_codes)


def _per(heading: str) -> str | None:
    """Return the unit of a rate, which a heading may give as `100m` alone."""
    bare = re.search(r"(?i)(?<![\d.])(100|300)[\W_]*m(?![a-z\d²])", heading)
    return rate_in(heading) or (f"fish/{bare[1]}m" if bare else None)


def _amounts(column: Profile, numeric: list[Profile], is_salvage: bool) -> list[Candidate]:
    """List what one column's numbers could be."""
    counted = {ROW: "A count or estimate for one place and year", HOW_MANY: column.heading}
    if is_salvage:
        return [
            Candidate(
                "salvage",
                {column.heading: "count"},
                answers=counted | {ROW: "Fish salvaged from a canal"},
            )
        ]
    ways = [
        Candidate(
            "counts", {column.heading: "count"}, answers=counted | {UNIT: "Fish or redds in all"}
        )
    ]
    if column.says(_ESTIMATED):
        ways = [
            replace(
                ways[0],
                kind="abundance",
                columns={column.heading: "density:as given"},
                fill={"unit": "fish"},
            )
        ]
    elif effort := next(
        (c for c in numeric if c.says(_EFFORT) and not _per(c.heading) and c is not column), None
    ):
        ways.append(
            ways[0]
            + Candidate(
                columns={effort.heading: "effort"},
                answers={UNIT: f"Per {effort.heading}"},
                score=0.1,
            )
        )
    is_a_rate = column.says("cp?ue|rate|density")
    stated = _per(column.heading)
    for unit in [stated] if stated else ["fish/km", "fish/100m"] * is_a_rate:
        words = {UNIT: unit.replace("fish/", "Fish per ")}
        ways.append(
            Candidate(
                "catch_rates",
                {column.heading: f"fish_per_km:{unit}"},
                answers=counted | words,
                score=1.5,
            )
        )
    return ways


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
            unlike = any(c.says(f"{_COUNTING}|{_ESTIMATED}") for c in values)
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
    for when, score in _when(columns):
        dated = _meaning(when, "year", WHEN, score)
        others = [c for c in columns if c.heading != when.heading]
        every = _keys(others, [when])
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
            scores = {column: _as_a_count(column, keys.columns) for column in numeric}
            values = [c for c in sorted(numeric, key=lambda c: -scores[c]) if scores[c] > -4]
            is_salvage = "canal" in keys.said.columns.values()
            readings = [
                way + Candidate(score=scores[column])
                for column in values[:MOST_VALUES_TRIED]
                for way in _amounts(column, numeric, is_salvage)
            ]
            readings += _side_by_side([c for c in numeric if scores[c] > -1], keys)
            for reading, several in product(
                readings,
                _several(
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
    for keys in _keys(others, []):
        for several in _several(others, [one_row, *keys.columns], adds_up=True):
            yield across + keys.said + several


def _fish(columns: Sequence[Profile], is_described: bool) -> Iterator[Candidate]:
    """Yield the readings in which a row is one fish, or a batch."""
    species = [Candidate(answers={SPECIES: "None"}, score=-1)]
    if not any(c.named == "species" for c in columns):
        species += [_meaning(c, "species", SPECIES) for c in columns if c.is_of_fish]
    numeric = [
        c
        for c in columns
        if c.is_numeric
        and not (c.is_year or c.is_a_code or c.named in ("site", "latitude", "longitude"))
    ]
    sizes = [c for c in numeric if c.says("length|len|ln|fl|tl|fork|size|mm") and not is_described]
    rows = [Candidate(answers={ROW: "One fish"}, score=4 if is_described else -2.5)]
    rows += [rows[0] + _meaning(c, "length_mm", LENGTH, 5) for c in sizes]
    has_passes = any(c.says("pass") for c in columns)
    for column in (c for c in numeric if c.is_whole and not c.says(f"{_MEASURED}|pass")):
        batch = Candidate(answers={ROW: "A catch on one pass"}, score=2.0 if has_passes else -3.0)
        rows.append(batch + _meaning(column, "count", HOW_MANY, column.says(_COUNTING)))
    for (when, _), row, kind in product(
        _when(columns)[:1], rows, species if len(species) > 1 else [Candidate()]
    ):
        yield (
            Candidate("captures")
            + _meaning(when, "date" if when.text.name in _dated(columns) else "year")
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
    stems = [re.sub(r"\d+", "", c.heading) for c in columns if c.is_numeric and c.says(_COUNTING)]
    if len(set(stems)) < len(stems):
        answers = {ROW: "A place and year, with a column for each count", SEVERAL: "Add them up"}
        yield Candidate("counts", several="add", answers=answers, score=2)


def _broods(columns: Sequence[Profile]) -> Iterator[Candidate]:
    """Yield the readings in which some other column holds the parents of the recruits."""
    numeric = [c for c in columns if c.is_numeric and not (c.is_year or c.is_a_code)]
    if any(c.says("recruits?") for c in columns):
        for parents in (c for c in numeric if not c.says("recruits?")):
            answers = {ROW: "A brood's spawners and recruits", HOW_MANY: parents.heading}
            score = 2.0 + parents.says(f"parents?|stock|{_ESTIMATED}")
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
