"""Night snorkel counts, at the Gerrard report's estimates for age-1 rainbow trout.

The report gives 196 km of bank, but no site lengths, widths or sample sizes. Those here are
plausible choices, and river kilometre is standardised over the visits.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Table, Tables

# Log fish per m.
YEARS = {2006: -0.208, 2007: -1.092, 2008: -0.777, 2009: -1.059, 2010: -1.029}
YEARS |= {2011: -1.001, 2012: -1.035, 2013: -1.376, 2014: -1.833, 2016: -2.781}
# Efficiency with marked fish present, the effect of a standard visit on its logit, and the
# effect of being a marking site on log density.
DESIGNS = {"Index": (0.547, -1.613, 0.400), "GPS": (0.317, -0.337, 0.282)}
RIVER_KM = (-0.476, 0.288, 0.051, -0.198)
WIDTH, SIGMA_SITE, SIGMA_SWIMMER, DISPERSION, DISPERSION_SLOPE = 0.199, 0.592, 0.441, 0.040, 0.163
STRETCHES, STRETCH_M, SWIMMERS = 980, 200, 10
INDEX_SITES, GPS_SITES, MARKING_SITES, VISITS_A_YEAR = 50, 250, 12, 90
WHAT = "snorkel survey"


def true_parameters() -> list[tuple[str, dict[str, Any], float]]:
    """Those above, by the names of the `snorkel` analysis: quantity, where in it, and value."""
    scalars = {"width_effect": WIDTH, "sigma_site": SIGMA_SITE, "sigma_swimmer": SIGMA_SWIMMER}
    scalars |= {"dispersion": DISPERSION, "dispersion_effect": DISPERSION_SLOPE}
    by_design = ("efficiency", "standard_effect", "marking_effect")
    return [
        *((name, {}, value) for name, value in scalars.items()),
        *(("log_density", {"year": year}, value) for year, value in YEARS.items()),
        *(("river_km_effect", {"power": i}, value) for i, value in enumerate(RIVER_KM, 1)),
        *(
            (name, {"design": design}, value)
            for design, values in DESIGNS.items()
            for name, value in zip(by_design, values, strict=True)
        ),
    ]


def _visits(rng: np.random.Generator) -> pd.DataFrame:
    """Until 2010 the same sites every year, then a random choice. A few get marked fish."""
    pools = np.split(rng.permutation(STRETCHES)[: INDEX_SITES + GPS_SITES], [INDEX_SITES])
    parts = []
    for year in YEARS:
        design, pool = ("Index", pools[0]) if year <= 2010 else ("GPS", pools[1])
        marking, others = np.split(pool, [MARKING_SITES])
        sites = np.r_[marking, rng.permutation(others)][:VISITS_A_YEAR]
        # The marking sites take turns, so that each has visits of both types.
        marked = np.isin(sites, marking[year % 2 :: 2]) * rng.integers(8, 16, len(sites))
        parts.append(
            pd.DataFrame(
                {
                    "year": year,
                    "design": design,
                    "stretch": sites,
                    "marked": marked,
                    "marking": np.isin(sites, marking),
                }
            )
        )
    return pd.concat(parts, ignore_index=True)


def snorkel_program(seed: int = 0) -> tuple[Tables, pd.Series]:
    """The tables, and the true number of fish by year."""
    rng = np.random.default_rng(seed)
    river_km = np.linspace(0, 56, STRETCHES).round(2)
    banks = pd.DataFrame(
        {
            "river": np.where(river_km < 16, "Duncan", "Lardeau"),
            "site": [f"B{i:03d}" for i in range(STRETCHES)],
            "river_km": river_km,
            "length_m": STRETCH_M,
            "width_m": rng.lognormal(np.log(1.5), 0.6, STRETCHES).round(1).clip(0.2),
        }
    )
    visits = _visits(rng)
    at = visits["stretch"].to_numpy()
    position = (river_km - river_km[at].mean()) / river_km[at].std(ddof=1)
    place = np.polyval([*RIVER_KM[::-1], 0], position) + WIDTH * np.log(banks["width_m"].to_numpy())
    place += rng.normal(-(SIGMA_SITE**2) / 2, SIGMA_SITE, STRETCHES)
    level = visits["year"].map(YEARS).to_numpy()
    with_marks, standard, marking = np.array([DESIGNS[name] for name in visits["design"]]).T
    swimmer = rng.integers(SWIMMERS, size=len(visits))
    efficiency = expit(
        logit(with_marks)
        + standard * (visits["marked"] == 0)
        + rng.normal(0, SIGMA_SWIMMER, SWIMMERS)[swimmer]
    )
    mean = np.exp(level + place[at] + marking * visits["marking"]) * STRETCH_M * efficiency
    shape = np.exp(-2 * (DISPERSION + DISPERSION_SLOPE * level))
    counts = banks.iloc[at].reset_index(drop=True).join(visits[["year", "design", "marked"]])
    counts = counts.assign(
        swimmer=[f"Swimmer {number + 1}" for number in swimmer],
        species="RNTR",
        count=rng.poisson(mean * rng.gamma(shape, 1 / shape)),
        resighted=rng.binomial(visits["marked"], with_marks),
    )
    tables = Tables([simulated("snorkel_counts", counts, WHAT), simulated("banks", banks, WHAT)])
    return tables, np.exp(pd.Series(YEARS)) * STRETCH_M * np.exp(place).sum()


def simulate_snorkel(seed: int = 0) -> Tables:
    return snorkel_program(seed)[0]


def spawners(seed: int = 0) -> Table:
    """Numbers that could have bred those year classes, on a curve that levels off."""
    share = np.exp(np.array(list(YEARS.values())))
    counts = np.random.default_rng(seed).lognormal(np.log(900 * share / (1.3 - share)), 0.5)
    frame = pd.DataFrame({"year": np.array(list(YEARS)) - 1, "spawners": counts.round()})
    return simulated("spawners", frame)
