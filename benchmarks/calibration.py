"""Bias, coverage and convergence of every analysis, at scales far from its report's.

`calibration.py [--runs N] [--home DIR] [ANALYSIS...]` rewrites those analyses' rows in docs/calibration.md.
With a home folder, an interrupted run goes on from the fits that it has made.
"""

import argparse
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from calibration_cases import CASES
from filelock import FileLock

from thalweg.data.problems import InputError

DOCUMENT = Path(__file__).parents[1] / "docs" / "calibration.md"
LEAST, MOST = 0.90, 0.99
GOLDEN = (5**0.5 - 1) / 2


def scale_of(seed: int) -> float:
    """Both ends first, then evenly between them however many runs there are."""
    return (0.0, 1.0)[seed - 1] if seed <= 2 else seed * GOLDEN % 1


def intervals(analysis: str, runs: int) -> pd.DataFrame:
    """A row for each known value. A refusal counts as a run that did not converge."""
    rows: list[Mapping[str, object]] = []
    for seed in range(1, runs + 1):
        run = {"seed": seed, "scale": scale_of(seed)}
        try:
            case = CASES[analysis](seed, scale_of(seed))
        except InputError as error:
            print(f"{analysis}, run {seed}, was refused: {error}", flush=True)
            rows.append(run | {"converged": False})
            continue
        for quantity, where, truth in case.truths:
            (row,) = case.fit.rows(quantity, **where).itertuples()
            width = max(row.upper - row.lower, 1e-12) / 3.92
            found = {
                "held": float(row.lower <= truth <= row.upper),
                "off": (row.median - truth) / width,
            }
            rows.append(run | found | {"quantity": quantity, "converged": case.fit.converged})
    return pd.DataFrame(rows)


def coverage(rows: pd.DataFrame) -> str:
    """Marked where it is outside the target by more than chance. One run's intervals miss together."""
    by_run = rows.groupby("seed")["held"].mean().dropna()
    held, error = by_run.mean(), by_run.sem()
    # No error can be seen where every interval holds, so the least is that of independent ones.
    error = max(error, np.sqrt(MOST * (1 - MOST) / rows["held"].count()))
    outside = held < LEAST - 2 * error or held > MOST + 2 * error
    return f"{held:.1%}" + (" **outside**" if outside else "")


def table_row(analysis: str, rows: pd.DataFrame) -> str:
    by_quantity = rows.groupby("quantity")[["held", "off"]].mean()
    weakest, furthest = by_quantity["held"].idxmin(), by_quantity["off"].abs().idxmax()
    cells = [
        f"`{analysis}`",
        str(rows["seed"].nunique()),
        f"{rows.groupby('seed')['converged'].first().mean():.0%}",
        f"{coverage(rows)} of {rows['held'].count():,}",
        f"`{weakest}` {coverage(rows[rows['quantity'] == weakest])}",
        f"`{furthest}` {by_quantity.loc[furthest, 'off']:+.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def rewrite(analysis: str, row: str) -> None:
    with FileLock(Path(tempfile.gettempdir()) / "thalweg-calibration.lock"):
        lines = DOCUMENT.read_text(encoding="utf-8").splitlines()
        lines = [row if line.startswith(f"| `{analysis}` |") else line for line in lines]
        DOCUMENT.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("analyses", nargs="*", choices=list(CASES))
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--home")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["THALWEG_HOME"] = asked.home or scratch
        for analysis in asked.analyses or CASES:
            rows = intervals(analysis, asked.runs)
            third = pd.cut(
                rows["scale"], [-1, 1 / 3, 2 / 3, 1], labels=["small", "middle", "large"]
            )
            print(
                rows.pivot_table(["held", "off"], "quantity", third, observed=True)
                .round(2)
                .to_string()
            )
            print(row := table_row(analysis, rows), flush=True)
            rewrite(analysis, row)


if __name__ == "__main__":
    main()
