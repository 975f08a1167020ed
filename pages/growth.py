"""How are fish growing?"""

import numpy as np

from thalweg.components.figures import ages, sizes
from thalweg.components.page import Page, Tab, View
from thalweg.components.words import about, percent, precise, signed_percent, span, whole
from thalweg.components.words import sizes as in_words
from thalweg.data.problems import MissingTablesError, listed
from thalweg.data.species import species_in, species_name
from thalweg.models.abundance.sizes import class_labels
from thalweg.models.growth.ageing_error import aged_twice
from thalweg.models.growth.growth import length_at
from thalweg.models.runtime.result import Estimate

FISH = ("captures",)


def _species(page: Page, *columns: str) -> str:
    """Those with something in any of these columns come first."""
    frame = page.tables.table("captures").frame
    having = species_in(frame[frame[list(columns)].notna().any(axis=1)])
    return page.species(list(dict.fromkeys([*having, *species_in(frame)])))


def _choice(page: Page, name: str, label: str, values: list[int], default: int) -> int:
    return int(page.select(name, label, {str(value): str(value) for value in values}, str(default)))


def length_at_age(page: Page) -> None:
    species = _species(page, "age", "scale_age", "otolith_age")
    fit = page.fit("growth", species=species)
    fish = fit.table("fish")
    first, last = page.years(fish["year"])
    years = sorted(year for year in set(fish["year"]) if first <= year <= last)
    whole_ages = fish.groupby((fish["age"] // 1).astype(int))["count"].sum()
    age = _choice(page, "age", "Age", list(whole_ages.index), whole_ages.iloc[1:].idxmax())
    lengths = np.hstack([length_at(fit, year, np.array([age])) for year in years])
    latest = Estimate.of(lengths[:, -1])
    page.answer = (
        f"In {last} an age-{age} {species_name(species).lower()} averaged "
        f"{whole(latest.median)} mm ({span(latest, whole)})."
    )
    page.number(f"Length at age {age} in {last} (mm)", latest, whole)
    if len(years) > 1:
        change = Estimate.of(lengths[:, -1] / lengths[:, :-1].mean(axis=1) - 1)
        word = (
            "shorter than"
            if change.upper < 0
            else "longer than"
            if change.lower > 0
            else "about the same as"
        )
        page.answer += f" That is {word} the mean of the earlier years."
        page.number("Against the earlier years", change, signed_percent)
    for quantity, label, form in (("linf", "Asymptotic length (mm)", precise), ("k", "K", about)):
        row = ages.by_year(fit, quantity, [last]).iloc[0]
        page.number(f"{label} in {last}", Estimate(row["median"], row["lower"], row["upper"]), form)
    page.show(*ages.growth_figures(fit, years, age))


def composition(page: Page) -> None:
    species = _species(page, "age", "scale_age", "otolith_age")
    fit = page.fit("age-composition", species=species)
    aged = fit.table("aged")
    years = sorted(set(aged["year"]), reverse=True)
    year = _choice(page, "year", "Year", years, years[0])
    size_class = page.size_class(class_labels(fit.settings["size_edges"]))
    commonest = (
        fit.rows("proportion", year=year, method="growth curve", size_class=size_class)
        .nlargest(1, "median")
        .iloc[0]
    )
    share = Estimate(commonest["median"], commonest["lower"], commonest["upper"])
    page.answer = (
        f"In {year} about {percent(share.median)} of the fish "
        f"{in_words(size_class)} were age {commonest['age']}."
    )
    if len(fit.rows("recruitment", year=year)):
        recruits = fit.value("recruitment", year=year)
        usual = about(fit.rows("recruitment")["median"].mean())
        page.answer = (
            f"In {year} there were about {about(recruits.median)} age-1 fish per km "
            f"({span(recruits)}), against {usual} in an average year."
        )
        page.number("Age-1 fish per km", recruits)
    page.number(f"Age {commonest['age']}, of fish {in_words(size_class)}", share, percent)
    if len(fit.rows("survival", year=year)):
        page.number("Catch-curve survival", fit.value("survival", year=year), percent)
    own = aged[aged["year"] == year]
    page.fact("More fish to age", whole(own["more"].sum()), f"{whole(own['aged'].sum())} were aged")
    page.show(*ages.composition_figures(fit, year, size_class))


def condition(page: Page) -> None:
    species = _species(page, "weight_g")
    settings = page.settings("condition", species=species)
    size_class = page.size_class(list(dict.fromkeys(["all", *class_labels(settings.size_edges)])))
    page.switch("condition.drop_outliers", "Leave out typing errors", settings.drop_outliers)
    fit = page.fit("condition", species=species)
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
    latest = Estimate(
        *(value - 1 for value in fit.value("condition", year=years[1], size_class=size_class))
    )
    word = "lighter" if latest.median < 0 else "heavier"
    page.answer = (
        f"In {years[1]}, {species_name(species).lower()} ({in_words(size_class)}) were {percent(abs(latest.median))} "
        f"{word} than usual for their length (95% interval {span(latest, signed_percent)})."
    )
    page.number(f"Condition in {years[1]}", latest, signed_percent)
    page.number("Length-weight exponent", fit.value("exponent"), lambda value: f"{value:.2f}")
    page.fact("Fish weighed", whole(fit.table("spread").query("size_class == 'all'")["n"].sum()))
    page.fact("Likely typing errors", whole(len(fit.table("outliers"))))
    page.show(*sizes.condition_figures(fit, size_class, years, own))


def tag_growth(page: Page) -> None:
    kind = (
        "captures"
        if "captures" in page.tables and "recaptures" not in page.tables
        else "recaptures"
    )
    species = page.species(species_in(page.tables.table(kind).frame))
    fit = page.fit("tag-growth", species=species)
    years = page.years(fit.rows("k")["year"]) if fit.has("sigma_year") else sizes.ALL_YEARS
    fish = fit.table("fish")
    start = float(about(fish["release_length_mm"].median()).replace(",", ""))
    gain = Estimate.of((fit.draws("linf") - start) * -np.expm1(-fit.draws("typical_k")))
    page.answer = (
        f"A {whole(start)} mm {species_name(species).lower()} grows about "
        f"{about(gain.median)} mm in a typical year ({span(gain)})."
    )
    page.number(f"A year's growth from {whole(start)} mm", gain)
    page.number("Asymptotic length (mm)", fit.value("linf"), precise)
    page.number("K, typical year", fit.value("typical_k"))
    page.fact("Recaptures", whole(len(fish)))
    page.show(*sizes.tag_figures(fit, years))


def length_modes(page: Page) -> None:
    species = _species(page, "length_mm")
    classes = _choice(page, "ages", "Age classes", list(range(2, 9)), 3)
    fit = page.fit("length-mixture", species=species, ages=classes)
    years = page.years(fit.table("bins")["year"])
    cutoffs = fit.rows("mean_cutoff")
    edges = [round(value) for value in cutoffs["median"]]
    page.answer = (
        f"Going by length alone, the age classes of {species_name(species).lower()} "
        f"part at about {listed(edges)} mm."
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


def ageing(page: Page) -> None:
    if not (found := aged_twice(page.tables)):
        raise MissingTablesError("age_readings")
    species = page.species(
        list(dict.fromkeys(code for rows in found.values() for code in species_in(rows)))
    )
    fit, said = page.fit("ageing-error", species=species), []
    if fit.has("agreement"):
        said.append(
            f"Scale and otolith ages agree for {whole(fit.value('agreement').median)}% of fish."
        )
        page.number("Agreement", fit.value("agreement"), lambda value: percent(value / 100))
        page.number("Average CV", fit.value("average_cv"), lambda value: percent(value / 100))
    if fit.has("bias"):
        worst = fit.rows("bias").sort_values("median", key=abs).iloc[::-1]
        top = worst.iloc[0]
        said.append(
            f"The largest bias is {top['reader']}'s: {about(abs(top['median']))} "
            f"years too {'old' if top['median'] > 0 else 'young'}."
        )
        for row in list(worst.itertuples())[: 4 - len(page.numbers)]:
            page.number(f"Bias: {row.reader} (years)", Estimate(row.median, row.lower, row.upper))
    page.answer = " ".join(said)
    page.show(*ages.ageing_figures(fit))


TAB = Tab(
    "/growth",
    "Growth",
    "How are fish growing?",
    (
        View("length-at-age", "Length at age", length_at_age, FISH, ["growth"]),
        View("ages", "Ages", composition, FISH, ["age-composition"]),
        View("condition", "Condition", condition, FISH, ["condition"]),
        View("tags", "Tag growth", tag_growth, ("captures|recaptures",), ["tag-growth"]),
        View("modes", "Length modes", length_modes, FISH, ["length-mixture"]),
        View("ageing", "Ageing error", ageing, ("captures|age_readings",), ["ageing-error"]),
    ),
)
