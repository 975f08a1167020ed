"""A region's verdicts from both sides, and how long its fits and its page take.

Name the parts to run, or none for all: verdicts, counts, captures, page.
"""

import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from harness import chromium, report, serve, settled, stopwatch, yardstick
from simulated.region import simulate_counts, simulate_removals

from thalweg.data.workspaces import workspaces
from thalweg.models import fit

REGIONS, COLLAPSES = 30, 300


def verdicts() -> None:
    """In each region of 40 streams, the first loses 70% of its fish in its last three years.

    Each stream is judged alone, so the collapses of many more regions can be fitted as one table.
    """
    regions = [simulate_counts(seed, drops={0: 0.3}) for seed in range(COLLAPSES)]
    rows = pd.concat(fit("streams", region).table("status") for region in regions[:REGIONS])
    steady = rows[rows["stream"] != "Creek 1"]
    counts = pd.concat(
        region["counts"].query("stream == 'Creek 1'").assign(stream=f"Creek {number}")
        for number, region in enumerate(regions)
    )
    collapsed = fit("streams", {"counts": counts[["stream", "year", "count"]]}).table("status")
    flagged = (collapsed["alarm"].fillna("") != "") | (collapsed["verdict"] == "falling")
    called = steady["verdict"].isin(["falling", "rising"]).mean()
    print(f"Steady streams called falling or rising: {called:.1%} (at most 6%)")
    print(f"Steady streams with an alarm: {(steady['alarm'].fillna('') != '').mean():.1%}")
    print(f"Collapses flagged: {flagged.sum()} of {len(flagged)} (nine in ten)")
    seen = flagged | collapsed["level"].isin(["below", "far below"])
    print(f"Collapses flagged or at a low level: {seen.sum()}", flush=True)


def counts() -> None:
    for streams, target in ((40, 10), (300, 60)):
        times: list[float] = []
        with stopwatch(times):
            fit("streams", simulate_counts(100, streams))
        report(f"{streams} series of counts", times, target)
    tables, started = simulate_counts(101, 400), time.process_time()
    fit("streams", tables)
    print(f"400 series: {time.process_time() - started:.0f} s of processor time (30)")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB (1.5)")


def captures() -> None:
    fit("streams", simulate_removals(1, streams=2))
    times: list[float] = []
    with stopwatch(times):
        result = fit("streams", simulate_removals())
    report(f"40 streams from captures (converged: {result.converged})", times, 180)


def page() -> None:
    """From the click on Overview to the table, which offers the rest after 60 rows."""
    key, times = workspaces.create("Large", simulate_counts(100, 300).all()).id, list[float]()
    with serve(Path(os.environ["THALWEG_HOME"]), "--no-warm-up") as server, chromium() as browser:
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.goto(f"{server.url}/?workspace={key}")
        settled(tab)
        for _ in range(5):
            tab.get_by_role("link", name="Growth", exact=True).click()
            tab.wait_for_selector(".region", state="detached")
            with stopwatch(times):
                tab.get_by_role("link", name="Overview", exact=True).click()
                tab.get_by_role("button", name="240 more").wait_for()
    report("The page for 300 streams", times, 1)


def main(names: list[str]) -> None:
    parts = {part.__name__: part for part in (verdicts, counts, captures, page)}
    with tempfile.TemporaryDirectory() as home:
        os.environ["THALWEG_HOME"] = home
        yardstick()
        for name in names or parts:
            parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
