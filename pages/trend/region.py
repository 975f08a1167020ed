"""Which streams are in trouble? The Overview opens on this view where there are several."""

from contextlib import suppress
from functools import lru_cache

import pandas as pd

from thalweg.components.figures import streams as figures
from thalweg.components.views.page import Page
from thalweg.components.views.result import NotFittedError
from thalweg.data.problems import InputError, listed, plural
from thalweg.data.tables.streams import streams_in
from thalweg.models.abundance.annual import Annual
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request
from thalweg.models.trend.status import status_in
from thalweg.models.trend.streams import StreamsSettings, series_of_survey, within
from thalweg.models.trend.streams_model import judge_stream, stream_row, surveys_of
from thalweg.pages.trend.choosing import choose_scope
from thalweg.pages.trend.status import headline

MOST_WORDS = 25


def _choose(page: Page) -> dict[str, object]:
    page.take_every_stream()
    if not streams_in(page.tables):
        raise InputError("This needs several streams. Give their tables a stream column.")
    return choose_scope(page, always_the_region=True, years=False)


@lru_cache(maxsize=512)
def _early_row(key: str, settings: StreamsSettings) -> tuple[Annual, dict[str, object]]:
    survey = store.stored(key)
    assert survey is not None
    annual = within(series_of_survey(survey, settings.size_class), settings)
    row = stream_row(survey.settings["stream"], annual, judge_stream(annual))
    return annual, row | {"converged": survey.converged}


def _so_far(page: Page, request: Request) -> Request:
    """Shows the streams whose surveys are fitted already. Returns the fit to make next."""
    missing, done = [], []
    for need in request.needs.values():
        if store.stored(need.key) is None:
            missing.append(need)
            continue
        with suppress(InputError):
            done.append(_early_row(need.key, request.settings))
    # A fit that has not converged waits for the finished page, which says so.
    if sound := [(annual, row) for annual, row in done if row["converged"]]:
        rows = figures.worst_first(pd.DataFrame([row for _, row in sound]))
        surveys = surveys_of({str(row["stream"]): annual for annual, row in sound})
        page.streams = (rows, surveys)
        # The banner above says whether the rest is being fitted, has failed or was cancelled.
        page.answer = f"{_count(rows)} The rest of the region is not fitted yet."
        page.sources += [table.source for table in request.tables.all()]
        page.show(figures.table(rows, request.settings.model_dump()["unit"]))
    return missing[0] if missing else request


def _count(rows: pd.DataFrame) -> str:
    """A stream that cannot be told is not thereby safe, so those are counted too."""

    def are(number: int) -> str:
        return f"{number} {'is' if number == 1 else 'are'}"

    trouble = sum(status_in(row).in_trouble for row in rows.to_dict("records"))
    counts = {
        "in trouble": trouble,
        "well down": int(rows["word"].isin(["Far below past", "Stepped down"]).sum()),
        "rising": int(rows["word"].str.contains("ising").sum()),
        "unclear": int((rows["tone"] == "plain").sum()),
    }
    said = [f"{are(number)} {what}" for what, number in counts.items() if number]
    said = said if trouble or counts["well down"] else ["none shows a fall now", *said]
    return f"Of {len(rows)} {plural('stream', len(rows))}, {listed(said)}."


def alarm_beside_neighbours(region: Page, stream: str) -> list[str]:
    """What the region's page has found of a stream that its own surveys do not show."""
    if region.streams is None:
        return []
    rows = region.streams[0]
    found = map(status_in, rows[rows["stream"] == stream].to_dict("records"))
    return [
        f"Beside the region's other streams, it has dropped sharply since {status.alarm_year}."
        for status in found
        if status.by_neighbours
    ]


def streams(page: Page) -> None:
    chosen = _choose(page)
    try:
        fit = page.result("streams", **chosen).fit
    except NotFittedError as waiting:
        raise NotFittedError(_so_far(page, waiting.request)) from None
    rows = figures.worst_first(fit.table("status"))
    page.streams = (rows, fit.table("surveys"))
    (region,) = fit.table("region").to_dict("records")
    page.answer = f"{_count(rows)} {headline('Overall, numbers', status_in(region))}"
    if len(page.answer.split()) > MOST_WORDS:
        page.answer = _count(rows)
        page.caution("note", headline("Overall, numbers", status_in(region)))
    if len(without := fit.table("without")):
        page.caution(
            "alarm", f"{len(without)} more {plural('stream', len(without))} could not be judged."
        )
    page.caution(
        "note",
        "A stream is in trouble if it has an alarm, or is at least probably falling. One that is "
        "unclear is not thereby safe.",
    )
    page.show(*figures.figures(fit))
