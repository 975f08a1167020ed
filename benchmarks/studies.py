"""The tag study's intervals, growth's links, and the time for a million reads or 200,000 odd rows.

The argument is the number of simulated studies for each row, 200 by default.
"""

import resource
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from simulated.sizes import simulate_sizes

from thalweg.data import read_tables
from thalweg.data.asking.offers import offers_for
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file
from thalweg.data.simulate.tag_study import simulate_tag_study
from thalweg.models import fit


def tag_studies(count: int) -> None:
    """Two antennas read 0.9 of a tag between them, so the reads run from about 20 to 2,000."""
    held, rng = [], np.random.default_rng(0)
    for seed, reads in enumerate(np.geomspace(20, 2000, count)):
        share = rng.uniform(0.03, 0.4)
        found = fit("antennas", simulate_tag_study(seed, round(reads / 0.9 / share), share)).value(
            "proportion"
        )
        held.append(found.lower <= share <= found.upper)
    print(
        f"The share's interval holds: {np.mean(held):.1%}; in the smaller half {np.mean(held[: count // 2]):.1%}"
    )


def growth_links(count: int) -> None:
    for effect, late in ((0, ""), (0, "years"), (0, "flow"), (0.03, "")):
        found = []
        for seed in range(count):
            trials = fit(
                "drivers", simulate_sizes(seed, effect, late), response="length_at_age", draws=200
            )
            links = trials.table("drivers").query("verdict == 'link'")
            found.append(
                len(links.query("covariate == 'flow' and lag == 0") if effect else links) > 0
            )
        print(
            f"Effect {effect}, late with {late or 'nothing'}: a link in {np.mean(found):.1%}",
            flush=True,
        )


def speed() -> None:
    rng, tables = np.random.default_rng(0), simulate_tag_study(tags=20_000)
    with tempfile.TemporaryDirectory() as folder:
        reads = tables["detections"].sample(10**6, replace=True, random_state=0)
        later = pd.to_timedelta(rng.integers(0, 10**6, len(reads)), "s")
        reads.assign(time=pd.to_datetime(reads["time"]) + later).to_csv(
            Path(folder, "reads.csv"), index=False
        )
        tables["releases"].to_csv(Path(folder, "releases.csv"), index=False)
        del reads
        started = time.perf_counter()
        fit("antennas", read_tables(folder))
    most = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"A million reads: {time.perf_counter() - started:.1f} s, at most {most:.2f} GB")

    place = np.arange(200_000) // 50
    rows = {
        "key": place,
        "label": [f"Brook {p}" for p in place],
        "when": 1975 + np.arange(len(place)) % 50,
    }
    text = (
        pd.DataFrame(rows)
        .assign(fish="Coho", seen=rng.integers(0, 900, len(place)))
        .to_csv(index=False)
    )
    started = time.perf_counter()
    offers = offers_for(read_file("export.csv", text.encode())[0], Choices())
    print(f"Questions for 200,000 rows: {time.perf_counter() - started:.1f} s. {offers[0].words}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    speed()
    studies = int(sys.argv[1]) if sys.argv[1:] else 200
    tag_studies(studies)
    growth_links(studies)
