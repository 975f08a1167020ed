"""Losses year by year, and the flows and lengths behind them."""

import numpy as np
import pandas as pd

from thalweg.components.figures import covariates as covariate_figures
from thalweg.components.figures import entrainment as figures
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, chance, percent, sizes, swing, whole
from thalweg.data.examples.example import PUBLISHED, published_comparison
from thalweg.data.kinds.species import in_a_sentence, of_species, species_in
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Source
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.entrainment import length_frequencies, published_curve
from thalweg.models.entrainment.covariates import (
    DESCRIPTIONS,
    FLOW,
    covariate_kinds,
    covariates_for,
    daily_flows,
    label,
)
from thalweg.models.entrainment.entrainment import ALL, NONE
from thalweg.models.entrainment.salvage import (
    expansion_for,
    salvage_by_year,
    with_the_ratios_error,
)
from thalweg.models.entrainment.same_sizes import EVERY_SIZE, can_scale, is_scaled, is_upper_bound
from thalweg.models.entrainment.what_if import covariate_curve, model_draws, why_unsupported
from thalweg.models.series.annual import abundance_sources
from thalweg.pages.filters.abundance_source import (
    choose_estimates,
    choose_source,
    species_with_abundance,
)


def choose_canal(page: Page, kind: str = "salvage") -> tuple[str, str]:
    frame = page.tables.table(kind).frame
    species = page.species(species_in(frame))
    return species, page.select(
        "canal", "Canal", {n: n for n in sorted(of_species(frame, species)["canal"].unique())}
    )


def _choose_abundance(page: Page, species: str, canal: str) -> dict[str, object]:
    """A size class is on offer only where the salvage's lengths can match it."""
    species_with_abundance(page)
    source = choose_source(page, species, abundance_sources(page.tables, species))
    if can_scale(page.tables, species, canal, source):
        return choose_estimates(page, species, source, EVERY_SIZE)[0]
    page.query = {name: value for name, value in page.query.items() if name != "size_class"}
    chosen = choose_estimates(page, species, source, EVERY_SIZE, show_size=False)[0]
    return chosen | {"size_class": EVERY_SIZE}


def _choose_years(page: Page, species: str, canal: str) -> dict[str, object]:
    """Return only what differs from all years, so that the usual fit is the one that other views use."""
    years = salvage_by_year(page.tables, species, canal)["year"]
    first, last = page.years(years)
    with page.placed("folded"):
        left_out = page.several("exclude_years", "Years left out", {str(y): str(y) for y in years})
    chosen = {"first_year": first > years.min() and first, "last_year": last < years.max() and last}
    return {name: value for name, value in (chosen | {"exclude_years": left_out}).items() if value}


def share_and_fish_lost(page: Page, fit: Fit, draws: list[Floats]) -> list[Estimate]:
    """Return the share and the fish lost. A lone ratio's own error widens both, unless the link says not."""
    share, lost = map(Estimate.of, draws)
    if fit.has("ratio_variation") or fit.settings["expansion_error"] == "shared":
        return [share, lost]
    with page.hidden():
        is_the_reports = page.switch("reports_range", "Without the ratio's own error")
    if is_the_reports:
        return [share, lost]
    page.links.append(
        ("The report's range", "/entrainment", {**page.query, "reports_range": "true"})
    )
    page.caution(
        "note",
        "The ranges include the error of the one measured ratio. The report, figures and chances do not.",
    )
    expansion = expansion_for(page.tables, fit.settings["species"], fit.settings["canal"])
    wide_share, wide_lost = (Estimate.of(with_the_ratios_error(each, expansion)) for each in draws)
    return [
        Estimate(share.median, wide_share.lower, min(wide_share.upper, 1)),
        wide_lost._replace(median=lost.median),
    ]


def loss_in_words(share: float, species: str, fit: Fit | None, whose: str = "the") -> str:
    """Word a share, as in "about 3% of the brown trout over 250 mm".

    `fit` is the entrainment fit that the share rests on, if there is one.
    """
    how_near = "at most about" if fit and is_upper_bound(fit) else "about"
    which = f" {sizes(fit.settings['size_class'])}" if fit and is_scaled(fit) else ""
    return f"{how_near} {percent(share)} of {whose} {in_a_sentence(species)}{which}"


