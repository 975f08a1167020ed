"""The Growth views that need no ages."""

from dataclasses import replace

from thalweg.components.figures import sizes
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, precise, whole
from thalweg.components.wording.words import sizes as in_words
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.data.problems import listed
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.growth.condition import weight_at, yearly_condition
from thalweg.models.growth.tag_growth import growth_in_a_year
from thalweg.models.survey.sizes import class_labels
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.growth.choices import (
    AS_USUAL,
    NO_YEAR_LIKE_IT,
    judge_last_year,
    species_with,
    whole_number,
)


def _against_usual(page: Page, fit: Fit, size_class: str, span: tuple[int, int]) -> None:
    years, by_year = yearly_condition(fit, size_class, span)
    fish = f"{in_a_sentence(fit.settings['species'])} ({in_words(size_class)})"
    if word := judge_last_year(page, fit, years, by_year, "Lighter", "Heavier"):
        how = "as heavy as" if word == AS_USUAL else f"{word.lower()} than"
        page.answer = f"In {years[-1]}, {fish} were {how} usual for their length."
        page.tile = replace(page.numbers[0], label=f"Condition in {years[-1]}")
    else:
        latest = Estimate.of(by_year[:, -1])
        why = NO_YEAR_LIKE_IT if len(years) > 1 else "It takes an earlier year to judge that."
        page.answer = f"In {years[-1]}, {fish} had a condition of {latest.median:.2f}. {why}"
        page.number(f"Relative condition in {years[-1]}", latest, lambda value: f"{value:.2f}")


def _first_year(page: Page, fit: Fit, year: int) -> None:
    """A lone year has no usual weight to be set against, so its own is given."""
    length_mm = fit.settings["fixed_length_mm"]
    weight_g = Estimate.of(weight_at(fit, length_mm))
    shown = page.units.form("g")
    page.answer = (
        f"In {year} a {whole(length_mm)} mm {in_a_sentence(fit.settings['species'])} weighed "
        f"about {shown(weight_g.median)} {page.units.name('g')}. It takes a second year "
        "to judge that."
    )
    page.number(f"Weight at {whole(length_mm)} mm", weight_g, unit="g")


def condition(page: Page) -> None:
    species = species_with(page, "weight_g")
    settings = page.result("condition", species=species).settings
    size_class = page.size_class(list(dict.fromkeys(["all", *class_labels(settings.size_edges)])))
    with page.placed("folded"):
        page.switch("condition.drop_outliers", "Leave out typing errors", settings.drop_outliers)
    fit = page.result("condition", species=species).fit
    years = page.years(fit.rows("condition", size_class=size_class)["year"])
    own = None
    if page.switch("own_curve", "Your curve"):
        intercept = page.slider(
            "intercept",
            "Its ln a (g, mm)",
            round(fit.value("intercept").median, 2),
            (-30, 5, 0.01),
            kind="number",
        )
        own = (
            intercept,
            page.slider(
                "exponent",
                "Its exponent b",
                round(fit.value("exponent").median, 2),
                (1, 5, 0.01),
                kind="number",
            ),
        )
    if fit.rows("condition")["year"].nunique() > 1:
        _against_usual(page, fit, size_class, years)
    else:
        _first_year(page, fit, years[1])
    page.number("Length-weight exponent", fit.value("exponent"), lambda value: f"{value:.2f}")
    weighed = fit.table("spread")
    weighed = weighed[(weighed["size_class"] == size_class) & weighed["year"].between(*years)]
    page.fact("Fish weighed", whole(weighed["n"].sum()))
    page.fact("Likely typing errors", whole(len(fit.table("outliers"))), "in all years and sizes")
    page.show(*sizes.condition_figures(fit, size_class, years, own))
    show_a_covariate(page)


def tag_growth(page: Page) -> None:
    kind = (
        "captures"
        if "captures" in page.tables and "recaptures" not in page.tables
        else "recaptures"
    )
    species = page.species(species_in(page.tables.table(kind).frame))
    fit = page.result("tag-growth", species=species).fit
    years = page.years(fit.rows("k")["year"]) if fit.has("sigma_year") else sizes.ALL_YEARS
    fish = fit.table("fish")
    start = float(about(fish["release_length_mm"].median()).replace(",", ""))
    gain = Estimate.of(growth_in_a_year(fit, start))
    shown = page.units.form("mm")
    page.answer = (
        f"A {whole(start)} mm {in_a_sentence(species)} grows about "
        f"{shown(gain.median)} {page.units.name('mm')} in a typical year."
    )
    page.number(f"A year's growth from {whole(start)} mm", gain, unit="mm")
    page.number("Full-grown length (mm)", fit.value("linf"), precise)
    page.number("Growth rate K", fit.value("typical_k"))
    page.fact("Recaptures", whole(fish["release_year"].fillna(years[0]).between(*years).sum()))
    page.show(*sizes.tag_figures(fit, years))


def length_modes(page: Page) -> None:
    species = species_with(page, "length_mm")
    usual = page.result("length-mixture", species=species).settings.ages
    classes = whole_number(page, "ages", "Age classes", list(range(2, 9)), usual)
    fit = page.result("length-mixture", species=species, ages=classes).fit
    years = page.years(fit.table("bins")["year"])
    cutoffs = fit.rows("mean_cutoff")
    edges = [round(value) for value in cutoffs["median"]]
    page.answer = (
        f"Going by length alone, the age classes of {in_a_sentence(species)} "
        f"part at about {listed(map(page.units.form('mm', whole), edges))} {page.units.name('mm')}."
    )
    for row in list(cutoffs.itertuples())[:4]:
        page.number(
            f"Age {row.age} ends at (mm)", Estimate(row.median, row.lower, row.upper), whole
        )
    if "sites" in page.tables:
        page.links.append(
            (
                "Use these as size edges for abundance",
                "/abundance",
                {"abundance.size_edges": ",".join(map(str, edges))},
            )
        )
    page.show(*sizes.mixture_figures(fit, years))
