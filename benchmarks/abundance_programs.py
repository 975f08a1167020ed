"""Coverage and false alarms over survey programs drawn at random, each of a steady population.

`abundance_programs.py COUNT FIRST_SEED`
"""

import os
import sys
import tempfile
from typing import Any

import numpy as np
import pandas as pd
from simulated.programs import TRUTH_OVER_MM, random_program, simulate_program

from thalweg.models import fit

SIZE = f">{TRUTH_OVER_MM}"


def one_program(seed: int) -> pd.DataFrame:
    program = random_program(np.random.default_rng(seed))
    tables, truth = simulate_program(program, seed)
    # Whitefish have no edge at this length by default.
    edges: dict[str, Any] = (
        {"abundance.size_edges": "200,250,300,400"} if program.species == "MNWH" else {}
    )
    survey, trend = (
        fit("abundance", tables, **edges),
        fit("trend", tables, size_class=SIZE, **edges),
    )
    fished = truth[truth["fished"]]
    truths = {
        "density": fished.groupby("year")["density"].mean(),
        "river_density": truth.groupby("year")["density"].mean(),
        "site_density": fished.set_index(["year", "site"])["density"],
    }
    rows = pd.concat(
        survey.rows(quantity, size_class=SIZE).join(true.rename("truth"), on=true.index.names)
        for quantity, true in truths.items()
    )
    slope = trend.value("slope")
    rows = rows.assign(
        seed=seed,
        ratio=rows["median"] / rows["truth"],
        covered=rows["truth"].between(rows["lower"], rows["upper"]),
        alarm=not slope.lower < 0 < slope.upper,
        converged=trend.converged,
    )
    own = rows[rows["quantity"] == "river_density"]
    print(
        f"{seed}: ratio {own['ratio'].median():.2f}, covered {own['covered'].mean():.2f}, slope "
        f"{slope.lower:.3f} to {slope.upper:.3f}, {survey}, {survey.record.diagnostics.attempts} tries, {program}",
        flush=True,
    )
    return rows


def main(count: int = 40, first: int = 1000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["THALWEG_HOME"] = folder
        rows = pd.concat(one_program(seed) for seed in range(first, first + count))
    print(
        rows.groupby("quantity")
        .agg(ratio=("ratio", "median"), covered=("covered", "mean"))
        .round(3)
    )
    programs = rows.groupby("seed")[["alarm", "converged"]].first().sum()
    print(
        f"Of {count}: {programs['alarm']} called a clear rise or fall, {programs['converged']} converged"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