def warn_of_simulated_flows(page: Page, fit: Fit) -> None:
    if any(source.table == "flows" and source.kind == "simulated" for source in fit.record.sources):
        page.caution(
            "note",
            "These flows were simulated to give the published effect. An effect fitted to them shows "
            "how the tool works, and is no evidence about the Bow.",
        )


def _covariate_names(page: Page, canal: str) -> list[str]:
    try:
        return list(covariates_for(page.tables, canal).values)
    except InputError:
        return []


def by_year(page: Page) -> None:
    page.tables.require("salvage", "expansion")
    species, canal = choose_canal(page)
    page.table("salvage")
    page.table("expansion")
    name, expansion = in_a_sentence(species), expansion_for(page.tables, species, canal)
    salvage = salvage_by_year(page.tables, species, canal)
    page.answer = (
        f"The {canal} canal takes about {about(salvage['salvage'].mean() * expansion.ratio)} {name} a "
        "year, by salvage alone. Their share is not known yet."
    )
    page.show(
        figures.expanded_salvage(salvage, expansion.ratio, expansion.log_sd, canal),
        figures.salvage_table(page.tables.table("salvage").frame),
        sources=list(page.sources),
    )

    source, names = _choose_abundance(page, species, canal), _covariate_names(page, canal)
    covariate = (
        page.select("covariate", "Covariate", {NONE: "None"} | {n: label(n) for n in names})
        if names
        else NONE
    )
    source |= _choose_years(page, species, canal)
    fit = page.result(
        "entrainment", **source, canal=canal, covariate=NONE if covariate == NONE else ALL
    ).fit
    if covariate != NONE and covariate not in fit.table("covariates"):
        raise InputError(f"{covariate} does not vary over the years fitted.")
    draws = [model_draws(fit, name, covariate) for name in ("mean_proportion", "mean_entrained")]
    share, lost = share_and_fish_lost(page, fit, draws)
    loss = loss_in_words(share.median, species, fit, whose="the river's")
    page.answer = f"In an average year the {canal} canal takes {loss}."
    page.number("Share lost, average year", share, percent)
    page.number("Fish lost a year", lost)
    yearly = covariate_figures.model_rows(fit, "proportion", covariate)["median"]
    page.fact("From year to year", f"{percent(yearly.min())} to {percent(yearly.max())}")
    which = f", {sizes(fit.settings['size_class'])}" if is_scaled(fit) else ""
    when = "a year at most" if is_upper_bound(fit) else "a year"
    page.lead_with(f"Lost to {canal} canal{which}", share, percent, when)
    if fit.has("ratio_variation"):
        page.number("The ratio varies by", fit.value("ratio_variation"), swing)
    page.fact("Years fitted", str(len(fit.table("years"))), f"of {len(salvage)} with a rescue")
    if PUBLISHED["abundance"] in fit.sources and canal == published_curve.CANAL:
        page.caution(
            "note",
            f"The report gives {percent(published_curve.MEAN_SHARE)}. Cahill's adults, used here, are a "
            "smaller population than the report's fish of all sizes, so the share comes out higher.",
        )
    warn_of_simulated_flows(page, fit)
    page.show(
        figures.share_history(fit, covariate),
        figures.share_by_year(fit, covariate),
        figures.numbers_by_year(fit, covariate),
        first=True,
    )


def covariates(page: Page) -> None:
    species, canal = choose_canal(page)
    source = _choose_abundance(page, species, canal)
    names = {name: label(name) for name in covariates_for(page.tables, canal).values}
    name = page.select("covariate", "Covariate", names, FLOW)
    source |= _choose_years(page, species, canal)
    fit = page.result("entrainment", **source, canal=canal, covariate=ALL).fit
    compared = fit.table("comparison").set_index("covariate")
    if name not in compared.index:
        raise InputError(f"{name} does not vary over the years fitted.")
    doubt, effect = why_unsupported(fit, name), fit.value("effect", covariate=name)
    what = label(name)
    verdict = (
        f"No effect is supported: {doubt}."
        if doubt
        else f"Higher values go with {'more' if effect.median > 0 else 'fewer'} fish lost."
    )
    page.answer = f"{what}. {verdict}"
    usual, spread = fit.table("covariates")[name].agg(["mean", "std"])
    low, high = covariate_curve(fit, name, np.array([usual - spread, usual + spread])).T
    page.number("Share lost when it is low", Estimate.of(low), percent)
    page.number("When it is high", Estimate.of(high), percent)
    page.fact("Chance that more of it loses more", chance(compared.loc[name, "prob_positive"]))
    supported = [n for n in compared.index[1:] if not why_unsupported(fit, n)]
    page.fact("Covariates supported", f"{len(supported)} of {len(compared) - 1}")
    warn_of_simulated_flows(page, fit)
    page.caution(
        "note",
        f"Picking the best of {len(compared) - 1} covariates on {len(fit.table('years'))} years overstates the winner.",
    )
    page.show(covariate_figures.share_against(fit, name), covariate_figures.effects(fit))
    page.show(covariate_figures.against_null(fit, name), covariate_figures.comparison(fit))
    if PUBLISHED["salvage"] in fit.sources:
        page.show(
            covariate_figures.published_comparison(published_comparison(canal, species)),
            sources=[Source("published", "Korman 2024, Tables 3 and A2.1")],
        )


