"""A workbook's sheets as grids of text, as a person sees them."""

import datetime as dt
import io
import zipfile
from collections.abc import Sequence

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from thalweg.data.problems import Problem
from thalweg.data.reading.formats import Formats, read_formats
from thalweg.data.reading.grids import (
    INVISIBLE,
    Grid,
    as_cells,
    check_extent,
    check_unpacked_size,
    refusal,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grids(
    file: str, content: bytes, chosen: Sequence[str], unhidden: Sequence[str]
) -> list[Grid]:
    """A grid for every sheet. Those that are not to be read say why."""
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_unpacked_size(file, archive)
        book, formats = CalamineWorkbook.from_filelike(io.BytesIO(content)), read_formats(content)
        names = [name.casefold() for name in book.sheet_names]
        if unknown := [name for name in chosen if name.casefold() not in names]:
            raise refusal(
                file, f'it has no sheet "{unknown[0]}", only {", ".join(book.sheet_names)}.'
            )
        grids = []
        for sheet in book.sheets_metadata:
            name, nothing = sheet.name, as_cells(file, [])
            if chosen and name.casefold() not in map(str.casefold, chosen):
                grids.append(Grid(nothing, file, name, passed_over="another sheet was chosen"))
            elif not chosen and name not in unhidden and sheet.visible != SheetVisibleEnum.Visible:
                message = f'it is hidden, so it is left out. To read it, give --sheet "{name}".'
                warning = Problem(message, file, name, severity="warning")
                grids.append(Grid(nothing, file, name, warnings=[warning], passed_over="hidden"))
            elif stray := formats(name).stray:
                message = (
                    f"cell {stray} lies far from the rest. Delete it, and save the workbook again."
                )
                grids.append(Grid(nothing, file, name, warnings=[Problem(message, file, name)]))
            else:
                grids.append(_grid(file, book, name, formats(name)))
    except (CalamineError, zipfile.BadZipFile) as error:
        message = "it cannot be opened as a workbook. It may be damaged or have a password."
        raise refusal(file, message) from error
    return grids


def _grid(file: str, book: CalamineWorkbook, name: str, formats: Formats) -> Grid:
    sheet = book.get_sheet_by_name(name)
    check_extent(file, sheet.total_height, sheet.total_width)
    values = sheet.to_python(skip_empty_area=False)
    rows = [[_text(value) for value in row] for row in values]
    shown = {
        (r, c): f"{100 * value:.13g}%"
        for r, c in formats.percents
        if r < len(values) and c < len(values[r]) and isinstance(value := values[r][c], int | float)
    }
    for (r, c), text in (shown | formats.errors).items():
        if r < len(rows) and c < len(rows[r]):
            rows[r][c] = text
    # A cell merged down holds for all its rows. One merged across is a title or a group's heading.
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merged.setdefault(left, []).extend(range(top + 2, bottom + 2))
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    warnings = [Problem(formats.doubt, file, name, severity="warning")] if formats.doubt else []
    return Grid(
        as_cells(file, rows),
        file,
        name,
        warnings=warnings,
        from_1904=formats.from_1904,
        merged=merged,
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits, so anything longer has already lost some.
        return f"{value:.15g}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return INVISIBLE.sub("", str(value))
