"""Runs axe on every view at two widths, and saves a picture of each in the folder given."""

import sys
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from harness import chromium, serve, settled

from thalweg.data.example import example_tables
from thalweg.data.home import home
from thalweg.pages.tabs import TABS

SIZES = ((1366, 768), (820, 1180))
OVERFLOW = "document.documentElement.scrollWidth > window.innerWidth"
DRAWN = "[...document.querySelectorAll('[data-figure]')].every((holder) => holder.drawn)"
ONLY_INDEXING = ("survival", "common")


def links() -> dict[str, str]:
    found = {"overview": "/", "data": "/data", "briefing": "/briefing"}
    for path, tab in TABS.items():
        for view in tab.views:
            usual = view.prominent(example_tables()) and view.name not in ONLY_INDEXING
            found[f"{path[1:]}-{view.name}"] = (
                f"{path}?view={view.name}&workspace={'example' if usual else 'indexing'}"
            )
    return found


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with serve(home(), "--no-warm-up") as server, chromium() as browser:
        page, faults = browser.new_page(), 0
        for name, link in links().items():
            page.goto(server.url + link)
            for width, height in SIZES:
                page.set_viewport_size({"width": width, "height": height})
                settled(page)
                page.wait_for_function(DRAWN)
                page.wait_for_timeout(900)
                page.screenshot(path=folder / f"{width}-{name}.png")
                found = [
                    f"{v['id']} at {v['nodes'][0]['html'][:120]}"
                    for v in Axe().run(page).response["violations"]
                ]
                for fault in found + ["scrolls sideways"] * page.evaluate(OVERFLOW):
                    faults += 1
                    print(name, width, fault, flush=True)
        print(f"{len(links())} views, {faults} faults")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