def flows(page: Page) -> None:
    page.tables.require("flows", "canals")
    gauges, canals = page.table("flows"), page.table("canals")
    canal = page.select("canal", "Canal", {name: name for name in canals.frame["canal"]})
    found = covariates_for(page.tables.only(["flows", "canals"]), canal)
    first, last = page.years(found.values.index)
    values, names = found.values.loc[first:last], {name: label(name) for name in DESCRIPTIONS}
    name, other = (
        page.select("covariate", "Covariate", names, FLOW),
        page.select("other", "Against", names),
    )
    page.answer = (
        f"While it operates, the {canal} canal carries {values[FLOW].mean():.1f} m³/s in an average "
        f"year: {percent(values['CBQ_4-10'].mean())} of the river."
    )
    least, mean, most = values[FLOW].agg(["min", "mean", "max"])
    page.fact("Mean canal flow", f"{mean:.1f} m³/s", f"{least:.1f} to {most:.1f} m³/s")
    page.amount("Mean river flow (m³/s)", values["BQ_4-10"].mean())
    page.fact("Days of diversion", whole(values["DoD_Tot"].mean()), "in an average year")
    if found.incomplete:
        page.caution("note", f"Left out for over 10% of days missing: {listed(found.incomplete)}.")
    if covariate_kinds(page.tables) == ["covariates"]:
        page.caution("note", "The models use the covariates table, not these flows.")
    page.show(
        covariate_figures.by_year(values, name),
        covariate_figures.correlations(values),
        covariate_figures.pair(values, name, other),
    )
    page.show(
        covariate_figures.hydrographs(daily_flows(gauges, canals, canal), values.tail(24), canal),
        Listing(
            "covariates",
            "The covariates",
            "Each is a year's value.",
            pd.DataFrame(names.items(), columns=["Name", "Meaning"]),
        ),
    )


def lengths(page: Page) -> None:
    page.tables.require("salvage_lengths", "salvage", "captures")
    species, canal = choose_canal(page, "salvage_lengths")
    rescued = of_species(page.table("salvage_lengths").frame, species).query("canal == @canal")
    river = of_species(page.table("captures").frame, species).dropna(subset="length_mm")
    both = set(rescued["year"]) & set(river["year"])
    first, last = page.years(both)
    rescued, river = (
        rows[rows["year"].isin(both) & rows["year"].between(first, last)]
        for rows in (rescued, river)
    )
    page.table("salvage")
    weights = length_frequencies.corrected_counts(
        rescued, salvage_by_year(page.tables, species, canal)
    )
    in_canal = length_frequencies.frequencies(rescued["length_mm"], weights)
    in_river = length_frequencies.frequencies(
        river["length_mm"], river["count"].fillna(1).astype(float)
    )
    small = [percent(shares[shares.index < 200].sum()) for shares in (in_canal, in_river)]
    page.answer = f"Fish up to 200 mm make up {small[0]} of the salvage, and {small[1]} of the river survey's catch."
    page.fact(
        "Measured in the canal",
        whole(rescued["count"].fillna(1).sum()),
        f"standing for {whole(weights.sum())}",
    )
    page.fact("Measured in the river", whole(len(river)))
    page.caution(
        "note", "Electrofishing catches few small fish, so the river's catch is not its population."
    )
    page.show(figures.length_frequencies(in_river, in_canal))
