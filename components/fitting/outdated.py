"""Remembers what each view last showed, so that it can stay up while a new fit runs."""

from contextlib import suppress
from sqlite3 import OperationalError

from thalweg.components.page import Page, View
from thalweg.data.home import home_folder
from thalweg.data.problems import listed
from thalweg.models.runtime import store
from thalweg.models.runtime.boards import open_cache
from thalweg.models.runtime.request import Request
from thalweg.models.runtime.result import Fit, Record


def _set(place: object, value: object) -> None:
    shown = open_cache(home_folder("shown"))
    # A full disk must not stop anyone from looking.
    with suppress(OSError, OperationalError):
        if shown.get(place) != value:
            shown.set(place, value)


def remember_fit(workspace: str, fit: Fit) -> None:
    _set((workspace, fit.analysis), fit.record.key)


def last_fit(workspace: str, analysis: str) -> Fit | None:
    return store.stored(open_cache(home_folder("shown")).get((workspace, analysis), ""))


def remember(workspace: str, place: str, page: Page) -> None:
    shown, keys = open_cache(home_folder("shown")), [fit.record.key for fit in page.fits]
    if keys and shown.get(place, (None, None))[1] != keys:
        _set(place, (dict(page.query), keys))
        for fit in page.fits:
            remember_fit(workspace, fit)


def last_shown(place: str, view: View, page: Page) -> Page | None:
    query, keys = open_cache(home_folder("shown")).get(place, ({}, []))
    fits = [fit for fit in map(store.stored, keys) if fit]
    if not fits or len(fits) < len(keys):
        return None
    try:
        old = Page(page.tables, query, fits).fill(view.fill)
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
