"""The index, snorkel, survival and common-trend models: time on a warm worker."""

import os
import tempfile

from harness import report, yardstick

from thalweg.data.examples.example import indexing_tables
from thalweg.models import fit

CHAIN = ("site-fidelity", "efficiency", "observer-bias", "count-abundance")


def main() -> None:
    os.environ["THALWEG_HOME"] = tempfile.mkdtemp()
    yardstick()
    for name in (*CHAIN, "snorkel", "survival", "common-trends"):
        fits = [fit(name, indexing_tables(), seed=seed) for seed in range(3)][1:]
        report(name, [result.record.seconds.total for result in fits], 30)


if __name__ == "__main__":
    main()
