"""What if the canal took less water?"""

import numpy as np

from thalweg.components.figures import covariates as covariate_figures
from thalweg.components.figures import what_if as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import chance, percent
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Source
from thalweg.data.workspaces.scenarios import Scenario, in_links
from thalweg.models.core.result import Estimate
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment import what_if as curves
from thalweg.models.entrainment.covariates import FLOW
from thalweg.models.entrainment.entrainment import ALL, NONE
from thalweg.models.entrainment.same_sizes import EVERY_SIZE
from thalweg.models.entrainment.what_if import FlowChange, FlowCurve
from thalweg.models.options.canal import has_flows
from thalweg.models.options.saved import assumptions_of
from thalweg.models.series.annual import abundance_sources
from thalweg.pages.entrainment.losses import (
    choose_canal,
    loss_in_words,
    share_and_fish_lost,
    warn_of_simulated_flows,
)
from thalweg.pages.filters.abundance_source import choose_source, species_with_abundance
from thalweg.pages.filters.canal import FLOW_TODAY, REPORT, choose_scale, uses_the_report

EXTRAPOLATED = "This flow is outside those observed, so the curve is an extrapolation."
REPORTS_MEAN = (
    "The report's curve gives about 5% at average flow, but high-flow years lose so much more that "
    f"its mean is {percent(published_curve.MEAN_SHARE)}."
)


def _reports_curve(page: Page) -> tuple[FlowCurve, float]:
    """Also how many times the report's own loss it gives."""
    with page.placed("folded"):
        scale, reach_km = choose_scale(page, refits=False)
        usual = published_curve.DENSITY_PER_KM
        density = page.slider("density", "Fish per km", usual, (1, 1e6, 10), kind="number")
    page.sources.append(Source("published", "Korman 2024, read from its rounded numbers"))
    page.caution("alarm", REPORTS_MEAN)
    page.caution(
        "note",
        "The curve is read from the report's rounded numbers. The error of its level is derived "
        "here, from a mean of 14 years with the report's sigma, and from the expansion ratio's.",
    )
    return curves.published(density, reach_km, scale), scale * published_curve.REACH_KM / reach_km


def _own_curve(page: Page, species: str, canal: str) -> FlowCurve:
    """The page's first fit is then that of today's loss."""
    species_with_abundance(page)
    with page.placed("folded"):
        source = choose_source(page, species, abundance_sources(page.tables, species))
        chosen = {"species": species, "canal": canal, "abundance_source": source}
        chosen["size_class"] = EVERY_SIZE
        # Asks for the river's length where it is not known.
        _ = page.result("entrainment", **chosen).request
        choose_scale(page, refits=True)
    today, by_flow = page.result("entrainment", **chosen, covariate=NONE).fit, None
    if has_flows(page.tables, species, canal):
        warn_of_simulated_flows(
            page, by_flow := page.result("entrainment", **chosen, covariate=ALL).fit
        )
    if (curve := curves.through_todays_loss(today, by_flow)) is None:
        page.answer = f"These data cannot say what less water at {canal} would do for {in_a_sentence(species)}."
        page.links.append(
            ("Try a cut in the loss itself", "/options", {"view": "edit", "canal": canal})
        )
        if by_flow is None:
            raise InputError("It takes five years with salvage, abundance and the canal's flow.")
        page.show(covariate_figures.share_against(by_flow, FLOW))
        raise InputError(
            f"No effect of canal flow is supported: {curves.why_unsupported(by_flow, FLOW)}."
        )
    if curve.origin != "fitted":
        page.caution(
            "doubt", "These data show no effect of flow, so the curve has the report's slope."
        )
    if published_curve.is_for(species, canal):
        page.caution("note", REPORTS_MEAN)
    return curve


