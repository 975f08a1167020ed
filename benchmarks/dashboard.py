"""How quickly the dashboard starts, refits and answers, as seen in Chromium."""

import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from harness import chromium, first_frame_with, report, serve, settled, yardstick
from playwright.sync_api import Browser, Page

# From a change to the new answer and main figure. A filter changes the link; a slider gets a key.
TIME_A_CHANGE = """async ([name, value]) => {
  const answer = () =>
    [...document.querySelectorAll("#results:not(.stale) :is(.answer, .numbers)")]
      .map((part) => part.textContent).join("");
  const main = () => document.querySelector("[data-figure]");
  const waiting = () =>
    document.querySelector("[data-fitting]") || !main().drawn?.endsWith(main().dataset.figure);
  const before = answer(), url = new URL(location), started = performance.now();
  if (name === "slider") {
    const press = new KeyboardEvent("keydown", { key: value, bubbles: true });
    // Folded sliders come first in the page, and start fits.
    const sliders = [...document.querySelectorAll("[role=slider]")];
    sliders.find((slider) => slider.checkVisibility()).dispatchEvent(press);
  } else {
    url.searchParams.set(name, value);
    history.pushState({}, "", url);
    dispatchEvent(new PopStateEvent("popstate"));
  }
  while (!answer() || answer() === before || waiting()) {
    if (performance.now() - started > 120000) throw new Error("no new answer");
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - started) / 1000;
}"""

TABLE = "abundance_source=table"
REFITS = {
    "stock-recruitment": ("/stock-recruitment", "exclude_years", range(2006, 2012)),
    "trend": (f"/trend?{TABLE}", "last_year", (2007, 2008, 2011, 2012)),
    "entrainment": (
        f"/entrainment?view=losses&{TABLE}",
        "entrainment.reach_km",
        range(100, 150, 10),
    ),
}
NO_FIT = {
    "flow slider": ("/entrainment?view=what-if", "slider", ["ArrowRight"] * 25, 0.1),
    "option slider": ("/options?view=edit&effort=-100", "slider", ["ArrowRight"] * 20, 0.15),
    "forecast slider": (
        "/trend?view=drivers&workspace=restoration",
        "slider",
        ["ArrowRight"] * 20,
        0.1,
    ),
    "filter, stored fit": (f"/trend?{TABLE}", "last_year", (2007, 2008, 2011, 2012) * 5, 0.15),
}


def first_page(browser: Browser) -> list[float]:
    times: list[float] = []
    for _ in range(3):
        page = browser.new_page()
        with tempfile.TemporaryDirectory() as home:
            started = time.time()
            with serve(Path(home)) as server:
                page.goto(server.url)
                times.append(first_frame_with(page, ".tile b") - started)
                page.close()
    return times


def changes(page: Page, url: str, name: str, values: Iterable[object]) -> list[float]:
    page.goto(url)
    settled(page)
    page.wait_for_selector(".js-plotly-plot")
    times = []
    for value in values:
        page.wait_for_timeout(800)
        times.append(page.evaluate(TIME_A_CHANGE, [name, str(value)]))
    return times


def main() -> None:
    yardstick()
    with chromium() as browser, tempfile.TemporaryDirectory() as home:
        report("first numbers after `thalweg serve`", first_page(browser), 5)
        with serve(Path(home), "--no-warm-up") as server:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            for what, (path, name, values) in REFITS.items():
                report(f"refit, {what}", changes(page, server.url + path, name, values), 2)
            for what, (path, name, steps, target) in NO_FIT.items():
                report(what, changes(page, server.url + path, name, steps), target)
            page.close()
    yardstick()


if __name__ == "__main__":
    main()
