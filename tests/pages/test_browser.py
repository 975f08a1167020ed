"""The dashboard in Chromium, against a real server and worker."""

import io
import os
import re
import signal
import struct
import time

import pandas as pd
import psutil
import pytest
from harness import choose, serve, settled
from playwright.sync_api import expect

TREND = "/trend?abundance_source=table"
# Many seconds of sampling at the smallest step size, to leave time to interrupt it.
SLOW = "trend.chains=8&trend.draws=10000&trend.tune=10000&trend.target_accept=0.999"
LONG = 180_000


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """With a home of its own, since these tests count fits and kill the worker."""
    with serve(tmp_path_factory.mktemp("browser"), "--no-warm-up") as running:
        yield running


def fits(server):
    return sorted(path.name for path in (server.home / "fits").iterdir())


def download(page, button):
    with page.expect_download() as started:
        page.locator(".exhibit").first.get_by_role("button", name=button).click()
    return started.value.path().read_bytes()


def test_filter_refit_back_and_downloads(page, server):
    page.goto(server.url + TREND)
    settled(page)
    expect(page.locator("#answer")).to_contain_text("in 2013")
    expect(page.locator("#convergence-badge")).to_have_text("✓ Converged")

    choose(page, "To", "2008")
    expect(page.locator("#answer")).to_contain_text("2003–2008", timeout=LONG)
    assert "last_year=2008" in page.url

    png = download(page, "PNG")
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">I", png[16:20])[0] >= 2000
    table = pd.read_csv(io.BytesIO(download(page, "CSV")))
    assert table.query("Series == 'Survey'")["Fish per km"].tolist() == [
        414.1,
        356.9,
        387,
        281.7,
    ]

    page.go_back()
    expect(page.locator("#answer")).to_contain_text("in 2013")

    page.get_by_role("button", name="Model").click()
    page.get_by_label("Slope: prior SD").fill("steep")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#model-error")).to_contain_text('cannot be "steep"')
    page.get_by_label("Slope: prior SD").fill("0.001")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#rests-on")).to_contain_text("the prior drives it", timeout=LONG)

    page.locator("#convergence-badge").click()
    expect(page.get_by_role("dialog")).to_contain_text("Posterior predictive check")


def test_a_filters_answer_comes_ahead_of_the_page_and_does_not_depend_on_that(page, server):
    for link in (TREND + "&last_year=2008", TREND):
        page.goto(server.url + link)
        expect(page.locator("#answer")).to_contain_text("Rainbow trout", timeout=LONG)
        settled(page)
    held, cards = [], page.locator(".grid .exhibit").first
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    choose(page, "To", "2008")
    expect(page.locator("#answer")).to_contain_text("2003–2008")
    assert "last_year" not in cards.get_attribute("data-url")
    page.unroute("**/_dash-update-component*")
    expect(cards).to_have_attribute("data-url", re.compile("last_year=2008"))

    page.route("**/_preview*", lambda route: route.fulfill(body="not JSON"))
    page.go_back()
    expect(page.locator("#answer")).to_contain_text("in 2013")


def test_a_quick_back_puts_the_control_back(page, server):
    page.goto(server.url + TREND)
    expect(page.locator("#answer")).to_contain_text("in 2013", timeout=LONG)
    settled(page)
    held, last_year = [], page.locator(".filters").get_by_label("To", exact=True).first
    page.route("**/_preview*", lambda route: held.append(route), times=1)
    choose(page, "To", "2008")
    expect(page).to_have_url(re.compile("last_year=2008"))
    page.go_back()
    expect(last_year).to_have_value("2013")


def test_an_unconverged_answer_does_not_come_ahead_of_its_banner(page, server):
    page.goto(server.url + TREND + "&last_year=2011&trend.draws=20")
    expect(page.locator("#status")).to_contain_text("Not converged", timeout=LONG)
    page.evaluate(
        "link => { history.pushState({}, '', link); dispatchEvent(new PopStateEvent('popstate')) }",
        TREND,
    )
    expect(page.locator("#convergence-badge")).to_have_text("✓ Converged", timeout=LONG)
    settled(page)
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    with page.expect_request("**/_dash-update-component*"):
        page.go_back()
    page.wait_for_timeout(200)
    assert "in 2013" in page.locator("#answer").inner_text()
    page.unroute("**/_dash-update-component*")
    expect(page.locator("#status")).to_contain_text("Not converged")


