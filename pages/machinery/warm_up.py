"""Fits the example ahead of time, so that its pages are ready when opened.

The server queues these fits when it starts. Run as a program, this makes them all and ends.
"""

import logging
import threading
import time

from flask import Flask, request

from thalweg.components.fitting.fit_status import awaited
from thalweg.components.views.page import Page, Query
from thalweg.data.examples.example import EXAMPLES, REAL_FILES, example_tables
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables
from thalweg.models.fitting.readiness import check
from thalweg.models.fitting.request import Request, make_request
from thalweg.models.fitting.run import run
from thalweg.models.jobs import jobs, queue
from thalweg.pages.tabs import TABS

# If nobody opens a page for this long, the warm-up starts anyway.
WAIT_SECONDS = 6
# Finding what to fit is itself seconds of work, so it waits until the queue has been empty this long.
IDLE_SECONDS = 3
# In the server's settings: whether it may make fits that nobody has asked for.
WANTED = "WARM_UP"


def missing_fits(tables: Tables, query: Query | None = None) -> list[Request]:
    """The next one that each view waits for, quickest first."""
    views = [view for tab in TABS.values() for view in tab.shown(tables)]
    return awaited([Page(tables, query or {}).fill(view.fill) for view in views])


def start(server: Flask) -> None:
    """The first page gets the processor before the warm-up does."""
    server.config[WANTED], drawn = True, threading.Event()

    @server.teardown_request
    def notice(_: object) -> None:
        if request.method == "POST":
            drawn.set()

    threading.Thread(target=_queue, args=(drawn,), daemon=True).start()


def _wait_for_an_idle_queue() -> set[str]:
    """Returns the keys of the fits that were in it meanwhile."""
    busy, seen = time.time(), set()
    while time.time() - busy < IDLE_SECONDS:
        if active := queue.active_jobs():
            busy = time.time()
            seen |= {job.key for job in active}
        time.sleep(0.5)
    return seen


def _queue(drawn: threading.Event) -> None:
    tables = example_tables()
    # The server is idle while the browser loads its scripts, and the first page needs this.
    check(make_request("abundance", tables, {}))
    drawn.wait(WAIT_SECONDS)
    try:
        ended = map(queue.find, _wait_for_an_idle_queue())
        # Whoever has just pressed Cancel does not want those fits made behind their back.
        if any(job and job.state == "cancelled" for job in ended):
            return
        for fit in missing_fits(tables):
            jobs.start(fit, warm_up=True)
    except (InputError, OSError) as error:
        logging.getLogger("thalweg").warning("The example was not queued: %s", error)


def fit_examples() -> None:
    """Fit every example but the real ones, which are downloaded only when someone chooses them."""
    for key, example in EXAMPLES.items():
        if key in REAL_FILES or not example.in_menu:
            continue
        while missing := missing_fits(example.tables()):
            print(run(missing[0]), flush=True)


if __name__ == "__main__":
    fit_examples()
