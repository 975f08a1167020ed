"""A briefing as a Word document."""

import io
import re
from collections.abc import Mapping
from typing import Any

import docx
import pandas as pd
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from thalweg.components.briefing import outline as blocks
from thalweg.components.briefing import word_fields as fields
from thalweg.components.briefing.content import Briefing

PAPERS_MM = {"a4": (210, 297), "letter": (215.9, 279.4)}
MARGIN_MM, TEXT_WIDTH_MM, MOST_HEIGHT_MM, LOGO_MM = 15, 180, 200, (50, 14)
# The limit on a property of the file. The title on the page can be of any length.
MOST_PROPERTY_CHARACTERS = 255
NO_PICTURE = "The picture is missing, because there was no Chrome to draw it."
# Points, colour, whether bold, and points of space above.
_STYLES = {
    "Normal": (9.5, "1F2933", False, 0),
    "Title": (18, "1F2933", True, 0),
    "Subtitle": (9.5, "4A5561", False, 0),
    "Heading 1": (13, "0B6A9F", True, 9),
    "Heading 2": (10.5, "0B6A9F", True, 7),
    "TOC Heading": (13, "0B6A9F", True, 0),
    "toc 1": (9.5, "1F2933", False, 0),
    "Answer": (9.5, "1F2933", True, 0),
    "Note": (9.5, "1F2933", False, 0),
    "List Bullet": (9.5, "1F2933", False, 0),
    "Warning": (8.5, "A33D00", True, 0),
    "Caption": (8, "4A5561", False, 2),
    "Cell": (8, "1F2933", False, 1),
    "Small": (8, "4A5561", False, 0),
    "Footer": (8, "4A5561", False, 0),
}


