"""Starting a fit, following it in a background callback, cancelling it and trying again."""

import sqlite3
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress

import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    set_props,
)

from thalweg.components.access.roles import can_edit, require_editor
from thalweg.components.layout.cards import attributes, banner
from thalweg.components.layout.controls import Node
from thalweg.components.views.page import Page
from thalweg.data.files.home import check_room
from thalweg.data.problems import InputError
from thalweg.models.fitting import durations, store
from thalweg.models.fitting.readiness import check
from thalweg.models.fitting.request import Request
from thalweg.models.jobs import jobs, queue
from thalweg.models.jobs.boards import QueueDownError
from thalweg.models.registry import ANALYSES

POLL_SECONDS = 0.1
# The browser works hard on each report of progress, so it gets one only this often.
REPORT_SECONDS = 0.7

# Drawing a page again is asked for through these. Only the second may restart an ended job.
ROUTING_INPUTS = {"_ended": Input("fit-ended", "data"), "_again": Input("draw-again", "data")}


def stores() -> list[Node]:
    names = ("fit-wanted", "fit-progress", "fit-followed", "fit-ended", "fit-cancel", "draw-again")
    return [dcc.Store(id=name) for name in names]


def retry_button() -> Node:
    return dmc.Button("Retry", size="xs", **attributes(data_action="retry"))


def _failure_banner(request: Request, reason: str) -> Node:
    words = f"{request.analysis.title}: {reason}"
    return banner("error", "The fit failed.", words, retry_button() if can_edit() else None)


def _failure_of(request: Request) -> str:
    """Return why a fit failed, if Retry could mend that, and otherwise an empty text.

    A failure stays through a reload and a restart, since the fit may be what killed the worker.
    """
    job = jobs.find(request.key)
    if not (job and job.can_be_retried) or (job.warm_up and not job.soon):
        return ""
    is_retry = can_edit() and ctx.triggered_id == "draw-again"
    return "" if is_retry else job.message


def start_and_show(request: Request) -> Node:
    """Queue the fit and show its progress, or say how it ended. May raise InputError."""
    if reason := _failure_of(request):
        return _failure_banner(request, reason)
    job = jobs.find(request.key)
    if not can_edit() and not (job and job.active):
        return banner(
            "info", "Not fitted yet.", "Only an editor can start a fit. Send one this link."
        )
    follows_another = ctx.triggered_id == "fit-ended"
    if job and follows_another and job.state == "cancelled":
        return banner("info", "Fit cancelled.", "Nothing was stored.", retry_button())
    if job and follows_another and job.refused:
        return _failure_banner(request, job.message)
    stage = "Queued"
    try:
        check_room()
        if job and job.can_be_retried and ctx.triggered_id == "draw-again":
            queue.forget_failures()
        if can_edit():
            jobs.start(request)
    except QueueDownError:
        stage = jobs.QUEUE_DOWN
    except OSError as error:
        return _failure_banner(request, f"{error}.")
    wanted = {"key": request.key, "since": time.time(), "follows_another": follows_another}
    set_props("fit-wanted", {"data": wanted})
    return html.Div(
        [
            html.B(f"Fitting: {request.analysis.title.lower()}"),
            html.Span(stage, id={"type": "fit-stage", "key": request.key}),
            dmc.Progress(
                id={"type": "fit-bar", "key": request.key},
                value=0,
                flex=1,
                **attributes(aria_label="Progress of the fit"),
            ),
            dmc.Button("Cancel", size="xs", variant="default", **attributes(data_action="cancel"))
            if can_edit() and stage != jobs.QUEUE_DOWN
            else None,
        ],
        className="banner info",
        role="status",
        **attributes(
            data_fitting=request.key, data_seconds=f"{durations.expected_seconds(request):.0f}"
        ),
    )


def note_refusals(pages: Iterable[Page]) -> None:
    """A page whose fit was refused, or cannot be made, stops waiting and gets the reason as its error."""
    for page in pages:
        if (request := page.waiting_for) is None:
            continue
        job = jobs.find(request.key)
        try:
            if job and job.refused:
                raise InputError(job.message)
            check(request)
            if not (job and job.active):
                _check_against_earlier_fits(request)
        except InputError as error:
            page.refuse(error)


def _check_against_earlier_fits(request: Request) -> None:
    """Some refusals show only once the fits beneath are made, as that of a trend of two years."""
    earlier = {name: fit for name, need in request.needs.items() if (fit := store.stored(need.key))}
    for name, need in request.needs.items():
        if name not in earlier:
            _check_against_earlier_fits(need)
    if earlier and len(earlier) == len(request.needs):
        request.prepare(earlier)


def awaited(pages: Collection[Page]) -> list[Request]:
    """The fits that they wait for and that can be made, quickest first."""
    note_refusals(pages)
    waiting = dict.fromkeys(page.waiting_for for page in pages if page.waiting_for)
    return sorted(waiting, key=lambda request: list(ANALYSES).index(request.name))


def start_next(pages: Collection[Page]) -> Node:
    """Start the quickest fit that they wait for. One at a time, so that Cancel stops them all.

    A fit that has failed holds up the rest, until Retry starts it again.
    """
    if not (waiting := awaited(pages)):
        return None
    try:
        return start_and_show(waiting[0])
    except InputError as error:
        return banner("error", "Not fitted.", str(error))


def follow(set_progress: Callable[[object], None], wanted: dict[str, str]) -> dict[str, object]:
    """Only waits. The worker does the fitting, so closing the tab does not lose the fit."""
    key, reported = wanted["key"], 0.0
    # Drawing the page again says what went wrong.
    with suppress(InputError, OSError, sqlite3.DatabaseError):
        while status := jobs.status(key, float(wanted["since"])):
            if time.time() - reported > REPORT_SECONDS:
                set_progress([{"key": key, "stage": status[0], "share": status[1]}])
                reported = time.time()
            time.sleep(POLL_SECONDS)
    return {"key": key, "at": time.time()}


def cancel(wanted: dict[str, str]) -> None:
    require_editor()
    # On a full disk the fit stops anyway, and the page says why.
    with suppress(OSError):
        queue.drop_those_wanted_soon()
        queue.end(wanted["key"], "cancelled")


def register() -> None:
    callback(
        Output("fit-followed", "data"),
        Input("fit-wanted", "data"),
        background=True,
        progress=[Output("fit-progress", "data")],
        interval=250,
        prevent_initial_call=True,
    )(follow)
    callback(Input("fit-cancel", "data"), prevent_initial_call=True)(cancel)
    clientside_callback(
        ClientsideFunction("thalweg", "showProgress"),
        Input("fit-progress", "data"),
        State({"type": "fit-bar", "key": ALL}, "id"),
        prevent_initial_call=True,
    )
    clientside_callback(
        ClientsideFunction("thalweg", "fitEnded"),
        Input("fit-followed", "data"),
        prevent_initial_call=True,
    )
    clientside_callback(
        ClientsideFunction("thalweg", "fitWanted"),
        Input("fit-wanted", "data"),
        prevent_initial_call=True,
    )
