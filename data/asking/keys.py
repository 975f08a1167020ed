"""Which columns could say when, where and which species, and what to do with rows alike in those."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from thalweg.data.asking.profile import Profile, repeats
from thalweg.data.asking.questions import SEVERAL, SPECIES, WHERE, Candidate, meaning
from thalweg.data.reading.choices import APART
from thalweg.data.reading.dates import years_of

# With more rows than this for a place and year, they are days to add up, and no repeated walks.
MOST_WALKS = 15


@dataclass(frozen=True)
class Keys:
    """One way to say where and which species, with the columns that it takes."""

    said: Candidate
    columns: list[Profile]


def ways_to_say_when(columns: Sequence[Profile]) -> list[tuple[Profile, float]]:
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


def ways_to_say_where(columns: Sequence[Profile], when: list[Profile]) -> list[Keys]:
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
    base = Keys(sum((meaning(c, "species", SPECIES) for c in fish), Candidate()), fish)
    for column in (c for c in free if c.named in ("stream", "site", "canal")):
        if column.named not in base.said.columns.values():
            base = Keys(base.said + meaning(column, column.named, WHERE), [*base.columns, column])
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
                said = meaning(column, place, score=0.2 * _as_a_place(column) + 0.3 * is_its_water)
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
                    keys.said + meaning(column, "species", SPECIES, -0.3), [*keys.columns, column]
                )

    once = list(grown(base))[:4]
    return [base, *once, *(twice for keys in once for twice in list(grown(keys))[:3])]


def ways_with_several(
    columns: Sequence[Profile], keys: list[Profile], adds_up: bool
) -> list[Candidate]:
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
