"""A text file to a grid of trimmed text, and the limits that hold for any file."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, Problem
from thalweg.data.reading import mark_input, reader_logs

MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
HEADER_WITHIN_ROWS, MOST_COMMENTS = 60, 3000

_NO_TABLE = "it is not a table. Save it as CSV or as an Excel workbook."
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Byte-order marks in mid-file, zero-width spaces, and the end-of-file mark of old DOS tools.
INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")


@dataclass(frozen=True, eq=False)
class Grid:
    """Text cells, indexed by the row number that a spreadsheet shows. Blank rows are gone."""

    cells: pd.DataFrame
    file: str
    sheet: str = ""
    separator: str = ""
    warnings: list[Problem] = field(default_factory=list)
    # Why a sheet is not read.
    passed_over: str = ""
    # Whether the workbook counts its days from 1904.
    from_1904: bool = False
    # Whether the user has said that the first row holds the headings.
    header_first: bool = False
    # By row of a text file: how many values it has, blank ones too.
    widths: Sequence[int] = ()
    # By column: the rows that have their value from a merged cell above.
    merged: Mapping[int, list[int]] = field(default_factory=dict)

    @cached_property
    def top(self) -> dict[int, list[str]]:
        """The rows that could be the header, by their place. Comments can run on for long."""
        early = self.cells.head(1 if self.header_first else MOST_COMMENTS)
        comments = early[0].str.match(r"#($|[#\s])") & ((early != "").sum(axis=1) < 3)
        places = np.flatnonzero(~comments | self.header_first)[:HEADER_WITHIN_ROWS].tolist()
        return dict(zip(places, early.iloc[places].to_numpy().tolist(), strict=True))


def text_grid(file: str, content: bytes, encoding: str | None) -> Grid:
    text, warnings = _decode(file, content, encoding)
    check_extent(file, max(text.count("\n"), text.count("\r")), 1)
    if histories := mark_input.rows(text):
        return Grid(as_cells(file, histories[1:], histories[0]), file, warnings=warnings)
    if reads := reader_logs.rows(text):
        return Grid(as_cells(file, reads, reader_logs.HEADINGS), file, warnings=warnings)
    declared = re.match(r'"?sep=(.)"?[,;]*\r?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text)
    try:
        rows = list(_split(_with_dittos_quoted(text, separator), separator))
    except csv.Error as error:
        raise refusal(file, "a quotation mark is opened and never closed.") from error
    return Grid(as_cells(file, rows), file, "", separator, warnings, widths=[0, *map(len, rows)])


def _with_dittos_quoted(text: str, separator: str) -> str:
    """A ditto mark that was typed into a text file would open a quotation, and swallow a row."""
    if '"' not in text or separator not in (",", ";", "\t", "|"):
        return text
    edge = f"[^{separator}\r\n]"
    quoted, alone = re.subn(f'(?<!{edge})"(?!{edge})', '""""', text)
    if alone != text.count('"'):
        return text
    # A separator that stands in quotes would give its line more values than the others.
    widths: dict[bool, set[int]] = {True: set(), False: set()}
    for line in text.splitlines():
        widths['"' in line].add(line.count(separator))
    return quoted if widths[True] <= widths[False] else text


def check_file_size(file: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(file, f"it is over the limit of {MAX_FILE_BYTES // 2**20} MB a file.")


def check_unpacked_size(file: str, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise refusal(file, f"it unpacks to over the limit of {MAX_UNPACKED_BYTES // 2**20} MB.")


def check_extent(file: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS + 1:
        raise refusal(file, f"it has over the limit of {MAX_ROWS:,} rows.")
    if rows * columns > MAX_CELLS:
        raise refusal(file, f"it has over the limit of {MAX_CELLS:,} cells.")


def refusal(file: str, message: str) -> InputError:
    return InputError(Problem(message, file))


def _decode(file: str, content: bytes, encoding: str | None) -> tuple[str, list[Problem]]:
    marked = next((name for bom, name in _BOMS if content.startswith(bom)), None)
    start = content[:200]
    if not marked and start.count(0) > len(start) // 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    encoding = marked or encoding
    warnings = []
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f'"{encoding}" is not an encoding. Try cp1252 or utf-8.') from error
    except UnicodeDecodeError as error:
        if encoding:
            raise refusal(file, f"it is not valid {encoding} text.") from error
        if b"\0" in content.rstrip(b"\0") or content.startswith(b"%PDF"):
            raise refusal(file, _NO_TABLE) from error
        text = content.decode("cp1252", errors="replace")
        word = re.search(r"[^\s,;]*[^\x00-\x7f][^\s,;]*", text[max(0, error.start - 20) :][:60])
        message = (
            f'not UTF-8, so it was read as Windows-1252. If "{word[0] if word else ""}" looks '
            "wrong, save it as CSV UTF-8 or give --encoding."
        )
        row = content.count(b"\n", 0, error.start) + 1
        # Western text has no long runs of accents; other code pages and broken UTF-8 do.
        if re.search(r"[^\x00-\x7f]{4}|Ã[^\x00-\x7f]|\ufffd", text):
            message = "not UTF-8. Save it as CSV UTF-8, or give --encoding, such as cp1251."
            raise InputError(Problem(message, file, rows=[row], kind="encoding")) from error
        warnings.append(Problem(message, file, rows=[row], severity="warning", kind="encoding"))
    text = text.rstrip("\0")
    if "\0" in text or text.startswith("%PDF"):
        raise refusal(file, _NO_TABLE)
    return INVISIBLE.sub("", text), warnings


def _split(text: str, separator: str) -> Iterable[list[str]]:
    lines = io.StringIO(text, newline=None)
    if separator == " ":
        return csv.reader(map(str.strip, lines), delimiter=" ", skipinitialspace=True)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The one that splits most rows. Commas come late, since numbers and titles hold them too."""
    split_rows, start = {}, re.sub(r"(?m)^#( .*)?\n", "", text[:400_000])[:60_000]
    for separator in "\t;,| ":
        try:
            rows = islice(_split(start, separator), 300)
            widths = Counter(len(row) for row in rows if row and not row[0].startswith("#"))
        except csv.Error:
            widths = Counter()
        split_rows[separator] = sum(n for width, n in widths.items() if width > 1)
    most = max(split_rows[separator] for separator in "\t;,|")
    if most == 0:
        return " " if split_rows[" "] > 1 else ","
    return next(s for s in "\t;,|" if split_rows[s] >= min(0.6 * most, max(most - 3, 2), most))


def as_cells(
    file: str, rows: Sequence[Sequence[str]], headings: Sequence[str] = ()
) -> pd.DataFrame:
    """Headings that the file does not have stand in row 0."""
    rows = [headings, *rows]
    width = max(map(len, rows), default=0)
    check_extent(file, len(rows), width)
    columns = enumerate(zip_longest(*rows, fillvalue=""))
    cells = pd.DataFrame({i: pd.Series(texts, dtype="str").str.strip() for i, texts in columns})
    return cells[(cells != "").any(axis=1)]
