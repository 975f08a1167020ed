"""Twenty people browsing while a fit runs, and memory over a hundred fits."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import requests
from harness import Server, page_request, serve, yardstick

PEOPLE, SECONDS, FITS = 20, 60, 100
# Between one person's changes.
PAUSE_SECONDS = (1, 4)
LINKS = [
    *(
        f"/abundance?size_class={size}&first_year={year}"
        for size in ("all", ">250")
        for year in (1999, 2008)
    ),
    *(f"/trend?abundance_source=table&last_year={year}" for year in (2008, 2012, 2013)),
    *(f"/growth?age={age}" for age in (1, 2, 3)),
    *(f"/entrainment?view=what-if&flow_carseland={flow}" for flow in (10, 20, 30)),
    *(f"/stock-recruitment?curve={curve}" for curve in ("ricker", "beverton-holt")),
]
# Together they outlast the browsing.
LONG_FITS = [f"/abundance?abundance.draws={10_000 - i}" for i in range(6)]


def draw(server: Server, link: str) -> str:
    response = requests.post(
        f"{server.url}/_dash-update-component", json=page_request(link), timeout=60
    )
    response.raise_for_status()
    return response.text


def fitted(server: Server, link: str) -> None:
    while "data-fitting" in draw(server, link):
        time.sleep(0.2)


def browse(server: Server, seed: int) -> list[float]:
    """As in a browser, each change asks for the lead and then for the whole page."""
    rng, times, end = random.Random(seed), [], time.monotonic() + SECONDS
    while time.monotonic() < end:
        time.sleep(rng.uniform(*PAUSE_SECONDS))
        started = time.perf_counter()
        tab, _, search = (link := rng.choice(LINKS)).partition("?")
        requests.get(f"{server.url}/_preview?tab={tab}&{search}", timeout=60).raise_for_status()
        page = draw(server, link)
        times.append(time.perf_counter() - started)
        if '"id":"answer"' not in page or "banner error" in page:
            raise RuntimeError("a page had no answer")
    return times


def megabytes(server: Server) -> str:
    every = psutil.Process(server.process.pid).children(recursive=True)
    sizes = {process.pid: process.memory_info().rss / 2**20 for process in every}
    return f"worker {sizes.pop(server.worker_pid()):.0f} MB, server {sum(sizes.values()):.0f} MB"


def main() -> None:
    yardstick()
    with tempfile.TemporaryDirectory() as home, serve(Path(home), "--no-warm-up") as server:
        for link in LINKS:
            fitted(server, link)
        for i in range(1, FITS + 1):
            fitted(server, f"/trend?abundance_source=table&trend.slope_prior_sd={1 + i / 100}")
            if i in (1, 25, 50, 75, FITS):
                print(f"after {i} fits: {megabytes(server)}", flush=True)
        for link in LONG_FITS:
            draw(server, link)
        with ThreadPoolExecutor(PEOPLE) as people:
            times = np.concatenate(list(people.map(browse, [server] * PEOPLE, range(PEOPLE))))
        print(
            f"{len(times)} changes, no error: median {np.median(times):.3f} s, 95% within "
            f"{np.quantile(times, 0.95):.3f} s (target 0.5); fits ran "
            f"throughout: {any('data-fitting' in draw(server, link) for link in LONG_FITS)}"
        )


if __name__ == "__main__":
    main()
