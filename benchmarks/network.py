"""The district model on simulated districts, and its speed.

`python benchmarks/network.py 100` fits so many districts of each design. `speed` times it instead.
"""

import resource
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from thalweg.data import read_tables
from thalweg.data.simulate.district import Design, simulate_district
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


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:] == ["speed"]:
        speed()
    else:
        every: list[tuple[Design, float]] = [
            *((design, 0.0) for design in DESIGNS),
            ("moving", 0.1),
        ]
        calibration(
            int(sys.argv[1]), [row for row in every if row[0] in sys.argv[2:] or not sys.argv[2:]]
        )
