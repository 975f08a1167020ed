"""Index and snorkel programs, as views of the Abundance tab."""

import pandas as pd

from thalweg.components.figures import indexing as figures
from thalweg.components.figures import snorkel as snorkel_figures
from thalweg.components.figures.diagnostics import parameters
from thalweg.components.views.page import Page
from thalweg.components.views.tab import View
from thalweg.components.wording.words import about, percent, signed_percent, swing
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.models.core.changes import against_earlier_years
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.indexing.snorkel import ALL_RIVERS
from thalweg.pages.filters.abundance_source import choose_origin

STEPS = {
    "site-fidelity": ("fidelity", "Site fidelity"),
    "efficiency": ("efficiency", "Capture efficiency"),
    "observer-bias": ("observers", "Observer bias"),
}


def _fit(page: Page, analysis: str, kind: str) -> Fit:
    species = page.species(species_in(page.tables.table(kind).frame))
    if analysis == "count-abundance":
        choose_origin(page, species, analysis)
    return page.result(analysis, species=species).fit


def _stage(page: Page, fit: Fit) -> tuple[str, str]:
    """The chosen life stage, and those fish in words."""
    options = {stage: figures.stage_name(stage) for stage in figures.stages(fit)}
    stage = page.select("life_stage", "Life stage", options, "adult")
    fish = in_a_sentence(fit.settings["species"])
    return stage, fish if stage == "all" else f"{stage} {fish}"


def _latest(
    page: Page, fit: Fit, quantity: str, years: tuple[int, int], what: str, **where: str
) -> None:
    first, last = years
    latest = fit.value(quantity, year=last, **where)
    page.answer = f"In {last} there were about {about(latest.median)} {what}."
    page.number(f"In {last}", latest)
    surveyed = [year for year in fit.posterior.indexes["year"] if first <= year <= last]
    if len(surveyed) > 1:
        change = against_earlier_years(fit.draws(quantity, year=surveyed, **where))
        page.number("Against the earlier years' mean", Estimate.of(change), signed_percent)


def totals(page: Page) -> None:
    fit = _fit(page, "count-abundance", "captures")
    (stage, fish), years = _stage(page, fit), page.years(fit.rows("abundance")["year"])
    _latest(page, fit, "abundance", years, f"{fish} at the index sites", life_stage=stage)
    page.number("Fish per km", fit.value("density", year=years[1], life_stage=stage))
    if fit.has("count_multiplier"):
        page.number("Counted per fish caught", fit.value("count_multiplier", life_stage=stage))
    steps = {*fit.record.built_on, "site-fidelity"}
    page.links += [
        (f"Rests on: {label.lower()}", "/abundance", {"view": view})
        for name, (view, label) in STEPS.items()
        if name in steps
    ]
    page.show(*figures.count_figures(fit, years), parameters(fit))


def fidelity(page: Page) -> None:
    fit = _fit(page, "site-fidelity", "captures")
    stayed, effect = fit.value("fidelity"), fit.value("length_effect")
    by_length = (
        "Longer fish move more."
        if effect.upper < 0
        else "Shorter fish move more."
        if effect.lower > 0
        else "Length makes no clear difference."
    )
    page.answer = (
        f"About {percent(stayed.median)} of recaptured fish were at the site of their "
        f"last capture. {by_length}"
    )
    page.number("At the mean length", stayed, percent)
    page.fact("Recaptures", f"{len(fit.table('fish')):,}", "within a year")
    page.show(*figures.fidelity_figures(fit), parameters(fit))


def efficiency(page: Page) -> None:
    fit = _fit(page, "efficiency", "captures")
    stage, fish = _stage(page, fit)
    typical, sessions = fit.value("mean_efficiency", life_stage=stage), fit.table("sessions")
    page.answer = (
        f"A typical session catches about {percent(typical.median)} of the {fish} at a site."
    )
    page.number("Typical efficiency", typical, percent)
    page.number("Usual swing between sessions", fit.value("sigma_session", life_stage=stage), swing)
    page.fact(
        "Recaptures",
        f"{sessions.loc[sessions['life_stage'] == stage, 'recaptured'].sum():,}",
        "at the same site",
    )
    page.show(*figures.efficiency_figures(fit), parameters(fit))


def observers(page: Page) -> None:
    fit = _fit(page, "observer-bias", "boat_counts")
    rows = fit.rows("bias")
    worst: pd.Series = rows.loc[(rows["median"] - 1).abs().idxmax()]
    bias = fit.value("bias", observer=worst["observer"])
    if len(rows) > 1:
        least, most = percent(rows["median"].min()), percent(rows["median"].max())
        page.answer = f"Observers' estimates run at {least} to {most} of true length."
        page.number(f"Furthest out: {worst['observer']}", bias, percent)
    else:
        page.answer = (
            f"The one observer's estimates run at about {percent(bias.median)} of true length."
        )
        page.number("Estimated against true length", bias, percent)
    page.answer += " Counts are corrected for that before they are split into life stages."
    page.amount("Typical error (mm)", fit.rows("error_mm")["median"].median(), "of one estimate")
    page.fact("Lengths estimated", f"{fit.table('estimated')['count'].sum():,.0f}")
    page.show(*figures.observer_figures(fit), parameters(fit))


def snorkel(page: Page) -> None:
    fit, river = _fit(page, "snorkel", "snorkel_counts"), ALL_RIVERS
    fish, years = (
        f"age-1 {in_a_sentence(fit.settings['species'])}",
        page.years(fit.rows("density")["year"]),
    )
    if fit.has("abundance"):
        rivers = {ALL_RIVERS: "All"} | {
            name: name for name in fit.rows("abundance")["river"] if name != ALL_RIVERS
        }
        river = page.select("river", "River", rivers)
        _latest(
            page,
            fit,
            "abundance",
            years,
            fish if river == ALL_RIVERS else f"{fish} in {river}",
            river=river,
        )
        page.number("Fish per m, all banks", fit.value("density", year=years[1]))
    else:
        _latest(page, fit, "density", years, f"{fish} per m of bank")
    design = fit.table("designs").set_index("year").loc[years[1], "design"]
    page.number(
        f"Seen by a standard count in {years[1]}",
        fit.value("standard_efficiency", design=design),
        percent,
    )
    if fit.has("abundance") and "spawners" in page.tables:
        page.links.append(
            ("Use these totals as recruits", "/stock-recruitment", {"source": "snorkel"})
        )
    page.show(*snorkel_figures.figures(fit, river, years), parameters(fit))


# A program that has these tables opens on them.
LEADING = (
    View(
        "index",
        "Index totals",
        totals,
        ("captures", "sites"),
        ["count-abundance"],
        prominent_with="boat_counts",
        example="indexing",
    ),
    View(
        "snorkel",
        "Snorkel totals",
        snorkel,
        ("snorkel_counts",),
        ["snorkel"],
        prominent_with="snorkel_counts",
        example="indexing",
    ),
)
STEP_VIEWS = tuple(
    View(*STEPS[name], fill, needs, [name], prominent_with=None, example="indexing")
    for name, fill, needs in (
        ("site-fidelity", fidelity, ("captures",)),
        ("efficiency", efficiency, ("captures",)),
        ("observer-bias", observers, ("boat_counts", "captures")),
    )
)
