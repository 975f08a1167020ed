"""Every analysis's estimates on the example, today and in a release, within Monte Carlo error.

Name the analyses to compare, or none for all. The exit status is 1 if any of them differs.

A fit's own Monte Carlo error leaves out that of the fits which it rests on. So where such a fit
seems to differ, both versions are fitted with several seeds, whose scatter shows the whole error.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from releases import LAST_RELEASE, unpacked
from scipy import stats

from thalweg.models import load_fit
from thalweg.models.core.result import STATISTICS, Fit
from thalweg.models.registry import ANALYSES

# These are fitted to the example of index and snorkel surveys, and the rest to the Bow's.
INDEXING = "site-fidelity efficiency observer-bias count-abundance snorkel survival common-trends"
FIT_EACH = f"""
import itertools, shutil, sys
try:
    from thalweg.data.examples.example import example_tables, indexing_tables
except ImportError:  # A release may have them here.
    from thalweg.data.example import example_tables, indexing_tables
from thalweg.models import fit
folder, seeds, *names = sys.argv[1:]
for seed, name in itertools.product(seeds.split(","), names):
    tables = indexing_tables() if name in {INDEXING.split()} else example_tables()
    try:
        result = fit(name, tables, seed=int(seed))
    except ValueError as error:
        print(name, "was refused:", error, flush=True)
    else:
        shutil.copytree(result.folder, f"{{folder}}/{{name}}/{{seed}}")
"""
SEEDS = 8
# The chance that an analysis which has not changed is said to differ.
FALSE_ALARMS = 0.001
# A normal median's standard error is this many times that of its mean.
MEDIAN_ERROR = np.sqrt(np.pi / 2)


@dataclass(frozen=True)
class Version:
    """A release or today's code, and the folder in which its fits are kept."""

    environment: Mapping[str, str]
    folder: Path

    def fit_each(self, names: Sequence[str], seeds: Iterable[int]) -> None:
        environment = {**os.environ, **self.environment, "THALWEG_HOME": str(self.folder / "home")}
        arguments = [str(self.folder), ",".join(map(str, seeds)), *names]
        subprocess.run(
            [sys.executable, "-P", "-c", FIT_EACH, *arguments], env=environment, check=True
        )

    def fits(self, name: str) -> list[Fit]:
        """One for each seed that has been fitted."""
        return [load_fit(path) for path in sorted((self.folder / name).glob("*"))]


def labelled_rows(fit: Fit) -> pd.DataFrame:
    """A fit's estimates by label, each with its posterior SD and its median's Monte Carlo error."""
    rows = fit.estimates
    keys = rows.drop(columns=[*STATISTICS, "note"], errors="ignore").astype(object)
    labels = [" ".join(str(key) for key in row if pd.notna(key)) for row in keys.to_numpy()]
    # The interval gives an SD that a long tail does not inflate.
    spread = (rows["upper"] - rows["lower"]) / (2 * 1.96)
    error = MEDIAN_ERROR * spread / np.sqrt(rows["ess"])
    return rows[["median"]].assign(spread=spread, error=error).set_axis(labels)


def over_seeds(fits: Sequence[Fit]) -> pd.DataFrame:
    """The mean of these fits' medians, with its error from their own or from their scatter."""
    by_label = pd.concat(map(labelled_rows, fits)).groupby(level=0)
    rows = by_label.mean()
    error = np.fmax(rows["error"], by_label["median"].std())
    return rows.assign(error=error / np.sqrt(by_label.size()))


def agree(old: Sequence[Fit], new: Sequence[Fit]) -> bool:
    """Print how far apart the medians are, and return whether chance can explain that."""
    before, after = over_seeds(old), over_seeds(new)
    lost, added = before.index.difference(after.index), after.index.difference(before.index)
    before, after = before.align(after, join="inner", axis=0)
    gap = (after["median"] - before["median"]).abs()
    # A fixed value has no error, and may differ only by rounding.
    error = np.hypot(before["error"], after["error"]).fillna(0) + 1e-6 * before["median"].abs()
    errors = (gap / error).fillna(0)
    by_chance = stats.t(len(old) + len(new) - 2) if len(old) > 1 else stats.norm
    limit = by_chance.isf(FALSE_ALARMS / (2 * len(errors)))
    differing = sorted({label.split()[0] for label in [*errors.index[errors > limit], *lost]})
    found = "identical"
    if gap.max() > 0:
        worst = errors.idxmax()
        found = (
            f"at most {errors[worst]:.1f} errors apart (limit {limit:.1f}), in {worst}, "
            f"which is {gap[worst] / before['spread'][worst]:.2f} posterior SD"
        )
    verdict = f"DIFFERENT in {', '.join(differing)}" if differing else "same"
    print(
        f"{new[0].analysis}: {verdict}. {len(errors)} medians, {found}. "
        f"{len(lost)} lost, {len(added)} added. Model version "
        f"{old[0].record.versions['model']} to {new[0].record.versions['model']}",
        flush=True,
    )
    return not differing


def differing_analyses(names: Sequence[str], release: Version, today: Version) -> list[str]:
    """Compare each analysis that the release could fit, over all the seeds fitted so far."""
    differing = []
    for name in names:
        old, new = release.fits(name), today.fits(name)
        if old and not (new and agree(old, new)):
            differing.append(name)
    return differing


def main(scratch: Path) -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("analyses", nargs="*", default=list(ANALYSES))
    parser.add_argument("--release", default=LAST_RELEASE, help="the commit to compare with")
    asked = parser.parse_args()
    release = Version(unpacked(asked.release, scratch), scratch / "release")
    today = Version({}, scratch / "today")
    for version in (release, today):
        version.fit_each(asked.analyses, [1])
    differing = differing_analyses(asked.analyses, release, today)
    resting = [name for name in differing if any(fit.record.built_on for fit in today.fits(name))]
    if resting:
        print(f"Those that rest on other fits, again with {SEEDS} seeds:", flush=True)
        for version in (release, today):
            version.fit_each(resting, range(2, SEEDS + 1))
    return not differing_analyses(resting, release, today) and differing == resting


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        sys.exit(0 if main(Path(scratch_folder)) else 1)
