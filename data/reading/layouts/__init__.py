"""Files that are not one row per record under one header: agencies' layouts, and wide tables."""

from thalweg.data.reading.choices import Choices
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import Block
from thalweg.data.reading.layouts import fwmis, gauges, wide

_LAYOUTS = (
    fwmis.load_form,
    fwmis.export,
    gauges.usgs,
    gauges.hydat,
    gauges.day_by_month,
    gauges.flow_and_level,
    gauges.column_per_gauge,
    wide.by_occasion,
    wide.by_species,
    wide.by_year,
)


def special_blocks(grid: Grid, choices: Choices) -> list[Block]:
    """The tables of the first layout that recognises the grid, or none."""
    for layout in _LAYOUTS:
        blocks = [
            b for b in layout(grid, choices) if b.kind and choices.kind in (None, b.kind.name)
        ]
        if blocks:
            return blocks
    return []
