"""The district model on simulated districts, and its speed.

`python benchmarks/network.py 100` fits so many districts of each design. `speed` and `page` time it instead.
"""

import os
import resource
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from harness import chromium, report, serve, settled, stopwatch

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.district import Design, simulate_district
from thalweg.data.workspaces import workspaces
from thalweg.models import fit
from thalweg.models.series.standings import region_status

DESIGNS: tuple[Design, ...] = ("fixed", "rotating", "new")
LIMITS = {"Poor": 0, "Fair": 5, "Good": 12, "Excellent": 30}
GRADES = pd.DataFrame({"grade": list(LIMITS), "at_least": LIMITS.values(), "unit": "per 100 m2"})
DEVON = Path(__file__).parents[2] / "shared" / "real" / "devon"


def one_district(seed: int, design: Design, poorer: float) -> dict[str, float]:
    district = simulate_district(seed, design, poorer_each_year=poorer)
    result = fit("network", {**district.tables, "grades": GRADES})
    slope, status = result.value("slope"), region_status(result)
    visits = result.table("visits").merge(
        district.truth, on=["site", "year"], suffixes=("", "_true")
    )
    one_pass = visits[visits["passes"] == 1]
    near = visits[visits["grade_chance"].between(0.75, 0.85)]
    places = np.searchsorted(list(LIMITS.values()), near["fish_true"] / near["area_100m2"], "right")
    return {
        "converged": result.converged,
        "slope holds": slope.lower <= 0 <= slope.upper,
        "falling or rising": status.verdict in ("falling", "rising"),
        "low": status.is_low,
        "densities hold": one_pass["fish_true"]
        .between(one_pass["fish_lower"], one_pass["fish_upper"])
        .mean(),
        "grades near 80% right": (np.array(list(LIMITS))[places - 1] == near["grade"]).mean(),
        "mean slope": slope.median,
    }


def calibration(count: int, rows: list[tuple[Design, float]]) -> None:
    for design, poorer in rows:
        found = pd.DataFrame(one_district(seed, design, poorer) for seed in range(count)).mean()
        print(design, f"poorer by {poorer}", (100 * found).round(1).to_dict(), flush=True)


def speed() -> None:
    fit("network", simulate_district().tables)
    districts = {
        f"{20 * sites} visits": simulate_district(
            2, sites_a_year=sites, years=20, streams=10
        ).tables
        for sites in (25, 250)
    }
    for name, tables in {"Devon": read_tables(DEVON), **districts}.items():
        started = time.perf_counter()
        result = fit("network", tables, species="BNTR", seed=time.time_ns() % 10**6)
        most = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{name}: {time.perf_counter() - started:.1f} s, at most {most:.2f} GB, {result}",
            flush=True,
        )


def page() -> None:
    """From the click on Overview until the map has all of its 2,000 sites."""
    tables = dict(simulate_district(3, "new", sites_a_year=1000, years=2, streams=10).tables)
    north, east = np.random.default_rng(0).random((2, len(tables["sites"])))
    tables["sites"] = tables["sites"].assign(latitude=50 + north, longitude=-25 + east)
    times: list[float] = []
    with tempfile.TemporaryDirectory() as home:
        os.environ["THALWEG_HOME"] = home
        key = workspaces.create("Large", as_tables(tables).all()).id
        with serve(Path(home), "--no-warm-up") as server, chromium() as browser:
            tab = browser.new_page(viewport={"width": 1366, "height": 768})
            tab.goto(f"{server.url}/?workspace={key}")
            tab.wait_for_selector(".map a", timeout=300_000)
            settled(tab, 300)
            for _ in range(5):
                tab.get_by_role("link", name="Stock-recruitment", exact=True).click()
                tab.wait_for_selector(".region", state="detached")
                with stopwatch(times):
                    tab.get_by_role("link", name="Overview", exact=True).click()
                    tab.wait_for_function("document.querySelectorAll('.map a').length >= 2000")
    report("The page for 2,000 sites", times, 1.5)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:] == ["speed"]:
        speed()
    elif sys.argv[1:] == ["page"]:
        page()
    else:
        every: list[tuple[Design, float]] = [
            *((design, 0.0) for design in DESIGNS),
            ("moving", 0.1),
        ]
        calibration(
            int(sys.argv[1]), [row for row in every if row[0] in sys.argv[2:] or not sys.argv[2:]]
        )
