"""The projection that several views work from. It is made in the web process, with no fit of its own."""

import math
from functools import lru_cache
from typing import Any

from thalweg.components.figures import options as figures
from thalweg.components.views.page import Page
from thalweg.data.tables.tables import Source
from thalweg.data.workspaces.scenarios import Scenario, in_links
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment.what_if import FlowCurve
from thalweg.models.options import decision
from thalweg.models.options.canal import canals_of
from thalweg.models.options.options import species_for_options
from thalweg.models.options.plan import Projection
from thalweg.models.series.annual import abundance_sources
from thalweg.pages.filters.abundance_source import choose_source
from thalweg.pages.filters.canal import (
    FLOW_TODAY,
    choose_scale,
    scenario_of,
    uses_the_report,
    with_its_fits,
)


@lru_cache(maxsize=3)
def _inputs_in_words(plan: Projection) -> str:
    rows = figures.inputs(decision.inputs_table(plan)).frame.to_numpy()
    return "; ".join(f"{name} {value} [{origin}]" for name, value, origin in rows)


def _assumptions(page: Page, species: str, canal: str) -> dict[str, Any]:
    """As settings. They are chosen under What if?, and here they show as chips."""
    chosen: dict[str, Any] = {}
    sources = abundance_sources(page.tables, species)
    if uses_the_report(page, species, canal):
        scale, reach_km = choose_scale(page, refits=False)
        chosen |= {
            "curve": "published",
            "report_scale": scale * published_curve.REACH_KM / reach_km,
        }
        page.sources.append(Source("published", "Korman 2024, read from its rounded numbers"))
    elif canal != "none" and page.query.get("abundance_source") in sources[1:]:
        chosen["entrainment.abundance_source"] = choose_source(page, species, sources)
    if (name := f"baseline_{in_links(canal)}") in page.query:
        chosen["flow_today_m3s"] = page.slider(name, FLOW_TODAY, -1, (0, 1e6, 0.1), kind="number")
    return chosen


def plan_for(page: Page, species: str, canal: str, with_saved: bool = False) -> Projection:
    page.about = "options"
    with page.hidden():
        settings = _assumptions(page, species, canal)
    if with_saved:
        saved = (
            with_its_fits(scenario_of(each, page.tables), each, page.tables)
            for each in page.scenarios
        )
        settings["scenarios"] = [each for each in saved if each.species in ("", species)]
    result = page.result("options", species=species, canal=canal, **settings)
    plan: Projection = result.data
    request = result.request
    page.worked_out[request] = _inputs_in_words(plan)
    page.caution("alarm", *[fact.warning for fact in request.assumed])
    page.caution("doubt", *plan.warnings)
    return plan


def choose_plan(page: Page, with_saved: bool = False) -> Projection:
    species = page.species(species_for_options(page.tables))
    canals = {name: name for name in canals_of(page.tables, species)}
    canal = page.select("canal", "Canal", canals | {"none": "None"}) if canals else "none"
    return plan_for(page, species, canal, with_saved)


def _flow(page: Page, canal: str, curve: FlowCurve, today_m3s: float) -> float:
    own, flow = in_links(canal), today_m3s
    # Older links may give it as a change.
    if page.query.get("flow_as") == "percent":
        flow *= (
            1 + Page(page.tables, page.query).slider(f"change_{own}", "", 0, (-100, 100, 1)) / 100
        )
    bounds = (0, curve.most_m3s(today_m3s), 0.1)
    return page.slider(f"flow_{own}", f"{canal} flow", flow, bounds, "m³/s")


def choose_scenario(page: Page, plan: Projection, name: str) -> Scenario:
    """The editor's sliders."""
    today, now, chosen = plan.today, plan.today.option, dict[str, Any]()
    longest = 50 * (1 + math.floor(float(plan.fish.length_mm[:, -1].mean()) * 1.2 / 50))

    def length(limit: str, label: str) -> None:
        usual = getattr(now, limit) or 0
        if (
            mm := page.slider(limit, label, usual, (0, max(longest, usual), 10), "mm", zero="none")
        ) != usual:
            chosen[limit] = mm

    def change(name: str, label: str) -> float | None:
        return page.slider(name, label, 0, (-100, 100, 5), "%") / 100 or None

    if today.canal and today.canal.curve and today.flow_m3s is not None:
        flow = _flow(page, today.canal.name, today.canal.curve, today.flow_m3s)
        chosen["canal_flow_m3s"] = None if flow == today.flow_m3s else flow
    elif today.canal_loss.any():
        chosen["loss_change"] = change("loss", "Change in canal loss")
    if today.canal_loss.any():
        length("screened_from_mm", "Screen out fish from")
    if today.known["capture"].draws.any():
        chosen["angling_change"] = change("effort", "Change in angling")
        if (today.known["released"].draws < 1).any():
            length("min_length_mm", "Least size kept")
            length("max_length_mm", "Greatest size kept")
    if any(control.kind == "slider" for control in page.controls):
        with page.placed("folded"):
            if chosen.get("screened_from_mm", now.screened_from_mm):
                usual = 100 * now.screen_efficiency
                stopped = page.slider(
                    "stops", "The screen stops (%)", usual, (0, 100, 5), kind="number"
                )
                chosen["screen_efficiency"] = None if stopped == usual else stopped / 100
            chosen["cost"] = (
                page.slider("cost", "Cost", 0, (0, 1e13, 1000), kind="number", zero="none") or None
            )
    species = page.requests[0].settings.model_dump()["species"]
    canal = today.canal.name if today.canal else ""
    return Scenario(name=name, species=species, canal=canal, assumed=plan.assumed, **chosen)
