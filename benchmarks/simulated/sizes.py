"""Simulated lengths of one age of fish over twenty years, with a flow that may shape them."""

import numpy as np
import pandas as pd


def simulate_sizes(seed: int = 0, effect: float = 0.03, late: str = "") -> dict[str, pd.DataFrame]:
    """Simulate 40 fish a year, whose mean length varies by 2% between years and grows 0.3% a day.

    The survey's day scatters by a week. It may also get `late` over the "years", or with high "flow".
    """
    rng, years = np.random.default_rng(seed), np.arange(2004, 2024)
    flow, others = rng.normal(size=(2, len(years)))
    later = rng.normal(0, 7, len(years))
    later += {"": 0, "years": np.linspace(-25, 25, len(years)), "flow": 15 * flow}[late]
    means = np.log(150) + effect * flow + 0.003 * later + rng.normal(0, 0.02, len(years))
    dates = pd.to_datetime([f"{year}-09-01" for year in years]) + pd.to_timedelta(
        later.round(), "D"
    )
    lengths = rng.lognormal(means.repeat(40), 0.1).round()
    fish = pd.DataFrame(
        {"date": dates.repeat(40), "species": "BNTR", "age": 1, "length_mm": lengths}
    )
    covariates = pd.DataFrame({"year": years, "flow": flow, "warmth": others})
    return {"captures": fish, "covariates": covariates.round(3)}
