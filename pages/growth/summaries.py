"""The Growth views of an annual report: length-frequency, PSD and relative weight."""

import pandas as pd

from thalweg.components.figures import summaries as figures
from thalweg.components.figures import summary_tables as tables
from thalweg.components.views.page import Page
from thalweg.components.wording.words import percent, whole
from thalweg.data.problems import InputError
from thalweg.models.summaries.lengths import annual_lengths, length_frequency
from thalweg.models.summaries.measures import FEW_FISH, relative_weights
from thalweg.models.summaries.sample import Sample
from thalweg.pages.filters.summaries import (
    by_year,
    choose_fish,
    estimate_in,
    flag_small_sample,
    mean_of_years,
    summarise,
)
from thalweg.pages.growth.choices import species_with


def lengths(page: Page) -> None:
    chosen = choose_fish(page, species_with(page, "length_mm"))
    sample, _ = summarise(page, chosen)
    if (annual := chosen.within(annual_lengths(sample))).empty:
        raise InputError(f"No {chosen.fish} were measured{chosen.where} in these years.")
    year, latest = int(annual["year"].iloc[-1]), annual.iloc[-1]
    older, under_mm = int(latest["measured"] - latest["young"]), sample.settings.young_under_mm
    if not older:
        page.answer = f"In {year} all the {chosen.fish} measured were young of the year."
    else:
        shown = page.units.form("mm", whole)
        mean = f"{shown(latest['mean_mm'])} {page.units.name('mm')}"
        apart = ", leaving out young of the year" if latest["young"] else ""
        page.answer = f"In {year} the {chosen.fish} caught{chosen.where} averaged {mean}{apart}."
        page.fact(f"Mean length in {year}", mean, "older fish" if latest["young"] else "")
        if older < FEW_FISH:
            page.caution("alarm", f"Small sample: {year} rests on only {older} fish.")
    page.fact(
        page.units.heading("Longest (mm)")[0], page.units.form("mm", whole)(latest["longest_mm"])
    )
    if under_mm:
        share = percent(latest["young"] / latest["measured"])
        page.fact("Young of the year", share, f"under {whole(under_mm)} mm")
    else:
        page.caution(
            "note", "No length parts young of the year from older fish here. Give one under Model."
        )
    page.fact("Fish measured", whole(latest["measured"]))
    bins = chosen.within(length_frequency(sample))
    page.show(figures.lengths_in(bins, year))
    if len(annual) > 1:
        page.show(figures.lengths_by_year(bins))
    page.show(tables.lengths_by_year(annual, bool(under_mm)), tables.length_frequency(bins))


def _name_the_standard(page: Page, sample: Sample, words: str, own: bool) -> None:
    source = "your own" if own else sample.standard.source
    page.caution("note", f"{words}, in total length ({source}).")
    page.caution("doubt", *sample.standard_warnings)


def _latest(page: Page, rows: pd.DataFrame) -> int:
    flag_small_sample(page, rows, year := int(rows.index[-1]))
    return year


def psd(page: Page) -> None:
    chosen = choose_fish(page, species_with(page, "length_mm"))
    sample, annual = summarise(page, chosen)
    if (standard := sample.standard.lengths) is None:
        raise InputError(f"There are no PSD lengths for {chosen.fish}. Give your own under Model.")
    stock, quality = f"{standard.stock_mm:g} mm", f"{standard.quality_mm:g} mm"
    if (rows := by_year(annual, "psd")).empty:
        raise InputError(f"No {chosen.fish} of stock length, {stock}, were caught in these years.")
    year = _latest(page, rows)
    page.answer = (
        f"In {year}, {whole(rows.at[year, 'median'])}% of {chosen.fish} of {stock} and over"
        f"{chosen.where} had reached quality length, {quality}."
    )
    page.number(f"PSD in {year}", estimate_in(rows, year), whole)
    mean_of_years(page, "PSD", rows, whole)
    preferred = estimate_in(by_year(annual, "psd_preferred"), year)
    page.number(f"Preferred, from {standard.preferred_mm:g} mm", preferred, whole)
    page.fact("Stock-length fish", whole(rows.at[year, "fish"]), f"in {year}")
    words = f"Stock length is {stock}, quality {quality} and preferred {standard.preferred_mm:g} mm"
    _name_the_standard(page, sample, words, bool(sample.settings.psd_lengths_mm))
    quantities = ["psd", "psd_preferred"]
    page.show(
        figures.psd(annual),
        tables.by_year("psd-table", "PSD by year", annual, quantities, "Stock-length fish"),
    )


def relative_weight(page: Page) -> None:
    chosen = choose_fish(page, species_with(page, "weight_g"))
    sample, annual = summarise(page, chosen)
    if (standard := sample.standard.weight) is None:
        raise InputError(f"There is no standard weight for {chosen.fish}. Give one under Model.")
    least = f"{standard.from_mm:g} mm"
    if (rows := by_year(annual, "relative_weight")).empty:
        raise InputError(f"No {chosen.fish} of {least} and over were weighed in these years.")
    year = _latest(page, rows)
    page.answer = (
        f"In {year}, {chosen.fish}{chosen.where} weighed {whole(rows.at[year, 'median'])}% of the "
        "standard weight for their length, on average."
    )
    page.number(f"Relative weight in {year}", estimate_in(rows, year), tables.one_decimal)
    mean_of_years(page, "relative weight", rows, tables.one_decimal)
    page.fact("Fish weighed", whole(rows.at[year, "fish"]), f"of {least} and over, in {year}")
    words = f"The standard is log10 g = {standard.intercept:g} + {standard.slope:g} log10 mm"
    _name_the_standard(page, sample, words, bool(sample.settings.standard_weight))
    if not sample.settings.standard_weight:
        page.caution(
            "note", "100 is a plump fish, not an average one, so most streams are below it."
        )
    fish, title = relative_weights(sample), "Relative weight by year"
    page.show(
        figures.condition(annual),
        tables.by_year("relative-weight-table", title, annual, ["relative_weight"], "Fish weighed"),
        figures.condition_by_length(fish[fish["year"] == year], year),
    )
