"""The Growth views of aged fish."""

import numpy as np

from thalweg.components.figures import ages
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, percent, precise, whole
from thalweg.components.wording.words import sizes as in_words
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.data.problems import MissingTablesError
from thalweg.models.core.result import Estimate
from thalweg.models.growth.ageing_error import aged_twice
from thalweg.models.growth.growth import length_at
from thalweg.models.survey.sizes import class_labels
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.growth.choices import (
    AS_USUAL,
    NO_YEAR_LIKE_IT,
    judge_last_year,
    species_with,
    whole_number,
)


def length_at_age(page: Page) -> None:
    species = species_with(page, "age", "scale_age", "otolith_age")
    fit = page.result("growth", species=species).fit
    fish = fit.table("fish")
    first, last = page.years(fish["year"])
    years = sorted(year for year in set(fish["year"]) if first <= year <= last)
    whole_ages = fish.groupby((fish["age"] // 1).astype(int))["count"].sum()
    # The view opens on the commonest age after the youngest, if there is more than one.
    candidates = whole_ages.iloc[1:] if len(whole_ages) > 1 else whole_ages
    age = whole_number(page, "age", "Age", list(whole_ages.index), candidates.idxmax())
    lengths = np.hstack([length_at(fit, year, np.array([age])) for year in years])
    latest = Estimate.of(lengths[:, -1])
    fish_of_age = f"age-{age} {in_a_sentence(species)}"
    shown = f"{page.units.form('mm', whole)(latest.median)} {page.units.name('mm')}"
    page.answer = f"In {last} {fish_of_age} averaged {shown}."
    page.number(f"Length at age {age} in {last} (mm)", latest, whole)
    page.lead_with(f"Length at age {age}, {last}", latest, whole, "mm")
    if word := judge_last_year(page, fit, years, lengths, "Shorter", "Longer"):
        how = "as long as" if word == AS_USUAL else f"{word.lower()} than"
        page.answer = f"In {last} {fish_of_age} were {how} usual."
    elif len(years) > 1:
        page.answer += f" {NO_YEAR_LIKE_IT}"
    for quantity, label, form in (
        ("linf", "Full-grown length (mm)", precise),
        ("k", "Growth rate K", about),
    ):
        row = ages.by_year(fit, quantity, [last]).iloc[0]
        page.number(f"{label} in {last}", Estimate(row["median"], row["lower"], row["upper"]), form)
    page.show(*ages.growth_figures(fit, years, age))
    show_a_covariate(page)


def composition(page: Page) -> None:
    species = species_with(page, "age", "scale_age", "otolith_age")
    fit = page.result("age-composition", species=species).fit
    aged = fit.table("aged")
    years = sorted(set(aged["year"]), reverse=True)
    year = whole_number(page, "year", "Year", years, years[0])
    size_class = page.size_class(class_labels(fit.settings["size_edges"]))
    commonest = (
        fit.rows("proportion", year=year, method="growth curve", size_class=size_class)
        .nlargest(1, "median")
        .iloc[0]
    )
    share = Estimate(commonest["median"], commonest["lower"], commonest["upper"])
    fish = "all fish" if size_class == "all" else f"fish {in_words(size_class)}"
    page.answer = f"In {year} about {percent(share.median)} of {fish} were age {commonest['age']}."
    if len(fit.rows("recruitment", year=year)):
        recruits = fit.value("recruitment", year=year)
        shown, per = page.units.form("per km"), page.units.name("per km")
        page.answer = f"In {year} there were about {shown(recruits.median)} age-1 fish {per}"
        if len(each_year := fit.rows("recruitment")["median"]) > 1:
            page.answer += f", against {shown(each_year.mean())} in an average year"
        page.answer += "."
        page.number("Age-1 fish per km", recruits)
    page.number(f"Age {commonest['age']}, of {fish}", share, percent)
    if len(fit.rows("survival", year=year)):
        page.number("Catch-curve survival", fit.value("survival", year=year), percent)
    own = aged[aged["year"] == year]
    page.fact(
        "More fish to age", whole(own["more"].sum()), f"{whole(own['aged'].sum())} aged so far"
    )
    page.show(*ages.composition_figures(fit, year, size_class))


def ageing(page: Page) -> None:
    if not (found := aged_twice(page.tables)):
        raise MissingTablesError("age_readings")
    species = page.species(
        list(dict.fromkeys(code for rows in found.values() for code in species_in(rows)))
    )
    fit, sentences = page.result("ageing-error", species=species).fit, []
    if fit.has("agreement"):
        sentences.append(
            f"Scale and otolith ages agree for {whole(fit.value('agreement').median)}% of fish."
        )
        page.number("Agreement", fit.value("agreement"), lambda value: percent(value / 100))
        page.number("Average CV", fit.value("average_cv"), lambda value: percent(value / 100))
    if fit.has("repeat_sd") and not fit.has("bias"):
        reader, spread = fit.rows("repeat_sd")["reader"].iloc[0], fit.value("repeat_sd")
        sentences.append(
            f"{reader}'s readings of one fish vary with an SD of about {about(spread.median)} years."
        )
        page.caution(
            "note", "One reader alone cannot show whether the ages are too old or too young."
        )
        page.number("SD of repeated readings (years)", spread)
    if fit.has("bias"):
        worst = fit.rows("bias").sort_values("median", key=abs).iloc[::-1]
        top = worst.iloc[0]
        sentences.append(
            f"The largest bias is {top['reader']}'s: {about(abs(top['median']))} "
            f"years too {'old' if top['median'] > 0 else 'young'}."
        )
        for row in list(worst.itertuples())[: 4 - len(page.numbers)]:
            page.number(f"Bias: {row.reader} (years)", Estimate(row.median, row.lower, row.upper))
    page.answer = " ".join(sentences)
    page.show(*ages.ageing_figures(fit))
