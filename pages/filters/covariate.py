"""The filter that draws a covariate, such as summer flow, along a figure's years."""

from dataclasses import replace
from functools import lru_cache

from thalweg.components.plotting.plot import Axis, Plot
from thalweg.components.plotting.theme import GREY
from thalweg.components.views.page import Page
from thalweg.data.tables.streams import only_stream
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.drivers import candidates
from thalweg.models.drivers.candidates import Candidate
from thalweg.models.drivers.drivers import DriversSettings, is_southern

NONE = "none"


@lru_cache(maxsize=16)
def _candidates(given: tuple[Table, ...], stream: str, southern: bool) -> dict[str, Candidate]:
    tables = Tables(given)
    station = next(iter(candidates.river_stations(tables)), None) if "flows" in tables else None
    found, _ = candidates.from_readings(tables, station, DriversSettings().warm_c, southern)
    found += candidates.from_covariates(tables, stream) if "covariates" in tables else []
    return {each.name: each for each in found if len(each.values)}


def show_a_covariate(page: Page) -> None:
    """Offer the workspace's covariates. The chosen one gets a panel beneath the main figure."""
    kinds = [kind for kind in (*candidates.KINDS, "canals") if kind in page.tables]
    stream = page.tables.stream or only_stream(page.tables)
    found = _candidates(tuple(map(page.tables.table, kinds)), stream, is_southern(page.tables))
    if not found or not isinstance(main := page.exhibits[0], Plot) or main.x.kind != "year":
        return
    with page.placed("folded"):
        name = page.select(
            "covariate", "Covariate", {NONE: "None"} | {name: name for name in found}
        )
    if name == NONE:
        return
    years = [year for layer in main.layers for year in layer.x]
    values = found[name].values.sort_index().loc[min(years) : max(years)]
    if values.empty:
        page.caution("alarm", f"“{name}” has no value in these years.")
        return
    for kind in kinds:
        page.table(kind)
    above = [replace(layer, style=layer.style | {"panel": main.y.heading}) for layer in main.layers]
    both = replace(main, layers=above, y=Axis("", from_zero=main.y.from_zero), shared_y=False)
    title = f"{name} ({found[name].unit})" if found[name].unit else name
    both.add("bars", name, values.index, values, colour=GREY, light=True, panel=title, legend=False)
    page.exhibits[0] = both
