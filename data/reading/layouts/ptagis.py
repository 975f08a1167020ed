"""PTAGIS's tag histories: a row for each marking, and for each read at an antenna."""

from dataclasses import replace

from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, having

_WHEN, _SITE = "Event Date Time Value", "Event Site Code Value"


def histories(grid: Grid, _: Choices) -> list[Block]:
    """Each of its sites is an array, and the markings are the releases."""
    if not (sheet := find_sheet(grid, having("Tag Code", _WHEN, _SITE))):
        return []
    sheet.pass_over(range(len(sheet.headings)))
    event = sheet.column("Event Type Name", use="which event it is")
    marks = Sheet(replace(sheet.block, rows=sheet.rows[event == "Mark"], left_out={}))
    sheet.block.leave_out(~event.isin(["Observation", ""]), "no read at an antenna")
    site, antenna = sheet.column(_SITE), sheet.column("Antenna ID")
    reads = {
        "Tag Code": ("tag", sheet.column("Tag Code")),
        _WHEN: ("time:mdy", sheet.column(_WHEN)),
        "Antenna ID": ("antenna", (site + " " + antenna).str.strip()),
        _SITE: ("array", site),
    }
    blocks = [sheet.as_block("detections", reads)] if len(sheet.rows) else []
    if len(marks.rows):
        released = marks.column("Event Release Date Time Value")
        columns = {
            "Tag Code": ("tag", marks.column("Tag Code")),
            _WHEN: ("date:mdy", released.mask(released == "", marks.column(_WHEN))),
            "Mark Species Name": ("species", marks.column("Mark Species Name")),
            _SITE: ("site", marks.column(_SITE)),
        }
        blocks.append(marks.as_block("releases", columns))
        blocks[-1].by_product = len(blocks) > 1
    return blocks
