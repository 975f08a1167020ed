"""A briefing as an Excel workbook: a sheet of words, and one of numbers for each figure."""

import io
import math
import re
from typing import Any

import pandas as pd
import xlsxwriter

from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.plotting.plot import Exhibit, Listing
from thalweg.components.wording.rounding import rounded

WORDS_WIDTH = 130
MOST_SHEET_NAME_CHARACTERS = 31
# Text is never taken for a formula, a link or a number.
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def _sheet_name(position: int, item: Item) -> str:
    """Excel forbids some characters, and counts those such as emoji twice towards its limit."""
    forbidden = r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]"
    return re.sub(forbidden, "", f"{position} {item.full_title}")[
        :MOST_SHEET_NAME_CHARACTERS
    ].strip()


def _numbers(exhibit: Exhibit) -> pd.DataFrame:
    """Round its numbers as they are printed. Where things stand along an axis or on a map is exact."""
    if isinstance(exhibit, Listing):
        return rounded(exhibit.table())
    return exhibit.table() if exhibit.is_map else rounded(exhibit.table(), but=exhibit.x.heading)


def _table(sheet: Any, item: Item, frame: pd.DataFrame, styles: dict[str, Any]) -> None:
    lines = [
        (item.full_title, "heading"),
        *((w, "alert") for w in item.warnings),
        (item.page.caption.filters, "line"),
        (item.source, "line"),
    ]
    for row, (words, style) in enumerate(lines):
        sheet.write_string(row, 0, words, styles[style])
    top = len(lines) + 1
    for column, name in enumerate(frame):
        sheet.write_string(top, column, str(name), styles["column"])
        sheet.set_column(
            column,
            column,
            min(50, max(14, len(str(name)) + 2, *frame[name].astype(str).str.len().dropna())),
        )
        for row, value in enumerate(frame[name], top + 1):
            if isinstance(value, str):
                sheet.write_string(row, column, value)
            elif pd.notna(value) and math.isfinite(value):
                sheet.write_number(row, column, value)
    sheet.freeze_panes(top + 1, 0)


def write(briefing: Briefing) -> bytes:
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, _OPTIONS) as book:
        wrapped, alert = (
            {"text_wrap": True, "valign": "top"},
            {"bold": True, "font_color": "#A33D00"},
        )
        formats = {"text": wrapped, "warning": wrapped | alert, "alert": alert, "line": {}}
        formats |= {
            "heading": {"bold": True, "font_size": 13},
            "column": {"bold": True, "bottom": 1},
        }
        styles = {name: book.add_format(properties) for name, properties in formats.items()}
        sheet = book.add_worksheet("Briefing")
        sheet.set_column(0, 0, WORDS_WIDTH)
        for row, (words, style) in enumerate(briefing.as_lines()):
            sheet.write_string(row, 0, words, styles[style])
        for position, item in enumerate(briefing.items, 1):
            if item.exhibit:
                _table(
                    book.add_worksheet(_sheet_name(position, item)),
                    item,
                    _numbers(item.exhibit),
                    styles,
                )
    return saved.getvalue()
