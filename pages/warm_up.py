"""Queues the example's fits when the server starts, so that its pages are ready when opened."""

import threading

from flask import Flask, request

from thalweg.components.page import Page
from thalweg.data.example import example_tables
from thalweg.models.registry import ANALYSES
from thalweg.models.runtime import jobs
from thalweg.pages.tabs import TABS

# If nobody opens a page for this long, the warm-up starts anyway.
WAIT_SECONDS = 6


def start(server: Flask) -> None:
    """The first page gets the processor before the warm-up does."""
    drawn = threading.Event()

    @server.teardown_request
    def notice(_: object) -> None:
        if request.method == "POST":
            drawn.set()

    threading.Thread(target=_warm_up, args=(drawn,), daemon=True).start()


def _warm_up(drawn: threading.Event) -> None:
    example_tables()
    drawn.wait(WAIT_SECONDS)
    views = [view for tab in TABS.values() for view in tab.views]
    pages = [Page(example_tables(), {}).fill(view.fill) for view in views]
    wanted = [page.waiting_for for page in pages if page.waiting_for]
    jobs.ensure_worker()
    for fit in sorted(wanted, key=lambda fit: list(ANALYSES).index(fit.name)):
        jobs.start(fit, warm_up=True)
