"""Which column could say how many, and in what unit."""

import re
from dataclasses import replace

from thalweg.data.asking.profile import Profile
from thalweg.data.asking.questions import HOW_MANY, ROW, UNIT, Candidate
from thalweg.data.reading.choices import words
from thalweg.data.reading.titles import rate_in

COUNTING = (
    "count\\w*|total|number|n|num|catch|caught|redds?|adults?|observed|salvaged|live|peak|tally"
)
ESTIMATED = "estimat\\w*|est|modell?ed|escapement|spawners?|returns?|abundance|population"
MEASURED = "length|len|ln|fl|tl|size|weight|wt|age|temp\\w*|width|depth|share|pct|sd|se|cv|elev\\w*"
_EFFORT = "effort|walked|surveyed|fished|hours|days|km|miles|reaches|visits|surveys"


def _is_a_limit(column: Profile) -> bool:
    """Tell `Lower 95 CI` from `Upper Slate`, which is a place."""
    known = f"lower|upper|ci|cl|limit|bound|conf\\w*|\\d+|{COUNTING}|{ESTIMATED}"
    others = [word for word in words(column.heading) if not re.fullmatch(known, word)]
    return column.says("lower|upper") and (not others or column.says("ci|cl|limit|bound"))


def as_a_count(column: Profile, places: list[Profile]) -> float:
    """Score a column as the number of fish."""
    by_place = column.text.groupby([place.text for place in places] or [0] * len(column.text))
    never_changes = by_place.nunique().max() == 1 and by_place.size().max() > 1
    score = (
        1.0 * column.says(f"{COUNTING}|{ESTIMATED}")
        + 0.5 * (column.named == "count")
        + 0.2 * column.says("best|total")
    )
    score -= (
        2 * (column.says(MEASURED) or _is_a_limit(column))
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


def amounts(column: Profile, numeric: list[Profile], is_salvage: bool) -> list[Candidate]:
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
    if column.says(ESTIMATED):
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
