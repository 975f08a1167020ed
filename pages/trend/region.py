"""Which streams and sites are in trouble? The Overview opens on this view where there are several."""

from contextlib import suppress
from functools import lru_cache

import pandas as pd

from thalweg.components.figures import district
from thalweg.components.figures import streams as figures
from thalweg.components.views.page import Page
from thalweg.components.views.result import NotFittedError, Result
from thalweg.components.wording.standings import MOST_WORDS, headline, share, standing, standing_in
from thalweg.components.wording.words import capital
from thalweg.data.problems import InputError, listed, plural
from thalweg.data.tables.streams import streams_in
from thalweg.models.core.result import Fit
from thalweg.models.network import readout
from thalweg.models.series.annual import Annual
from thalweg.models.series.scope import series_of_survey, within
from thalweg.models.series.sources import NETWORK
from thalweg.models.series.standings import (
    in_trouble,
    place_row,
    region_status,
    streams_of,
    surveys_of,
)
from thalweg.models.series.status import judge, ranked
from thalweg.models.trend.streams import StreamsSettings
from thalweg.pages.filters.district import shows_a_district
from thalweg.pages.trend.choosing import choose_scope, fish_in_words

MOST_NAMED = 2


def _choose(page: Page, last_year: int | None) -> Result:
    page.take_every_stream()
    if not (streams_in(page.tables) or shows_a_district(page)):
        raise InputError("This needs several streams. Give their tables a stream column.")
    chosen = choose_scope(page, always_the_region=True, years=False)
    ending = {"last_year": last_year} if last_year else {}
    if chosen["abundance_source"] == NETWORK:
        return page.result(
            NETWORK, species=chosen["species"], size_class=chosen["size_class"], **ending
        )
    return page.result("streams", **chosen, **ending)


@lru_cache(maxsize=512)
def _early_row(survey: Fit, settings: StreamsSettings) -> tuple[Annual, dict[str, object]]:
    annual = within(series_of_survey(survey, settings.size_class), settings)
    return annual, place_row(annual, judge(annual), survey.settings["stream"])


def _streams_so_far(page: Page, region: Result) -> None:
    """Show the streams whose surveys are fitted. One that has not converged waits for the finished page."""
    done = []
    for survey in region.fitted_so_far:
        with suppress(InputError):
            done += [_early_row(survey, region.settings)] if survey.converged else []
    if done:
        rows = ranked(pd.DataFrame([row for _, row in done])).sort_values("rank")
        page.streams = (rows, surveys_of({str(row["stream"]): annual for annual, row in done}))
        # The banner above says whether the rest is being fitted, has failed or was cancelled.
        page.answer = (
            f"So far, {_streams_in_trouble(rows)}. The rest of the region is not fitted yet."
        )
        page.sources += [table.source for table in region.request.tables.all()]
        page.show(figures.table(rows, region.settings.unit))


def _catches_so_far(page: Page, network: Result) -> None:
    """Show each site's latest catch, which needs no fit."""
    visits = network.data.visits.rows.sort_values("year", kind="stable")
    sites = visits.groupby(["stream", "site"]).tail(1).sort_values("caught")
    page.sites = (sites.assign(graded_in=sites["year"]), visits)
    held, fish = int((sites["caught"] > 0).sum()), fish_in_words(network.settings.model_dump())
    page.answer = (
        f"At their last visits, {held} of {len(sites)} {plural('site', len(sites))} held {fish}."
    )
    page.show(district.raw_catches(sites))


def _streams_in_trouble(rows: pd.DataFrame) -> str:
    """A stream that cannot be told is not thereby safe, so none is called that."""
    names, streams = in_trouble(rows)["stream"].tolist(), plural("stream", len(rows))
    if not names:
        return f"none of {len(rows)} {streams} shows trouble"
    verb = "is" if len(names) == 1 else "are"
    which = listed(names) if len(names) <= MOST_NAMED else f"{len(names)} of {len(rows)} {streams}"
    return f"{which} {verb} in trouble"


def sites_needing_attention(sites: pd.DataFrame) -> pd.DataFrame:
    """Return those that are in trouble by their own past, or poor by the agency's grades."""
    is_bad = [row.in_trouble or standing_in(row).tone == "bad" for row in sites.itertuples()]
    return sites.loc[is_bad]


def _poor_sites(sites: pd.DataFrame) -> str:
    held, poor = int((sites["level"] != "never found").sum()), sites_needing_attention(sites)
    if poor.empty:
        return f"they have been found at {held} of {len(sites)} {plural('site', len(sites))}"
    how = "in trouble" if poor["in_trouble"].all() else "poor or in trouble"
    return f"{len(poor)} of their {held} {plural('site', held)} {'is' if len(poor) == 1 else 'are'} {how}"


def poor_year_in_words(row: pd.Series) -> str:
    where = f" in {row['stream']}" if row["stream"] else ""
    return f"{row['year']} was a poor year{where}, at about {share(row['median'])} of the usual"


def _answer(fit: Fit) -> str:
    rows, whole = streams_of(fit), region_status(fit)
    fish = capital(fish_in_words(fit.settings))
    if whole.level == "never found":
        return headline(fish, whole)
    has_trouble = len(rows) > 1 and len(in_trouble(rows))
    places = (
        _streams_in_trouble(rows)
        if has_trouble or not fit.has_table("sites")
        else _poor_sites(fit.table("sites"))
    )
    if whole.verdict == "too few years" and whole.ratio is None and not whole.alarm:
        return f"{fish}: {places}."
    overall = headline(f"{fish} overall" if len(rows) > 1 else fish, whole, with_interval=False)
    said = f"{overall} {capital(places)}."
    return said if len(said.split()) <= MOST_WORDS else f"{fish}: {places}."


def show_region(page: Page, fit: Fit) -> None:
    page.streams, page.answer = (streams_of(fit), fit.table("surveys")), _answer(fit)
    page.standing = standing(region_status(fit))
    # Where a place is in trouble, its poor years are no further news.
    troubled = [*in_trouble(page.streams[0])["stream"], *in_trouble(fit.table("region"))["stream"]]
    poor = readout.poor_years(fit)
    for _, row in poor[~poor["stream"].isin(troubled)].head(1).iterrows():
        page.caution("alarm", f"{poor_year_in_words(row)}.")
    if len(without := fit.table("without")):
        page.caution(
            "alarm", f"{len(without)} more {plural('stream', len(without))} could not be judged."
        )
    page.caution(
        "note",
        "A stream is in trouble if it is below its past, has an alarm, or is at least probably falling. "
        "One that is unclear is not thereby safe.",
    )
    page.show(*figures.figures(fit))
    if fit.has_table("sites"):
        page.sites = (readout.sites_of(fit), fit.table("visits"))
        page.show(district.site_table(page.sites[0], district.measure_of(page.sites[1])))


def streams(page: Page, last_year: int | None = None) -> None:
    region = _choose(page, last_year)
    try:
        show_region(page, region.fit)
    except NotFittedError:
        (_catches_so_far if region.analysis == NETWORK else _streams_so_far)(page, region)
        raise NotFittedError(region.next_to_fit) from None
