"""Runs axe on every view at three widths, checks that its answer needs no scrolling,
and saves a picture of each in the folder given."""

import sys
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from harness import chromium, serve, settled

from thalweg.data.files.home import home
from thalweg.pages.tabs import TABS

SIZES = ((1366, 768), (820, 1180), (390, 844))
OVERFLOW = "document.documentElement.scrollWidth > window.innerWidth"
DRAWN = "[...document.querySelectorAll('[data-figure]')].every((holder) => holder.drawn)"
BELOW_THE_FOLD = """["#answer", "#lead :is([data-figure], .table)", ".overview"]
  .map((selector) => document.querySelector(selector))
  .some((part) => part && part.getBoundingClientRect().bottom > window.innerHeight)"""


def links() -> dict[str, str]:
    found = {"overview": "/", "data": "/data", "briefing": "/briefing"}
    for path, tab in TABS.items():
        for view in tab.views:
            found[f"{path[1:]}-{view.name}"] = f"{path}?view={view.name}&workspace={view.example}"
    return found


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with serve(home(), "--no-warm-up") as server, chromium() as browser:
        page, faults = browser.new_page(), 0
        for name, link in links().items():
            page.goto(server.url + link)
            for width, height in SIZES:
                page.set_viewport_size({"width": width, "height": height})
                # One fit may follow another.
                for _ in range(3):
                    settled(page)
                    page.wait_for_timeout(200)
                page.wait_for_function(DRAWN)
                page.wait_for_timeout(900)
                page.screenshot(path=folder / f"{width}-{name}.png")
                found = [
                    f"{v['id']} at {v['nodes'][0]['html'][:120]}"
                    for v in Axe().run(page).response["violations"]
                ]
                if page.evaluate(OVERFLOW):
                    found.append("scrolls sideways")
                if width == SIZES[0][0] and page.evaluate(BELOW_THE_FOLD):
                    found.append("the answer or the main figure needs scrolling")
                for fault in found:
                    faults += 1
                    print(name, width, fault, flush=True)
        print(f"{len(links())} views, {faults} faults")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
