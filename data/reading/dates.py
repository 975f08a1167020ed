"""Dates in the spellings that field crews, agencies and spreadsheets use."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable, Sequence

import pandas as pd

from thalweg.data.reading.choices import plain

MONTHS = {name.lower(): i for i in range(1, 13) for name in (calendar.month_abbr[i],)}
_TIME = re.compile(r"(?i)[T ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?\s*(Z|UTC|[-+]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+")
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30)
_DAYS_TO_1904 = 1462
_PARTS = (
    ("year", "yr", "yyyy"),
    ("month", "mon", "mo", "mm"),
    ("day", "dd", "dayofmonth"),
    ("dayofyear", "doy", "yday", "julian", "julianday", "jday"),
)
WATER_YEAR = ("wateryear", "wy", "wateryr", "wyear")


def _bare(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", text.removeprefix("'")))


def _date(year: str, month: int, day: str) -> dt.date | None:
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= dt.date.today().year else 1900
    try:
        return dt.date(full, month, int(day)) if 1800 <= full <= 2200 else None
    except ValueError:
        return None


def parse_date(text: str, order: str, from_1904: bool = False) -> dt.date | None:
    """`order`, `dmy` or `mdy`, matters only for dates such as 03/04/2005."""
    text = _bare(text)
    if found := re.fullmatch(
        r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)(?: \d{4})?", text
    ):
        year, month, day = filter(None, found.groups())
        return _date(year, int(month), day)
    if (found := _NUMERIC.fullmatch(text)) and order == "ymd":
        return _date(found[1].zfill(2), int(found[2]), found[3])
    if found := _NUMERIC.fullmatch(text):
        day, month = (found[1], found[2]) if order == "dmy" else (found[2], found[1])
        return _date(found[3], int(month), day)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return _EXCEL_DAY_ZERO + dt.timedelta(int(text[:5]) + (_DAYS_TO_1904 if from_1904 else 0))
    words = re.findall(r"[a-z]{3,}", text.lower())
    numbers = re.findall(r"\d+", text)
    if len(words) == 1 and words[0][:3] in MONTHS and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _date(year, MONTHS[words[0][:3]], day) if len(day) <= 2 else None
    return None


def parse_time(text: str) -> str | None:
    """The time of day as `13:05:00`, from a time, or a date that has one. A plain date is midnight."""
    seconds = 0
    if found := re.search(r"(?i)(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)?\s*([ap]m)?", text):
        hour = int(found[1])
        if found[4]:
            hour = hour % 12 + (12 if found[4].lower() == "pm" else 0)
        seconds = 3600 * hour + 60 * int(found[2]) + int(found[3] or 0)
    elif found := re.fullmatch(r"(?:0|\d{5})[.,](\d+)", text):
        seconds = round(86400 * float(f"0.{found[1]}"))
    elif text and not (parse_date(text, "dmy") or parse_date(text, "mdy")):
        return None
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def possible_orders(texts: Iterable[str]) -> list[str]:
    """The orders of day and month that the whole column allows: two if it is ambiguous."""
    found = [m for text in texts if (m := _NUMERIC.fullmatch(_bare(text)))]
    pairs, last = [(int(m[1]), int(m[2])) for m in found], {m[3] for m in found}
    # A last part that changes faster than the first is more like a day than a year.
    if len(last) > max(4, 2 * len({first for first, _ in pairs})) and all(
        parse_date(m[0], "ymd") for m in found
    ):
        return ["ymd", "dmy", "mdy"]
    if all(first == second for first, second in pairs):
        return ["dmy"]
    day_first = sum(first > 12 for first, _ in pairs)
    month_first = sum(second > 12 for _, second in pairs)
    if day_first == month_first == 0:
        return ["dmy", "mdy"]
    return ["dmy" if day_first >= month_first else "mdy"]


def date_parts(headings: Sequence[str]) -> list[int]:
    """The positions of year, month and day, or of year and day of the year. None beside a date."""
    at = {plain(heading): position for position, heading in enumerate(headings)}
    year, month, day, number = (next((at[n] for n in names if n in at), None) for names in _PARTS)
    if year is None and month is not None and day is not None:
        year = next((at[name] for name in WATER_YEAR if name in at), None)
    if year is None or "date" in at:
        return []
    if month is not None and day is not None:
        return [year, month, day]
    return [] if number is None else [year, number]


def calendar_year(water_year: str, month: str) -> str:
    """A water year starts in October, and is named for the year in which it ends."""
    autumn = str(MONTHS.get(month[:3].lower(), month)) in ("10", "11", "12")
    return str(int(water_year) - 1) if autumn and water_year.isdecimal() else water_year


def parse_month(text: str) -> dt.date | None:
    """The first day of a month written as `jul81`, `July 1981`, `1981-07` or `7/1981`."""
    if found := re.fullmatch(r"([A-Za-z]{3,9})[-/.,' ]*(\d{4}|\d\d)", text):
        return _date(found[2], MONTHS.get(found[1][:3].lower(), 0), "1")
    if found := re.fullmatch(r"(\d{4})[-/ ]?([A-Za-z]{3,9})", text):
        return _date(found[1], MONTHS.get(found[2][:3].lower(), 0), "1")
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)", text):
        return _date(found[1], int(found[2]), "1")
    if found := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return _date(found[2], int(found[1]), "1")
    return None


def joined_date(year: str, *rest: str) -> str:
    """From the cells of `date_parts`. Blank if one is, and as it stood if it is no date."""
    if not all((year, *rest)):
        return ""
    if len(rest) == 2:
        return f"{year}-{MONTHS.get(rest[0][:3].lower(), rest[0])}-{rest[1]}"
    if (start := parse_date(f"{year}-1-1", "dmy")) and re.fullmatch(r"\d{1,3}", rest[0]):
        day = start + dt.timedelta(int(rest[0]) - 1)
        if day.year == start.year:
            return day.isoformat()
    return f"day {rest[0]} of {year}"


def year_in(text: str) -> int | None:
    """Return the year in `[2020]`, `2021 (partial)` or a date. A season has that in which it begins."""
    years = [int(year) for year in re.findall(r"(?<![\d.])(?:18|19|20)\d\d(?!\d)", text)]
    if years and years in (years[:1], [years[0], years[0] + 1], years[:1] * 2):
        span = re.fullmatch(r"\d{4} ?[-/–] ?(\d\d)", text)
        return (
            None
            if span and int(span[1]) > 12 and int(span[1]) != (years[0] + 1) % 100
            else years[0]
        )
    day = not text.isdecimal() and (parse_date(text, "dmy") or parse_date(text, "mdy"))
    return day.year if day else None


def years_of(dates: pd.Series) -> pd.Series:
    """Return the year of each date as text, whichever of day and month comes first. A year stays."""

    def year(text: str) -> str:
        if re.fullmatch(r"\d{4}", text):
            return text
        day = parse_date(text, "dmy") or parse_date(text, "mdy")
        return str(day.year) if day else ""

    return dates.map({text: year(text) for text in dates.unique()})
