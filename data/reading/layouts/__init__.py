"""Files that are not one row per record under one header: agencies' layouts, and wide tables."""

from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.dittos import fill_blocks
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import find_block
from thalweg.data.reading.layouts import (
    agencies,
    annual,
    annual_counts,
    fwmis,
    gauges,
    histories,
    load_form,
    occasions,
    passes,
    ptagis,
    readers,
    sites,
    summaries,
    usgs,
    wide,
)

_LAYOUTS = (
    load_form.load_form,
    fwmis.export,
    agencies.england,
    agencies.new_zealand,
    agencies.british_columbia,
    ptagis.histories,
    usgs.daily_values,
    usgs.water_data,
    gauges.hydat,
    gauges.day_by_month,
    gauges.flow_and_level,
    gauges.column_per_gauge,
    histories.by_group,
    histories.without_header,
    histories.by_occasion,
    summaries.mark_recapture,
    passes.by_pass,
    readers.by_reader,
    annual_counts.counts,
    wide.by_species,
    wide.by_year,
    annual.brood_table,
    annual.totals,
)


def blocks_in(grid: Grid, choices: Choices) -> list[Block]:
    """The tables of the first layout that recognises the grid, or else the plain one."""
    for layout in _LAYOUTS:
        blocks = _completed(layout(grid, choices), choices)
        if wanted := [b for b in blocks if b.kind and choices.kind in (None, b.kind.name)]:
            # A table that was asked for by name is no by-product.
            wanted[0].by_product = False
            return blocks if choices.kind == "captures" else wanted
    return _completed([find_block(grid, choices)], choices)


def _completed(blocks: list[Block], choices: Choices) -> list[Block]:
    for block in blocks:
        fill_blocks(block, choices)
    return sites.with_sites(occasions.in_figures(blocks, choices), choices)
