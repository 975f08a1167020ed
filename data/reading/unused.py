"""Columns that are not used, and could change the answer."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import column_name, words
from thalweg.data.reading.counts import numbers_rows
from thalweg.data.reading.numbers import parse_number
from thalweg.data.reading.values import without_blanks


@dataclass(frozen=True)
class Spare:
    """A column of the file beside the table that was read from its rows."""

    heading: str
    text: pd.Series
    values: list[str]
    frame: pd.DataFrame
    # Our columns that the file has.
    present: set[str]

    def says(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in words(self.heading))

    def lacks(self, name: str) -> bool:
        return name in self.frame and name not in self.present

    @property
    def numbers(self) -> list[float]:
        """None unless most values are numbers."""
        found = [parse_number(value.replace(",", "."), ".") for value in self.values[:500]]
        numbers = [number for number in found if number is not None]
        return numbers if 2 * len(numbers) > len(found) else []

    def advice(self, ours: str) -> str:
        return f'If so, give --map "{self.heading}={ours}".'


def _count(spare: Spare) -> str | None:
    telling = "counts?|cnt|n|nos?|num|number|total|tot|catch|caught|captured|freq|frequency|abundance|tally|plus"
    measure = (
        "length|len|weight|wt|age|tag|id|site|sample|pass|passes|hz|time|effort|location|unit|code"
        "|reference|ref|record|row|index|method|survey|runs|species|nets|traps"
    )
    if "count" not in spare.frame or not spare.says(telling) or spare.says(measure):
        return None
    numbers = spare.numbers
    # A running number is as varied as the rows are many.
    running = len(spare.values) == len(spare.text) > 3 and numbers == sorted(numbers)
    if spare.lacks("length_mm") and spare.says("ln|fork|tl|fl"):
        return None
    if (
        "tag" not in spare.frame
        or not numbers
        or any(n % 1 for n in numbers)
        or set(numbers) == {1}
        or running
    ):
        return None
    # An electrofisher's frequency is the same for all the fish of a visit.
    if numbers_rows(spare.text) or (spare.says("freq|frequency") and _same_all_visit(spare)):
        return None
    return f"It may count fish. {spare.advice('count')}"


def _limit(spare: Spare) -> str | None:
    errors = spare.says("lower|upper|ci|cl|lcl|ucl|limits?|se|sd|error|var|variance")
    if spare.lacks("lower") and not spare.present & {"sd", "cv"} and errors and spare.numbers:
        return 'It may give the error, which is taken from 95% limits "lower" and "upper", or from "sd" or "cv".'
    return None


def _measure(spare: Spare) -> str | None:
    telling = {
        "length_mm": "l|length|len|lngth|size|tl|fl|sl|inch|inches",
        "weight_g": "weight|wt|mass",
        "age": "ages?|ager?|annuli",
    }
    if spare.says("min|minimum|max|maximum|mean|avg|average"):
        return None
    a_length = "tag" in spare.frame and spare.says("length|len") and spare.numbers
    if a_length and (spare.says("m|ft|km|metres|meters|feet") or _same_all_visit(spare)):
        unit = next((unit for unit in ("ft", "km") if spare.says(unit)), "m")
        return f"It may be the length of the site. {spare.advice(f'length_km:{unit}')}"
    for name, pattern in telling.items():
        if (
            spare.lacks(name)
            and spare.says(pattern)
            and spare.numbers
            and not spare.says("site|reach|transect")
        ):
            return f"It may be the fish's {name.split('_')[0]}. {spare.advice(name)}"
    return None


def _unit(spare: Spare) -> str | None:
    if (
        spare.says("units?|uom")
        and not spare.numbers
        and not spare.says("type|habitat|id|num|number")
    ):
        return f"It may give a unit ({quoted(spare.values)}). Check the units that were taken."
    return None


def _death(spare: Spare) -> str | None:
    died = any(
        re.match(r"(?i)dead|died|mort|kill|sacrific|euthan", value) for value in spare.values[:500]
    )
    named = spare.says("dead|deaths?|morts?|mortality|mortalities") and set(spare.values) - {
        "0",
        "N",
        "no",
    }
    if "dead" in spare.frame and (died or named):
        return 'It may record deaths, which are taken from a yes-or-no column "dead".'
    return None


def _mark(spare: Spare) -> str | None:
    if spare.lacks("recapture") and spare.says(
        "recaps?|recaptures?|recaptured|marks?|marking|clips?|tags?"
    ):
        return 'It may record marks, which are taken from "tag", and from yes-or-no columns "recapture" and "marked".'
    return None


def _season(spare: Spare) -> str | None:
    undated = spare.lacks("date") and spare.says("month|date|period|trip|visit|event|survey|round")
    if (
        spare.lacks("season")
        and (undated or spare.says("season"))
        and _varies_within(spare, "year", "site")
    ):
        return f"It may tell a year's surveys apart. {spare.advice('season')}"
    return None


def _passes(spare: Spare) -> str | None:
    if (
        "pass" not in spare.frame
        or not spare.says("pass|passes|runs?|haul|removal|shock")
        or not spare.numbers
    ):
        return None
    if spare.lacks("pass") and spare.says("passes") and max(spare.numbers) > 1:
        return "The catch may be the total of several passes. An estimate needs that of each."
    if spare.says("time|seconds|sec|effort|volts?|voltage|total|of|n|count"):
        return None
    if spare.lacks("pass") and max(spare.numbers) <= 30 and not spare.says(r"\d+"):
        return f"It may number the passes. {spare.advice('pass')}"
    return f'It may be the catch of a pass. If so, name all such columns, as in --spread "passes={spare.heading}".'


def _varies_within(spare: Spare, *names: str) -> bool:
    rows = spare.frame[[name for name in (*names, "stream") if name in spare.frame]]
    text = spare.text.reindex(rows.index.astype(int)).to_numpy()
    return bool(
        rows.assign(text=text).query("text != ''").drop_duplicates().duplicated(list(rows)).any()
    )


def _same_all_visit(spare: Spare) -> bool:
    """Whether visits have several rows, and each has one value throughout."""
    visit = [name for name in ("year", "date", "stream", "site") if name in spare.frame]
    repeats = spare.frame.duplicated(visit).sum() if visit else 0
    return repeats >= 3 and not _varies_within(spare, *visit)


def _population(spare: Spare) -> str | None:
    apart = "river|stream|creek|lake|waterbody|watershed|water|population|stock|species|gear|method|equipment"
    within = "reach|section|site|station|location|loc|transect"
    if len(spare.values) < 2 or spare.says(
        "comments?|notes?|temp|temperature|width|depth|length|km|target|common|name"
        if "species" in words(spare.heading)
        else "comments?|notes?|temp|temperature|width|depth|length|km|conductivity"
    ):
        return None
    if spare.says(apart) or (
        spare.says(within) and "year" in spare.frame and _varies_within(spare, "year", "site")
    ):
        return (
            f"It has {quoted(spare.values)}, which are all taken together. To read one, give "
            f'--keep "{spare.heading}={spare.values[0]}".'
        )
    return None


def _seen(spare: Spare) -> str | None:
    if "tag" in spare.frame and spare.says("observed|seen|missed") and spare.numbers:
        return "Fish that were only seen are no catch."
    return None


_DOUBTS: tuple[Callable[[Spare], str | None], ...] = (
    _seen, _unit, _death, _passes, _count, _measure, _mark, _season, _population, _limit,
)  # fmt: skip


def warn_of_unused(
    block: Block, positions: list[int], frame: pd.DataFrame, present: set[str]
) -> None:
    original = block.original or block
    read = original.rows.index.isin(frame.index.astype(int))
    for position in positions:
        heading, text = original.headings[position], without_blanks(original.rows[position][read])
        if not (values := [value for value in text.unique() if value]):
            continue
        spare = Spare(heading, text, values, frame, present)
        doubt = next(filter(None, (test(spare) for test in _DOUBTS)), None)
        if heading == column_name(position) and position > 0:
            doubt = doubt or f"It has values, such as {quoted(values)}, and no heading."
        if "option" in present and spare.numbers:
            doubt = "No option will act on it. The template has the columns that they can."
        if doubt:
            block.warn(f"not used. {doubt}", heading)
