import time

import pytest
from harness import serve, settled
from helpers import read
from playwright.sync_api import expect

from thalweg.data import workspaces
from thalweg.data.example import published_table
from thalweg.models.fitting import store
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import queue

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
        expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)
        assert late
        assert len(list(empty_home.glob("fits/*/fit.json"))) == 1
        page.get_by_role("button", name="Retry").click()
        expect(page.locator("[data-fitting]")).to_contain_text("Sampling")
        page.close()
