"""What if the canal took less water, and would it matter to the population?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.components.figures import covariates as covariate_figures
from thalweg.components.figures import what_if as figures
from thalweg.components.page import Page
from thalweg.components.plotting.plot import Axis, Listing
from thalweg.components.words import about, chance, percent, signed_percent, with_span
from thalweg.data.example import PUBLISHED
from thalweg.data.problems import InputError
from thalweg.data.species import species_name
from thalweg.data.tables import Source
from thalweg.models.arrays import Floats
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment import what_if as curves
from thalweg.models.entrainment.covariates import FLOW
from thalweg.models.entrainment.entrainment import ALL
from thalweg.models.runtime.result import Estimate
from thalweg.models.trend.projection import projected, release_mortality, relief
from thalweg.pages.entrainment.losses import choose_canal, warn_of_simulated_flows
from thalweg.pages.filters.abundance_source import choose_abundance

EXTRAPOLATED = "This flow is outside those observed, so the curve is an extrapolation."
# Cahill's angling: rainbow trout released in 50 km, July to September, and those of 250 mm and over there.
BOW_RELEASED, BOW_FISHED_POPULATION = 49_700, 20_700


@dataclass(frozen=True)
class Scenario:
    species: str
    canal: str
    curve: curves.FlowCurve
    flow: float
    baseline: float
    most: float
    any_year: bool

    @property
    def share(self) -> Floats:
        return self.curve.at(self.flow, self.any_year)

    @property
    def lost(self) -> Floats:
        return self.share * self.curve.population

    @property
    def saved(self) -> Floats:
        return self.curve.at(self.baseline, self.any_year) * self.curve.population - self.lost


def _curve(page: Page, species: str, canal: str, sensitivity: bool) -> curves.FlowCurve:
    offered = (
        {"published": "Published"}
        if (species, canal) == (published_curve.SPECIES, published_curve.CANAL)
        else {}
    )
    fitted = page.select("curve", "Curve", offered | {"fitted": "Fitted"}) == "fitted"
    source = choose_abundance(page, species, "all", show_size=False)[0] if fitted else {}
    usual_km = float(page.tables.settings.get("entrainment.reach_km", published_curve.REACH_KM))
    if fitted:
        # Asks for the river's length where it is not known.
        page.request("entrainment", **source, canal=canal)
    with page.hidden(not sensitivity):
        scale = page.slider(
            "entrainment.expansion_scale", "Expansion ratio", 1, (0.25, 3, 0.05), "×", refits=fitted
        )
        reach = page.slider(
            "entrainment.reach_km",
            "River length",
            usual_km,
            (1, max(300, 2 * usual_km), 1),
            "km",
            refits=fitted,
        )
        density = (
            0
            if fitted
            else page.slider(
                "density",
                "Fish per km",
                published_curve.DENSITY_PER_KM,
                (1, 1e6, 10),
                kind="number",
            )
        )
    if not fitted:
        page.sources.append(Source("published", "Korman 2024, read from its rounded numbers"))
        page.notes.append(
            "The curve is read from the report's rounded numbers. The error of its level is derived "
            "here: that of a mean of 14 years with the report's sigma of 0.78, and that of the "
            "expansion ratio (CV 0.33), which all years share. Numbers of fish are for "
            f"{density:g} per km over {reach:g} km; the report has "
            f"{published_curve.DENSITY_PER_KM:g} and {published_curve.REACH_KM:g}."
        )
        return curves.published(density, reach, scale)
    fit = page.fit("entrainment", **source, canal=canal, covariate=ALL)
    warn_of_simulated_flows(page, fit)
    if doubt := curves.why_unsupported(fit, FLOW):
        page.answer = f"These data cannot say what less water at {canal} would do for {species_name(species).lower()}."
        if FLOW in fit.table("covariates"):
            page.show(covariate_figures.share_against(fit, FLOW))
        raise InputError(f"No effect of canal flow is supported: {doubt}.")
    if fit.settings["expansion_error"] == "independent":
        page.notes.append(
            "As in the report, the expansion ratio's error averages out over the years here. If it was "
            "measured once, the intervals are wider: choose a shared error under Model."
        )
    return curves.fitted(fit)


def choose_scenario(page: Page, sensitivity: bool = True) -> Scenario:
    species, canal = choose_canal(page)
    curve = _curve(page, species, canal, sensitivity)
    most = float(np.ceil(1.15 * curve.observed_m3s[1]))
    # Each canal keeps its own flows.
    own = "".join(filter(str.isalnum, canal.lower()))
    baseline = page.slider(
        f"baseline_{own}", "Baseline m³/s", curve.usual_m3s, (0, most, 0.1), kind="number"
    )
    if page.select("flow_as", "Flow as", {"m3s": "m³/s", "percent": "% change"}) == "m3s":
        flow = page.slider(f"flow_{own}", f"{canal} flow", baseline, (0, most, 0.1), "m³/s")
    else:
        flow = min(
            most,
            baseline
            * (1 + page.slider(f"change_{own}", f"{canal} flow", 0, (-100, 100, 1), "%") / 100),
        )
    # The flow is the slider that people come for, so it stands first.
    page.controls.insert(0, page.controls.pop())
    any_year = (
        sensitivity
        and page.select("year_type", "For", {"average": "An average year", "any": "Any one year"})
        == "any"
    )
    if not curve.observed_m3s[0] <= flow <= curve.observed_m3s[1]:
        page.notes.insert(0, EXTRAPOLATED)
    return Scenario(species, canal, curve, flow, baseline, most, any_year)


def _limit(page: Page) -> float:
    return page.slider("limit", "Limit on the share lost", 10, (1, 50, 0.5), "%") / 100


def what_if(page: Page) -> None:
    case, limit = choose_scenario(page), _limit(page)
    share, lost = Estimate.of(case.share), Estimate.of(case.lost)
    page.answer = (
        f"At {case.flow:.3g} m³/s the {case.canal} canal would take about {percent(share.median)} of the river's "
        f"{species_name(case.species).lower()} in {'any one' if case.any_year else 'an average'} year."
    )
    page.number("Share lost", share, percent)
    page.number("Fish lost", lost)
    if case.flow == case.baseline:
        page.fact("Fish saved", "None yet", "Move the flow slider")
    else:
        label, sign = ("Fish saved", 1) if np.median(case.saved) >= 0 else ("Extra fish lost", -1)
        page.number(f"{label} against {case.baseline:g} m³/s", Estimate.of(sign * case.saved))
    under = float(np.mean(case.share < limit))
    page.fact(f"Chance of staying under {percent(limit)}", chance(under))
    highest = case.curve.highest_flow(limit, case.any_year, case.most)
    said = "No flow keeps" if highest is None else f"Up to {highest:.1f} m³/s keeps"
    page.answer += f" {said} under {percent(limit)} with 90% confidence."
    if not case.curve.fitted:
        page.notes.append(
            "The Losses view and the fitted curve use this workspace's own years "
            "and abundance, so their share can be far from the report's."
        )
    page.notes.append(
        "Flow is a season's mean, and the baseline starts at its long-run "
        "mean. Schedules with the same mean cannot be ranked."
    )
    page.show(figures.flow_curve(case.curve, case.flow, case.baseline, limit, case.most))


def does_it_matter(page: Page) -> None:
    case = choose_scenario(page, sensitivity=False)
    bow = case.species == "RNTR" and page.tables.table("salvage").source == PUBLISHED["salvage"]
    released = page.slider(
        "released", "Fish released", BOW_RELEASED * bow, (0, 1e8, 100), kind="number"
    )
    fished = page.slider(
        "fished", "Fish in that reach", BOW_FISHED_POPULATION * bow, (0, 1e9, 100), kind="number"
    )
    if released and not fished:
        raise InputError(
            "How many fish live in the reach where those were released? Give it above."
        )
    effort = page.slider("effort", "Change in angling", 0, (-100, 100, 5), "%") / 100
    mortality = page.slider("mortality", "Release mortality", 6, (0, 20, 0.5), "%") / 100
    additive = (
        page.slider("additive", "Deaths that add to natural ones", 50, (0, 100, 5), "%") / 100
    )
    with page.hidden(case.curve.fitted):
        source = choose_abundance(page, case.species, ">250", show_size=False)[0]
    slope = page.fit("trend", **source).draws("slope_autocorrelated")
    # The two fits are sampled apart, so their draws are paired at random.
    pairs = np.random.default_rng(0).integers(len(case.share), size=len(slope))
    canal = relief(case.curve.at(case.baseline), case.share, additive)[pairs]
    angled = release_mortality(released * np.array([1, 1 + effort]), mortality, fished or 1)
    angling = np.full(len(slope), relief(angled[0], angled[1], additive))
    changed = slope + canal + angling
    now, then = (projected(s, [5, 10]) for s in (slope, changed))
    page.answer = (
        f"Projected under these assumptions, the population in ten years is {percent(float(np.median(then[:, 1])))} "
        f"of today's, against {percent(float(np.median(now[:, 1])))} with no change."
    )
    page.number("In 5 years", Estimate.of(then[:, 0]), percent)
    page.number("In 10 years", Estimate.of(then[:, 1]), percent)
    page.fact(
        "Chance that it does not decline",
        chance(float(np.mean(changed >= 0))),
        f"{chance(float(np.mean(slope >= 0)))} with no change",
    )
    gains = [signed_percent(float(np.expm1(np.median(gain)))) for gain in (canal, angling)]
    page.fact("Gain a year from the canal", gains[0], f"from angling: {gains[1]}")
    page.notes.append(
        "None of the reports projects this. It assumes that the trend goes on, that only the change "
        f"from the baseline counts, and that angling kills {percent(float(angled[0]))} a year of the fish "
        "in the trend, as it does where anglers fish."
    )
    page.show(figures.projection(slope, changed))
    gain = {
        "Canal flow": np.expm1(canal),
        "Angling": np.expm1(angling),
        "Both": np.expm1(canal + angling),
    }
    page.show(
        figures.side_by_side(
            "gains",
            "What each change adds",
            "Change",
            Axis("Added growth a year", "percent", False),
            gain,
        )
    )


def compare(page: Page) -> None:
    cases, rows = {}, []
    for saved in page.scenarios:
        own = Page(page.tables, saved.query)
        try:
            cases[saved.name] = case = choose_scenario(own)
        except InputError as error:
            page.notes.append(f"{saved.name}: {error}")
            continue
        finally:
            page.requests += own.requests
        page.sources += own.sources
        page.fits += own.fits
        page.notes += [
            note for note in own.notes if note not in page.notes and note != EXTRAPOLATED
        ]
        page.notes += [f"{saved.name}: {EXTRAPOLATED}"] * (EXTRAPOLATED in own.notes)
        limit = _limit(own)
        rows.append(
            {
                "Scenario": saved.name,
                "Fish and canal": f"{species_name(case.species)}, {case.canal}",
                "Curve": "Fitted" if case.curve.fitted else "Published",
                "Year": "Any one" if case.any_year else "Average",
                "Flow (m³/s)": round(case.flow, 1),
                "Baseline (m³/s)": case.baseline,
                "Share lost": with_span(Estimate.of(case.share), percent),
                "Fish lost": with_span(Estimate.of(case.lost)),
                "Fish saved": with_span(Estimate.of(case.saved)),
                "Under the limit": f"{chance(float(np.mean(case.share < limit)))} (limit {percent(limit)})",
            }
        )
    if not cases:
        page.answer = (
            "There is no scenario to compare yet. Set one up under What if?, and save it there."
        )
        return
    best = min(cases, key=lambda name: np.median(cases[name].lost))
    lost = about(float(np.median(cases[best].lost)))
    page.answer = (
        f'Of {len(cases)} saved, "{best}" loses the fewest fish: about {lost} a year.'
        if len(cases) > 1
        else f'"{best}" loses about {lost} fish a year. Save another to compare.'
    )
    page.show(
        figures.side_by_side(
            "scenarios",
            "Fish lost in each scenario",
            "Scenario",
            Axis("Fish lost a year"),
            {n: c.lost for n, c in cases.items()},
        )
    )
    page.show(
        Listing(
            "scenario-table",
            "Scenarios side by side",
            "Medians with 95% intervals.",
            pd.DataFrame(rows),
            wide=True,
        )
    )
