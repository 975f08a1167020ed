"""Queues the rest of the Overview's fits, and once it is whole, what a person is likely to open next.

These fits are warm-up work, so any that a person asks for interrupts them.
"""

import threading
import time
from contextlib import suppress

from flask import current_app, has_app_context

from thalweg.components.access.roles import can_edit
from thalweg.components.fitting.fit_status import awaited
from thalweg.components.views.page import Page, Query
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables
from thalweg.models.fitting.request import Request
from thalweg.models.jobs import jobs
from thalweg.pages.machinery.warm_up import WANTED, missing_fits
from thalweg.pages.overview.answers import main_answers

OTHER_SPECIES = 3
# The page that was asked for is drawn first.
PAUSE_SECONDS = 3

_looking = threading.Lock()
# A fit is offered once, so that one which failed or was cancelled stays so.
_offered: set[str] = set()


def likely_next(tables: Tables, query: Query, others: list[str]) -> list[Request]:
    """The main answers for the other species, then the other views."""
    pages: list[Page] = []
    for species in others[:OTHER_SPECIES]:
        pages += main_answers(tables, {**query, "species": species}).values()
    return [*awaited(pages), *missing_fits(tables, query)]


def _queue(tables: Tables, query: Query, others: list[str]) -> None:
    try:
        time.sleep(PAUSE_SECONDS)
        with suppress(InputError, OSError):
            for request in likely_next(tables, query, others):
                if request.key not in _offered and not jobs.find(request.key):
                    _offered.add(request.key)
                    jobs.start(request, warm_up=True)
    finally:
        _looking.release()


def _wanted() -> bool:
    return bool(has_app_context() and current_app.config.get(WANTED) and can_edit())


def line_up(requests: list[Request]) -> None:
    """The page asks for one fit at a time. With the rest in line, the worker never waits for it."""
    # A fit that failed or was cancelled stays so, and holds up the rest.
    if _wanted() and all(job.active for job in map(jobs.find, (r.key for r in requests)) if job):
        with suppress(InputError, OSError):
            for request in requests:
                jobs.start(request, warm_up=True, soon=True)


def fit_ahead(tables: Tables, query: Query, others: list[str]) -> None:
    if _wanted() and _looking.acquire(blocking=False):
        threading.Thread(target=_queue, args=(tables, query, others), daemon=True).start()
