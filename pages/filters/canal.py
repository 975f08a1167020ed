"""What is assumed of a canal's loss. What if? and Options read it from the link in the same way."""

from thalweg.components.views.page import Page, Query
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.scenarios import Scenario, from_link, in_links
from thalweg.data.workspaces.storage import Saved
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment.same_sizes import EVERY_SIZE
from thalweg.models.options.canal import canals_of
from thalweg.models.options.options import species_for_options
from thalweg.models.options.saved import settings_in_force
from thalweg.models.options.settings import CURVES
from thalweg.models.series.annual import abundance_sources

OWN, REPORT = "own", "report"
FLOW_TODAY = "Canal flow today (m³/s)"


def uses_the_report(page: Page, species: str, canal: str) -> bool:
    """The workspace's own fit comes first, wherever there can be one."""
    if not published_curve.is_for(species, canal):
        return False
    offered = {OWN: CURVES["fitted"]} if abundance_sources(page.tables, species) else {}
    offered[REPORT] = CURVES["published"]
    # Older links name it as `curve`.
    usual = REPORT if page.query.get("curve") == "published" else None
    return page.select("loss_from", "Loss from", offered, usual) == REPORT


def choose_scale(page: Page, refits: bool) -> tuple[float, float]:
    """The expansion ratio against its usual value, and the river's length."""
    kept = page.tables.settings
    usual_km = float(kept.get("entrainment.reach_km", published_curve.REACH_KM))
    usual_scale = float(kept.get("entrainment.expansion_scale", 1))
    lengths = (1, max(300, 2 * usual_km), 1)
    return (
        page.slider(
            "entrainment.expansion_scale",
            "Expansion ratio",
            usual_scale,
            (0.25, 3, 0.05),
            "×",
            refits=refits,
        ),
        page.slider("entrainment.reach_km", "River length", usual_km, lengths, "km", refits=refits),
    )


def scenario_of(saved: Saved, tables: Tables) -> Scenario:
    if saved.scenario:
        return saved.scenario.model_copy(update={"name": saved.name})
    species = saved.query.get("species") or next(iter(species_for_options(tables)), "")
    query = {**saved.query, "species": species}
    return from_link(saved.name, query, saved.path == "/entrainment", canals_of(tables, species))


def with_its_fits(scenario: Scenario, saved: Saved, tables: Tables) -> Scenario:
    """An earlier release did not keep a scenario's fits, so they are worked out from its link."""
    if scenario.assumed.fits or scenario.assumed.curve or not scenario.canal:
        return scenario
    which = {"species": scenario.species or None, "canal": scenario.canal, "size_class": EVERY_SIZE}
    if (source := saved.query.get("abundance_source")) in ("survey", "table"):
        which["abundance_source"] = source
    try:
        request = Page(tables, saved.query).result("entrainment", **which).request
    except InputError:
        return scenario
    requests = (request, *request.needs.values())
    fits = settings_in_force({each.name: each.settings.model_dump() for each in requests})
    return scenario.model_copy(
        update={"assumed": scenario.assumed.model_copy(update={"fits": fits})}
    )


def way_back(saved: Saved, tables: Tables) -> Query:
    """The link's parameters that show a scenario as it was saved."""
    scenario, query = scenario_of(saved, tables), dict(saved.query)
    if saved.scenario:
        return query
    if scenario.assumed.curve:
        query["loss_from"] = REPORT
    # In the option editor, a baseline was only the flow from which its slider started.
    if saved.path == "/options" and query.pop(f"baseline_{in_links(scenario.canal)}", ""):
        query[f"flow_{in_links(scenario.canal)}"] = f"{scenario.canal_flow_m3s:g}"
    return query


def _lacks_its_curve(path: str, query: Query) -> bool:
    is_what_if = path == "/entrainment" and query.get("view") in ("what-if", "matter")
    return is_what_if and "loss_from" not in query


def with_its_curve(path: str, query: Query) -> Query:
    """A link to be stored, which names its curve so as not to be taken for an older one."""
    if not _lacks_its_curve(path, query):
        return query
    return {**query, "loss_from": REPORT if query.get("curve") == "published" else OWN}


def as_picked(saved: Saved) -> Query:
    """An older item of a briefing keeps the report's curve, on which What if? then opened."""
    older = saved.scenario is None and _lacks_its_curve(saved.path, saved.query)
    if older and saved.query.get("curve") != "fitted":
        return {**saved.query, "loss_from": REPORT}
    return saved.query
