"""Remembers what each view last showed, so that it can stay up while a new fit runs."""

import json
from contextlib import suppress
from typing import Any

from thalweg.components.views.page import Page
from thalweg.components.views.tab import View
from thalweg.data.files.file_store import FileStore
from thalweg.data.problems import listed
from thalweg.models.core.result import Fit, Record
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request, is_current


def _get(place: str, otherwise: Any) -> Any:
    return json.loads(kept) if (kept := FileStore("shown").get(place)) else otherwise


def _set(place: str, value: object) -> None:
    # A full disk must not stop anyone from looking.
    with suppress(OSError):
        if _get(place, None) != value:
            FileStore("shown").set(place, json.dumps(value).encode())


def remember_fit(workspace: str, fit: Fit) -> None:
    _set(f"{workspace} {fit.analysis}", fit.record.key)


def last_fit(workspace: str, analysis: str) -> Fit | None:
    return store.stored(_get(f"{workspace} {analysis}", ""))


def remember(workspace: str, place: str, page: Page) -> None:
    keys = [fit.record.key for fit in page.fits]
    if not keys:
        return
    if _get(place, (None, None))[1] != keys:
        for fit in page.fits:
            remember_fit(workspace, fit)
    # The filters and scenarios are kept too, since they choose what is shown of the same fits.
    _set(place, [dict(page.query), keys, *(scenario.id for scenario in page.scenarios)])


def last_shown(place: str, view: View, page: Page) -> Page | None:
    query, keys, *shown = _get(place, ({}, []))
    scenarios = [scenario for scenario in page.scenarios if scenario.id in shown]
    fits = [fit for fit in map(store.stored, keys) if fit and is_current(fit.record)]
    if not fits or len(fits) < len(keys):
        return None
    try:
        old = Page(page.every_stream, query, fits, scenarios).fill(view.fill)
    except (KeyError, ValueError, IndexError):
        return None  # the tables have changed too much for the old fit to be drawn against them
    return None if old.error or old.waiting_for else old


def reason(old: Record, new: Request) -> str:
    """Why a stored fit is not the one now wanted."""
    digests = {source.table: source.digest for source in new.sources}
    if changed := [s.table for s in old.sources if digests.get(s.table, s.digest) != s.digest]:
        return f"The {listed(changed)} table has changed since this result was fitted."
    if old.settings == new.settings.model_dump(mode="json"):
        for name, need in new.needs.items():
            if name in old.built_on and old.built_on[name].key != need.key:
                return f"This result is built on an outdated {name} fit."
    return "This result is for the filters and settings that were chosen before."