def choose_flow(page: Page) -> FlowChange:
    """Also gives the page its scenario, for saving."""
    species, canal = choose_canal(page)
    from_report, own = uses_the_report(page, species, canal), in_links(canal)
    if from_report:
        curve, report_scale = _reports_curve(page)
    else:
        curve, report_scale = _own_curve(page, species, canal), 1.0
    with page.placed("folded"):
        bounds = (0, curve.most_m3s(curve.usual_m3s), 0.1)
        today = page.slider(f"baseline_{own}", FLOW_TODAY, curve.usual_m3s, bounds, kind="number")
        years = {"average": "An average year", "any": "Any one year"}
        any_year = page.select("year_type", "For", years) == "any"
    modes, most = {"m3s": "Amount", "percent": "% change"}, curve.most_m3s(today)
    as_change = page.select("flow_as", "Flow as", modes) == "percent"
    with page.placed("main"):
        if as_change:
            change = page.slider(f"change_{own}", f"{canal} flow", 0, (-100, 100, 1), "%")
            flow = round(today * (1 + change / 100), 6)
        else:
            flow = page.slider(f"flow_{own}", f"{canal} flow", today, (0, most, 0.1), "m³/s")
    if flow and not curve.observed_m3s[0] <= flow <= curve.observed_m3s[1]:
        page.caution("alarm", EXTRAPOLATED, first=True)
    assumed = assumptions_of(next(iter(page.fits), None), curve, today, report_scale)
    page.scenario = Scenario(
        name="", species=species, canal=canal, canal_flow_m3s=flow, assumed=assumed
    )
    return FlowChange(species, canal, curve, flow, today, most, any_year)


def choose_limit(page: Page) -> float:
    return (
        page.slider("limit", "Limit on the share lost (%)", 10, (1, 50, 0.5), kind="number") / 100
    )


def what_if(page: Page) -> None:
    case, limit = choose_flow(page), choose_limit(page)
    share, lost = Estimate.of(case.share), Estimate.of(case.lost)
    if page.fits:
        share, lost = share_and_fish_lost(page, page.fits[0], [case.share, case.lost])
    if share.median > 0.95:
        raise InputError(
            "With these values the canal would take more fish than the river holds. "
            "The expansion ratio is too high, or the river too short."
        )
    flow = page.units.amount(case.flow, "m³/s", ".3g")
    loss = loss_in_words(share.median, case.species, next(iter(page.fits), None))
    page.answer = (
        f"At {flow} the {case.canal} canal would take {loss} "
        f"in {'any one' if case.any_year else 'an average'} year."
    )
    page.number("Share lost", share, percent)
    page.number("Fish lost", lost)
    if case.flow == case.baseline:
        page.fact("Fish saved", "None yet", "Move the flow slider")
    else:
        label, sign = ("Fish saved", 1) if np.median(case.saved) >= 0 else ("Extra fish lost", -1)
        today = page.units.amount(case.baseline, "m³/s")
        page.number(f"{label} against {today}", Estimate.of(sign * case.saved))
    highest = case.curve.highest_flow(limit, case.any_year, case.most)
    safe = (
        "no flow gives 90%"
        if highest is None
        else f"90% at {page.units.amount(highest, 'm³/s', '.1f')}"
    )
    page.fact(f"Chance of staying under {percent(limit)}", chance(case.chance_under(limit)), safe)
    page.caution(
        "note",
        "Flow is a season's mean, and today's starts at its long-run "
        "mean. Schedules with the same mean cannot be ranked.",
    )
    sent = {"view": "edit", "canal": case.canal, f"flow_{in_links(case.canal)}": f"{case.flow:.9g}"}
    # The link keeps what is assumed, even where an older one named it in another way.
    same = {"loss_from": REPORT} if case.curve.origin == "published" else {}
    page.links[:0] = [
        ("What would this flow do for the population?", "/options", sent | same),
        ("Compare saved scenarios under Options", "/options", {"canal": case.canal} | same),
    ]
    page.show(figures.flow_curve(case, limit))