def test_the_slider_moves_the_answer(page, server):
    page.goto(server.url + "/entrainment?view=what-if&loss_from=report")
    expect(page.locator("#answer")).to_contain_text("5.3%")
    page.get_by_role("slider").first.focus()
    page.keyboard.press("End")
    expect(page.locator("#answer")).to_contain_text("At 41 m³/s")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#answer")).to_contain_text("At 40.9 m³/s")
    page.locator(".exhibit").first.get_by_role("button", name="Table").click()
    expect(page.locator("dialog")).to_contain_text("Chosen")


def test_cancel_keeps_the_old_result_and_stores_nothing(page, server):
    page.goto(server.url + TREND)
    settled(page)
    before = fits(server)
    page.goto(f"{server.url}{TREND}&{SLOW}")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=30_000)
    expect(page.locator("#status")).to_contain_text("Outdated")
    expect(page.locator("#answer")).to_contain_text("in 2013")
    page.goto(f"{server.url}{TREND}&first_year=2007")
    settled(page)
    assert len(fits(server)) == len(before) + 1


def test_a_killed_worker_gives_an_error_with_retry(page, server):
    page.goto(server.url + TREND)
    settled(page)
    before = fits(server)
    page.goto(f"{server.url}{TREND}&{SLOW}&first_year=2005")
    expect(page.locator("[data-fitting]")).to_contain_text("Sampling", timeout=LONG)
    os.kill(server.worker_pid(), signal.SIGKILL)
    expect(page.get_by_role("alert")).to_contain_text("stopped unexpectedly", timeout=30_000)
    assert fits(server) == before
    page.get_by_role("button", name="Retry").click()
    expect(page.locator("#convergence-badge")).to_contain_text("Converged", timeout=LONG)


@pytest.mark.slow
def test_ten_fits_queue_while_pages_answer(page, server):
    page.goto(server.url + TREND)
    settled(page)
    before, worker = len(fits(server)), psutil.Process(server.worker_pid())
    time.sleep(0.5)
    worker.suspend()
    try:
        for draws in range(1001, 1011):
            page.goto(f"{server.url}{TREND}&trend.draws={draws}")
            page.wait_for_selector("[data-fitting]")
        expect(page.locator("[data-fitting]")).to_contain_text("9 ahead", timeout=30_000)
        page.get_by_role("link", name="Entrainment").click()
        expect(page.locator("h1")).to_contain_text("canals")
    finally:
        worker.resume()
    page.goto(f"{server.url}{TREND}&trend.draws=1010")
    settled(page)
    assert len(fits(server)) >= before + 10


def test_fits_outlive_the_server_and_the_worker_does_not(page, tmp_path):
    with serve(tmp_path, "--no-warm-up") as first:
        page.goto(first.url + "/stock-recruitment")
        settled(page)
        answer, worker = page.locator("#answer").text_content(), psutil.Process(first.worker_pid())
        page.goto("about:blank")
    assert not psutil.wait_procs([worker], 10)[1] or worker.status() == psutil.STATUS_ZOMBIE
    with serve(tmp_path, "--no-warm-up") as second:
        page.goto(second.url + "/stock-recruitment")
        expect(page.locator("#answer")).to_have_text(answer)
        assert second.worker_pid() == worker.pid
        page.goto("about:blank")


def test_scenarios_are_saved_and_linked(page, server):
    for name, flow in (("Low <b>", 15), ("High", 25)):
        link = "/entrainment?workspace=published&view=what-if&loss_from=report"
        page.goto(f"{server.url}{link}&flow_carseland={flow}")
        page.once("dialog", lambda prompt, name=name: prompt.accept(name))
        page.get_by_role("button", name="Save this scenario").click()
        expect(page.locator(".filter-bar .menu.button")).to_contain_text(name)
    page.locator("summary", has_text="Saved").click()
    page.get_by_role("link", name="High", exact=True).click()
    expect(page.locator("#answer")).to_contain_text("At 25 m³/s")
