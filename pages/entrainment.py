"""How many are lost to canals, and what if flows change?"""

import numpy as np

from thalweg.components.figures import entrainment as figures
from thalweg.components.figures.what_if import published_flow_curve
from thalweg.components.page import Page, Tab, View
from thalweg.components.words import about, percent, span
from thalweg.data.example import PUBLISHED
from thalweg.data.species import of_species, species_in, species_name
from thalweg.data.tables import Source
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment.salvage import expansion_for, salvage_by_year
from thalweg.models.runtime.result import Estimate
from thalweg.pages.abundance_source import choose_abundance

FLOWS_M3S = (5.0, 40.0)


def losses(page: Page) -> None:
    page.tables.require("salvage", "expansion")
    table = page.table("salvage")
    species = page.species(species_in(table.frame))
    canals = sorted(of_species(table.frame, species)["canal"].unique())
    canal = page.select("canal", "Canal", {name: name for name in canals})
    name = species_name(species).lower()

    page.table("expansion")
    expansion = expansion_for(page.tables, species, canal)
    salvage = salvage_by_year(page.tables, species, canal)
    page.answer = (
        f"The {canal} canal takes about {about(salvage['salvage'].mean() * expansion.ratio)} {name} "
        "a year, going by salvage alone. Their share of the population needs an abundance estimate."
    )
    page.show(figures.expanded_salvage(salvage, expansion.ratio, expansion.log_sd, canal))

    fit = page.fit("entrainment", **choose_abundance(page, species, "all")[0], canal=canal)
    share, lost = fit.value("mean_proportion"), fit.value("mean_entrained")
    page.answer = (
        f"In an average year the {canal} canal takes about {percent(share.median)} of the river's "
        f"{name} (95% interval {span(share, percent)})."
    )
    page.number("Share lost, average year", share, percent)
    page.number("Fish lost a year", lost)
    page.number("Variation between years (logit SD)", fit.value("sigma"))
    page.fact("Years fitted", str(len(fit.table("years"))), f"of {len(salvage)} with a rescue")
    if PUBLISHED["abundance"] in fit.sources and canal == published_curve.CANAL:
        page.notes.append(
            f"The report gives {percent(published_curve.MEAN_SHARE)}. Cahill's adults, used here, "
            "are a smaller population than the report's fish of all sizes, so the share comes out "
            "higher."
        )
    page.show(*figures.figures(fit), first=True)


def what_if(page: Page) -> None:
    curve = published_curve
    density = page.slider(
        "density", "Fish per km", curve.DENSITY_PER_KM, (1, 1e6, 10), kind="number"
    )
    reach = page.slider(
        "reach_km", "River length (km)", curve.REACH_KM, (1, 5000, 1), kind="number"
    )
    flow = page.slider(
        "flow", "Carseland canal flow", curve.MEAN_FLOW_M3S, (*FLOWS_M3S, 0.1), "m³/s"
    )
    shares = curve.share_lost(np.array([flow, curve.MEAN_FLOW_M3S]))
    share, lost = Estimate.of(shares[:, 0]), Estimate.of(shares[:, 0] * density * reach)
    page.sources.append(Source("published", "Korman 2024, read from its rounded numbers"))
    page.answer = (
        f"At {flow:g} m³/s the Carseland canal would take about {percent(share.median)} of the "
        f"river's rainbow trout in an average year: some {about(lost.median)} fish."
    )
    page.number("Share lost", share, percent)
    page.number("Fish lost", lost)
    saved = Estimate.of((shares[:, 1] - shares[:, 0]) * density * reach)
    page.number(f"Fish saved against {curve.MEAN_FLOW_M3S} m³/s", saved)
    page.notes.append(
        "The curve is read from the report's rounded numbers, which give no error for its level: "
        "the true intervals are wider. The report found no reliable flow effect for other species "
        "or for the Western canal."
    )
    page.show(published_flow_curve(flow, FLOWS_M3S))


TAB = Tab(
    "/entrainment",
    "Entrainment",
    "How many fish are lost to canals?",
    (
        View("losses", "Losses by year", losses, shows=["entrainment"]),
        View("what-if", "What if flows change?", what_if),
    ),
)