def _text(words: object) -> str:
    """Word's XML cannot hold control characters."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", str(words))


def _set_styles(styles: Any) -> None:
    for name, (points, colour, bold, above) in _STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The template's own fonts would win over a named one.
        style.element.get_or_add_rPr().clear()
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold = "Arial", Pt(points), bold
        font.color.rgb, font.italic = RGBColor.from_string(colour), name == "Note"
        spacing.space_before, spacing.line_spacing = Pt(above), 1
        spacing.space_after = Pt(1 if name == "Cell" else 3)
    for border in styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
        border.set(qn("w:color"), "C5CDD5")
    for name in ("toc 1", "Footer"):
        (tabs := styles[name].paragraph_format.tab_stops).clear_all()
        tabs.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)


def _new_document(briefing: Briefing) -> Any:
    document, title = docx.Document(), _text(briefing.title)
    _set_styles(document.styles)
    section, (width, height) = document.sections[0], PAPERS_MM[briefing.paper]
    section.page_width, section.page_height = Mm(width), Mm(height)
    section.left_margin = section.right_margin = Mm((width - TEXT_WIDTH_MM) / 2)
    section.top_margin = section.bottom_margin = Mm(MARGIN_MM)
    section.footer_distance = Mm(MARGIN_MM / 2)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{title[:90]}\t")
    fields.add_field(footer, "PAGE", 1)
    properties = document.core_properties
    properties.title, properties.comments = title[:MOST_PROPERTY_CHARACTERS], ""
    properties.author = _text(briefing.cover.author) or "Thalweg"
    if logo := briefing.cover.logo_bytes:
        _add_image(document.add_paragraph(), logo, LOGO_MM, "Logo")
    document.add_paragraph(title, "Title")
    document.add_paragraph(_text(briefing.lead), "Subtitle")
    return document


def _add_image(paragraph: Any, image: bytes, room_mm: tuple[float, float], words: str) -> None:
    shape = paragraph.add_run().add_picture(io.BytesIO(image), width=Mm(room_mm[0]))
    if (excess := shape.height / Mm(room_mm[1])) > 1:
        shape.width, shape.height = int(shape.width / excess), int(shape.height / excess)
    shape._inline.docPr.set("descr", _text(words))


def _words(holder: Any, words: blocks.Words) -> None:
    paragraph = holder.add_paragraph(_text(words.text), words.style)
    paragraph.paragraph_format.keep_with_next = words.keep


def _caption(holder: Any, caption: blocks.Numbered) -> None:
    paragraph = holder.add_paragraph(f"{caption.kind} ", "Caption")
    fields.add_field(paragraph, f"SEQ {caption.kind} \\* ARABIC", caption.number)
    paragraph.add_run(_text(f". {caption.lead}"))
    for run in paragraph.runs:
        run.bold = True
    paragraph.add_run(_text(f" {caption.guide}"))
    paragraph.paragraph_format.keep_with_next = caption.kind == "Table"


def _picture(holder: Any, picture: blocks.Picture, image: bytes | None, width_mm: float) -> None:
    paragraph = holder.add_paragraph(*([] if image else [NO_PICTURE, "Warning"]))
    paragraph.paragraph_format.keep_with_next = True
    if image:
        _add_image(paragraph, image, (width_mm, MOST_HEIGHT_MM), picture.description)
    _caption(holder, picture.caption)


def _widths(cells: pd.DataFrame, scale: float) -> list[float]:
    """Give each column room for its longest word, and share out the rest by the length of its cells."""
    least, wanted = [], []
    for name, values in cells.items():
        words = " ".join([str(name), *values]).split() or [""]
        least.append(4.5 + 1.55 * scale * min(20, max(map(len, words))))
        wanted.append(max(least[-1], 4.5 + 1.4 * scale * max(map(len, [*values, str(name)[:24]]))))
    spare, asked = TEXT_WIDTH_MM - sum(least), sum(wanted) - sum(least)
    if spare <= 0 or asked <= spare:
        return [width * TEXT_WIDTH_MM / sum(wanted) for width in wanted]
    return [low + (high - low) * spare / asked for low, high in zip(least, wanted, strict=True)]


def _new_table(document: Any, widths: list[float]) -> Any:
    table = document.add_table(0, len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    return table


def _new_row(table: Any) -> Any:
    row = table.add_row()
    row._tr.get_or_add_trPr().append(fields.element("cantSplit"))
    return row


def _table(document: Any, block: blocks.Table) -> None:
    if block.caption:
        _caption(document, block.caption)
    table = _new_table(document, _widths(block.cells, 1.2 if block.is_large else 1))
    cell_style = document.styles["Normal" if block.is_large else "Cell"].style_id
    table.style = "Table Grid"
    rows = [list(block.cells), *block.cells.to_numpy()]
    for number, values in enumerate(rows):
        row = _new_row(table)
        if not number:
            row._tr.trPr.append(fields.element("tblHeader"))
        first, *others = row.cells
        for cell, value in zip([first, *others], values, strict=True):
            paragraph = cell.paragraphs[0]
            # Looking a style up by name for every cell would take most of the time.
            paragraph._p.style = cell_style
            if cell is first and number < min(blocks.ROWS_KEPT, len(rows) - 1):
                paragraph.paragraph_format.keep_with_next = True
            paragraph.add_run(_text(value)).bold = not number or None
    document.add_paragraph(style="Cell")


def _beside(document: Any, block: blocks.Beside, image: bytes | None) -> None:
    left, right = _new_row(_new_table(document, [TEXT_WIDTH_MM / 2] * 2)).cells
    for words in block.words:
        _words(left, words)
    _picture(right, block.picture, image, TEXT_WIDTH_MM / 2 - 4)
    # A new cell comes with an empty paragraph.
    for cell in (cell for cell in (left, right) if len(cell.paragraphs) > 1):
        cell._tc.remove(cell.paragraphs[0]._p)
    for paragraph in right.paragraphs:
        paragraph.paragraph_format.keep_with_next = None


def _contents(document: Any, headings: Mapping[int, blocks.Heading]) -> None:
    document.add_paragraph("Contents", "TOC Heading").paragraph_format.page_break_before = True
    lines = [document.add_paragraph(style="toc 1") for _ in headings]
    fields.begin_field(lines[0], 'TOC \\o "1-1" \\h \\z')
    for line, (place, heading) in zip(lines, headings.items(), strict=True):
        fields.link_to_bookmark(line, place, _text(heading.text))
    fields.end_field(lines[-1])
    fields.update_fields_on_opening(document)


def write(briefing: Briefing, pictures: Mapping[int, bytes]) -> bytes:
    document, saved, outline = _new_document(briefing), io.BytesIO(), blocks.outline(briefing)
    for place, block in enumerate(outline):
        match block:
            case blocks.Heading():
                heading = document.add_heading(_text(block.text) or " ", block.level)
                heading.paragraph_format.page_break_before = block.new_page
                fields.bookmark(heading, place)
            case blocks.Words():
                _words(document, block)
            case blocks.Picture():
                _picture(document, block, pictures.get(block.position), TEXT_WIDTH_MM)
            case blocks.Table():
                _table(document, block)
            case blocks.Beside():
                _beside(document, block, pictures.get(block.picture.position))
            case blocks.Contents():
                _contents(document, blocks.contents(outline))
    document.save(saved)
    return saved.getvalue()
