"""A simulated tag study, with two antennas in series in a canal."""

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

INTAKE_KM = 100


def simulate_tag_study(
    seed: int = 1,
    tags: int = 2000,
    share: float = 0.1,
    efficiency: tuple[float, ...] = (0.5, 0.4),
    varies: bool = False,
) -> Tables:
    """Simulate one season. If the share `varies`, small fish and those near the intake go more often."""
    rng = np.random.default_rng(seed)
    fish = pd.DataFrame(
        {
            "tag": [f"3DD.{number:010X}" for number in range(tags)],
            "date": pd.Timestamp(2024, 4, 1) + pd.to_timedelta(rng.integers(0, 14, tags), "D"),
            "species": "RNTR",
            "length_mm": rng.uniform(120, 500, tags).round(),
            "river_km": INTAKE_KM + rng.choice([2, 8, 20, 45], tags),
        }
    )
    odds = np.exp(-(fish["length_mm"] / 250 + fish["river_km"] / 30) * varies)
    went = fish[rng.random(tags) < share * odds / odds.mean()]
    time = pd.Timestamp(2024, 7, 15) + pd.to_timedelta(
        rng.normal(0, 30, len(went)).clip(-80, 80), "D"
    )
    passing = went[["tag"]].assign(time=time.strftime("%Y-%m-%d %H:%M:%S"))
    reads = [
        passing[rng.random(len(went)) < chance].assign(antenna=f"A{place}")
        for place, chance in enumerate(efficiency, 1)
    ]
    what = "a tag study"
    return Tables(
        [simulated("releases", fish, what), simulated("detections", pd.concat(reads), what)]
    )
