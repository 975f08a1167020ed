"""Seven years of Cahill's model on a warm worker, beside the data-augmented model in JAGS."""

import os
import tempfile

import numpy as np
from harness import report
from jags import draws_a_second, run_jags
from simulated.histories import simulate_histories

from thalweg.models import fit

# The paper's number of pseudo-fish, and as many iterations as take a few minutes.
AUGMENTED, ITERATIONS = 8000, 500


def main() -> None:
    os.environ["THALWEG_HOME"] = tempfile.mkdtemp()
    tables = simulate_histories(1)
    fits = [fit("multisession", tables, seed=seed) for seed in range(4)][1:]
    report("seven years", [result.record.seconds.total for result in fits], 5)
    # The years are independent. JAGS gets only the first, since seven take it many minutes to set up.
    rows = tables["histories"].query("year == year.min()")
    seen = [
        list(map(int, history)) for history in rows["history"].repeat(rows["count"].astype(int))
    ]
    caught = np.zeros((AUGMENTED, 4), int)
    caught[: len(seen)] = seen
    start = fits[0].rows("abundance")["median"].iloc[0]
    inits = {"present": 1 * (np.arange(AUGMENTED) < start), "log_fish": np.log(start)}
    inits |= {"sigma": 0.4, "p": np.full(4, 0.06)}
    data = {"occasions": 4, "M": AUGMENTED, "caught": caught}
    runs = {
        "JAGS, one year": run_jags(
            "multisession.jags", data, inits, "abundance", ITERATIONS // 5, ITERATIONS
        ),
        "Thalweg, seven years": (
            fits[0].posterior["abundance"].to_numpy(),
            fits[0].record.seconds.total,
        ),
    }
    for name, (draws, seconds) in runs.items():
        draws_a_second(name, draws, seconds)


if __name__ == "__main__":
    main()
