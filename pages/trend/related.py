"""What lies behind a trend: survival, and what else moves with the fish."""

from thalweg.components.figures import common_trends as common_figures
from thalweg.components.figures import survival as figures
from thalweg.components.figures.diagnostics import parameters
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, percent
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.models.common_trends.common_trends import RESULTS
from thalweg.models.survival.survival import survival_kind
from thalweg.pages.filters.species import choose_species


def survival(page: Page) -> None:
    species = page.species(species_in(page.tables.table(survival_kind(page.tables)).frame))
    page.switch(
        "survival.by_year",
        "Varies by year",
        page.result("survival", species=species).settings.by_year,
    )
    fit = page.result("survival", species=species).fit
    typical, shortest = fit.value("mean_survival"), fit.settings["min_length_mm"]
    fish = in_a_sentence(species)
    if shortest:
        fish += f" of {shortest:g} mm and over"
    page.answer = (
        f"In a typical year about {percent(typical.median)} of tagged {fish} survive and stay."
    )
    page.number("Annual survival", typical, percent)
    page.number("Chance of capture in a year", fit.value("mean_capture"), percent)
    page.fact("Recaptures in a later year", f"{fit.table('years')['seen_again'].sum():,.0f}")
    if fit.has("sigma_year"):
        yearly = fit.rows("survival")["median"]
        page.fact("From year to year", f"{percent(yearly.min())} to {percent(yearly.max())}")
    page.caution("note", "A fish that leaves for good or loses its tag counts as dead.")
    page.show(*figures.figures(fit), parameters(fit))


def common_trends(page: Page) -> None:
    offered = {
        name: result.label
        for name, result in RESULTS.items()
        if all(kind in page.tables for kind in result.tables)
    }
    usual = page.tables.settings.get("common-trends.results", "").split(",")
    with page.hidden(not offered):
        results = page.several("results", "This workspace's results", offered, usual)
    fit = page.result(
        "common-trends", results=results, species=choose_species(page) if results else None
    ).fit
    name = page.select("series", "Series", {name: name for name in common_figures.names(fit)})
    others = common_figures.partners(fit, name)
    closest = others.iloc[0]
    page.answer = (
        f"Over the long term, “{name}” moves most closely "
        f"{'with' if closest['together'] else 'against'} “{closest['other']}”."
    )
    if (correlations := others["correlation"].astype(float).abs()).notna().any():
        strongest = others.loc[correlations.idxmax()]
        page.fact(
            "Strongest short-term correlation", about(strongest["correlation"]), strongest["other"]
        )
    page.fact("Series", str(len(others) + 1))
    page.caution(
        "note",
        "This suggests where to look, and shows no cause. Among many series some match by chance.",
    )
    nearest = common_figures.fitted(
        fit, "nearest", f"{name} and the series most like it", [name, *others["other"][:3]]
    )
    page.show(
        nearest,
        *common_figures.figures(fit, name),
        common_figures.partner_table(fit, name),
        parameters(fit),
    )
