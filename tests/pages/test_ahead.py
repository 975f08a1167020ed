import threading
import time

import pytest
from harness import serve, settled
from helpers import read
from playwright.sync_api import expect

from thalweg.data.examples.example import published_table
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting import store
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import queue
from thalweg.pages.machinery import warm_up

TWO_SPECIES = "year,species,density,cv\n" + "".join(
    f"{2001 + i},{species},{level - 3 * i + i % 3},0.2\n"
    for species, level in (("RNTR", 200), ("BNTR", 90))
    for i in range(8)
)


@pytest.mark.slow
def test_the_other_species_is_fitted_after_the_overview(empty_home, page):
    river = workspaces.create("Two", read(TWO_SPECIES).all())
    brown = make_request("trend", workspaces.open_workspace(river.id).tables, {"species": "BNTR"})
    with serve(empty_home) as server:
        page.goto(f"{server.url}/?workspace={river.id}&species=RNTR")
        settled(page)
        # The example's own warm-up would come first.
        until = time.time() + 90
        while not store.stored(brown.key) and time.time() < until:
            for job in queue.active_jobs():
                if job.warm_up and job.key != brown.key:
                    queue.end(job.key, "cancelled")
            time.sleep(0.2)
        page.close()
    assert store.stored(brown.key)


def test_a_resting_worker_takes_only_what_a_person_asked_for(empty_home):
    ahead, asked = (
        make_request("trend", read(TWO_SPECIES), {"species": s}) for s in ("BNTR", "RNTR")
    )
    queue.submit(ahead, warm_up=True)
    assert queue.take(warm_up=False) is None
    queue.submit(asked)
    assert [queue.take(warm_up=False), queue.take()] == [asked.key, ahead.key]


def test_a_resting_worker_takes_what_a_page_will_soon_ask_for_until_that_is_cancelled(empty_home):
    first, second = (
        make_request("trend", read(TWO_SPECIES), {"species": s}) for s in ("BNTR", "RNTR")
    )
    for request in (first, second):
        queue.submit(request, warm_up=True, soon=True)
    assert queue.take(warm_up=False) == first.key
    queue.drop_those_wanted_soon()
    assert (queue.take(), queue.find(second.key)) == (None, None)


def test_a_cancel_that_comes_as_one_fit_ends_stops_the_next(empty_home, page):
    late = []

    def too_late_the_first_time(route):
        if "fit-cancel" in route.request.post_data and not late:
            late.append(route.request.post_data)
            route.fulfill(status=204)
        else:
            route.continue_()

    page.route("**/_dash-update-component*", too_late_the_first_time)
    tables = [*read(TWO_SPECIES).all(), published_table("stock_recruit")]
    river = workspaces.create("Two fits", tables)
    with serve(empty_home, "--no-warm-up") as server:
        slow_trend = "trend.draws=10000&trend.tune=10000&trend.chains=8&trend.target_accept=0.999"
        page.goto(f"{server.url}/?workspace={river.id}&{slow_trend}")
        page.get_by_role("button", name="Cancel").click()
        page.locator("#status").click(position={"x": 2, "y": 2})
        expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)
        assert late
        assert len(list(empty_home.glob("fits/*/fit.json"))) == 1
        # Coming back to the page asks for its fit anew.
        page.get_by_role("link", name="Data", exact=True).click()
        expect(page.locator("h1")).to_contain_text("data")
        page.go_back()
        expect(page.locator("[data-fitting]")).to_contain_text("Sampling")
        page.close()


@pytest.mark.parametrize(("ending", "warmed_up"), [("done", True), ("cancelled", False)])
def test_the_example_is_not_warmed_up_after_a_cancel(empty_home, monkeypatch, ending, warmed_up):
    asked, started = make_request("trend", read(TWO_SPECIES), {"species": "RNTR"}), []
    queue.submit(asked)
    monkeypatch.setattr(warm_up, "IDLE_SECONDS", 0.2)
    monkeypatch.setattr(warm_up, "WAIT_SECONDS", 0)
    monkeypatch.setattr(warm_up, "missing_fits", lambda _: [asked])
    monkeypatch.setattr(warm_up.jobs, "start", lambda fit, **_: started.append(fit))
    listed = queue.active_jobs

    def ended_once_seen():
        active = listed()
        queue.end(asked.key, ending)
        return active

    monkeypatch.setattr(queue, "active_jobs", ended_once_seen)
    warm_up._queue(threading.Event())
    assert bool(started) == warmed_up
