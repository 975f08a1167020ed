"""Queues the example's fits when the server starts, so that its pages are ready when opened."""

import time

from thalweg.components.page import Page
from thalweg.data.example import example_tables
from thalweg.models.registry import ANALYSES
from thalweg.models.runtime import jobs
from thalweg.pages.tabs import TABS

# The first page gets the processor before the rest of the warm-up does.
HEAD_START_SECONDS = 3


def warm_up() -> None:
    example_tables()
    time.sleep(HEAD_START_SECONDS)
    views = [view for tab in TABS.values() for view in tab.views]
    pages = [Page(example_tables(), {}).fill(view.fill) for view in views]
    wanted = [page.waiting_for for page in pages if page.waiting_for]
    jobs.ensure_worker()
    for request in sorted(wanted, key=lambda request: list(ANALYSES).index(request.name)):
        jobs.start(request, warm_up=True)
