"""What python-docx lacks: fields, which Word keeps up to date, and bookmarks."""

from typing import Any

from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement


def element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(v) for key, v in attributes.items()})


def begin_field(paragraph: Any, instruction: str) -> None:
    code = element("instrText")
    code.set(qn("xml:space"), "preserve")
    code.text = f" {instruction} "
    begin, separate = (element("fldChar", fldCharType=kind) for kind in ("begin", "separate"))
    for part in (begin, code, separate):
        paragraph.add_run()._r.append(part)


def end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def add_field(paragraph: Any, instruction: str, shown: object = "") -> None:
    """Add a field, with what it shows until it is next worked out."""
    begin_field(paragraph, instruction)
    paragraph.add_run(str(shown))
    end_field(paragraph)


def bookmark(paragraph: Any, number: int) -> None:
    paragraph.runs[0]._r.addprevious(element("bookmarkStart", id=number, name=f"_Toc{number}"))
    paragraph._p.append(element("bookmarkEnd", id=number))


def link_to_bookmark(paragraph: Any, number: int, words: str) -> None:
    """Add a line of a table of contents: the words, and the page that the bookmark is on."""
    link = element("hyperlink", anchor=f"_Toc{number}")
    before = len(paragraph.runs)
    paragraph.add_run(f"{words}\t")
    add_field(paragraph, f"PAGEREF _Toc{number} \\h")
    link.extend([run._r for run in paragraph.runs[before:]])
    paragraph._p.append(link)


def update_fields_on_opening(document: Any) -> None:
    """Only a word processor knows the pages, so it is asked to fill them in."""
    compatibility = document.settings.element.find(qn("w:compat"))
    compatibility.addprevious(element("updateFields", val="true"))
