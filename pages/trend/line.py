"""The views of the report's one line through all years."""

from thalweg.components.figures import trend as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import signed_percent, swing
from thalweg.models.series.status import status_of
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow
from thalweg.models.trend.readout import long_spans, weightiest_year, yearly_change
from thalweg.pages.trend.choosing import choose_trend
from thalweg.pages.trend.status import BOW, say_any_alarm


def line(page: Page) -> None:
    status = status_of(fit := choose_trend(page))
    change = yearly_change(fit, "slope")
    years = f"from {status.first_year} to {status.last_year}"
    page.answer = (
        f"On one line {years}, numbers changed by about {signed_percent(change.median)} a year."
    )
    say_any_alarm(page, fit)
    page.number("Change per year", change, signed_percent)
    page.number(
        "Allowing for runs of years", yearly_change(fit, "slope_autocorrelated"), signed_percent
    )
    if is_about_the_bow(fit):
        for published in PUBLISHED_TRENDS[:2]:
            page.number(published.label, published.change, signed_percent)
        page.caution("note", BOW)
    else:
        page.number("Usual swing between years", fit.value("sigma_autocorrelated"), swing)
    page.caution(
        "note", "This is the Assessment's model, which takes each year as independent of the last."
    )
    page.show(figures.report_line(fit), figures.rate_of_change(fit))


def choice_of_years(page: Page) -> None:
    fit = choose_trend(page)
    long, weightiest = long_spans(fit), weightiest_year(fit)
    say_any_alarm(page, fit)
    page.answer = (
        f"Over spans of at least half the record, the trend runs from {signed_percent(long['median'].min())} to "
        f"{signed_percent(long['median'].max())} a year."
    )
    if len(fit.table("windows")) == 1:
        page.answer = "Three surveys allow no other choice of years."
    page.fact("Such spans that fall", f"{(long['median'] < 0).sum()} of {len(long)}")
    page.fact(
        "That clearly fall",
        f"{(long['upper'] < 0).sum()} of {len(long)}",
        "if years were independent",
    )
    page.fact("With all chosen years", signed_percent(yearly_change(fit, "slope").median))
    page.fact(
        f"Without {weightiest['year']:.0f}",
        signed_percent(weightiest["median"]),
        "the year that matters most",
    )
    if is_about_the_bow(fit):
        page.caution(
            "note",
            "The Bow's published trends of 3% and about 6% a year cover different years, sites and models.",
        )
    page.show(figures.windows(fit), figures.left_out(fit))
