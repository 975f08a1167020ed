"""Today's speed beside the last release's, in turns and on the same files.

Name the parts to run, or none for all: abundance, overview, trend, filters, mixture, large.
The last takes some minutes. `--release COMMIT` compares with another commit.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dashboard import changes
from harness import THALWEG, chromium, first_frame_with, serve, yardstick
from releases import LAST_RELEASE, unpacked

from thalweg.data.simulate.bow import bow_survey
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.data.tables.tables import Tables

FITS = """
import json, resource, sys, time
from thalweg.data import read_tables
from thalweg.models import fit
analysis, folder, *seeds = sys.argv[1:]
tables = read_tables(folder) if folder else None
for seed in seeds:
    started, cpu = time.perf_counter(), time.process_time()
    result = fit(analysis, tables, seed=int(seed))
    whole, rows = time.perf_counter() - started, result.estimates
    years = rows.query("quantity == 'density' and size_class == 'all'") if folder else rows
    print(json.dumps({
        "whole fit, s": whole,
        "processor time, s": time.process_time() - cpu,
        "sampling, s": result.record.seconds.sample,
        "effective draws a second at worst": years["ess"].min() / whole,
        "GB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
        "tries": result.record.diagnostics.attempts,
        "converged": result.converged,
    }))
"""
FILTERS = {
    "Abundance": ("/abundance?view=estimates", "size_class", (">250", "all", ">300") * 4),
    "Sites": ("/abundance?view=sites", "year", (2021, 2018, 2013) * 4),
    "Growth": ("/growth?view=length-at-age", "age", (3, 4, 2) * 4),
}

type Environment = Mapping[str, str]


def scratch() -> Path:
    return Path(tempfile.mkdtemp(dir=FOLDER.name))


def saved(tables: Tables, *kinds: str) -> str:
    folder = scratch()
    for kind in kinds:
        frame = tables[kind].dropna(axis=1, how="all").drop(columns="season", errors="ignore")
        frame.to_csv(folder / f"{kind}.csv", index=False)
    return str(folder)


def fits(version: Environment, *arguments: object) -> list[dict[str, Any]]:
    environment = {**os.environ, **version, "THALWEG_HOME": str(scratch())}
    command = [sys.executable, "-P", "-c", FITS, *map(str, arguments)]
    return list(map(json.loads, subprocess.check_output(command, env=environment).splitlines()))


def medians(runs: list[dict[str, Any]]) -> dict[str, float]:
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def abundance(version: Environment) -> dict[str, float]:
    """The first fit of the process loads and compiles, and is left out."""
    survey = saved(bow_survey(species=("RNTR",)), "captures", "sites")
    return medians(fits(version, "abundance", survey, 1, 2, 3, 4)[1:])


def large(version: Environment) -> dict[str, float]:
    survey = saved(bow_survey(species=("RNTR",), copies=10), "captures", "sites")
    return fits(version, "abundance", survey, 1)[0]


def mixture(version: Environment) -> dict[str, float]:
    """Each version has an example of its own."""
    return medians(fits(version, "length-mixture", "", 1, 2, 3))


def trend(version: Environment) -> dict[str, float]:
    times, home = [], str(scratch())
    for seed in range(4):
        command = [THALWEG, "fit", "trend", saved(simulate_abundance(seed), "abundance")]
        started, environment = time.perf_counter(), {**os.environ, **version, "THALWEG_HOME": home}
        subprocess.run(
            [*command, "--out", scratch() / "fit"], env=environment, check=True, capture_output=True
        )
        times.append(time.perf_counter() - started)
    return {"command with new data, s": statistics.median(times[1:])}


def _first_overview(environment: Environment) -> tuple[float, float]:
    """Seconds from the command to the first number and to the last, with no fit stored."""
    with chromium() as browser:
        page, started = browser.new_page(), time.time()
        with serve(scratch(), environment=environment) as server:
            page.goto(server.url)
            first = first_frame_with(page, ".overview b") - started
            fitted = "() => !document.querySelector('[data-fitting]')"
            page.wait_for_function(fitted, polling=250, timeout=600_000)
            return first, time.time() - started


def overview(version: Environment) -> dict[str, float]:
    """With nothing compiled, and then with the fast engine compiled, as `make run` leaves it."""
    cache = {"PYTENSOR_FLAGS": f"base_compiledir={scratch()}", "NUMBA_CACHE_DIR": str(scratch())}
    (_, cold), (first, whole) = (_first_overview({**version, **cache}) for _ in range(2))
    return {"first number, s": first, "whole, s": whole, "whole with nothing compiled, s": cold}


def filters(version: Environment) -> dict[str, float]:
    with chromium() as browser, serve(scratch(), "--no-warm-up", environment=version) as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        return {
            f"{what}, ms": 1000 * statistics.median(changes(page, server.url + path, name, values))
            for what, (path, name, values) in FILTERS.items()
        }


def main() -> None:
    parts = {part.__name__: part for part in (abundance, overview, trend, filters, mixture, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(parts))
    parser.add_argument("--release", default=LAST_RELEASE, help="the commit to compare with")
    asked = parser.parse_args()
    versions = {"release": unpacked(asked.release, scratch()), "today": {}}
    for part in parts.values():
        if part.__name__ in asked.parts or not asked.parts:
            for name, version in versions.items():
                yardstick()
                found = "; ".join(f"{what}: {value:.3g}" for what, value in part(version).items())
                print(f"{part.__name__}, {name}: {found}", flush=True)


if __name__ == "__main__":
    with (FOLDER := tempfile.TemporaryDirectory()):
        main()
