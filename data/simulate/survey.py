"""An electrofishing survey, fish by fish."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

BIN_MM = 50
OLDEST = 9

# A table as plain arrays. The example is simulated at every start, and pandas would take twice as long.
type Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Year:
    """One species in one year."""

    density: float
    year_effect: float = 0.0
    mark_loss: float = 0.16
    tagged: bool = True
    linf: float = 570.0
    k: float = 0.38
    condition: float = 1.0
    # Fish of each age from 1, in any unit. Without them the ages are drawn afresh each year.
    ages: Sequence[float] = ()


@dataclass(frozen=True)
class Population:
    """The defaults are the Assessment's, for rainbow trout."""

    species: str
    years: Mapping[int, Year]
    edges: Sequence[int] = (200, 250, 300, 400, 500)
    # Of a typical site on the first pass, by size class.
    capture: Sequence[float] = (0.01, 0.014, 0.022, 0.04, 0.06, 0.09)
    pass_effects: Sequence[float] = (0, 0.15, 0, -0.15, -0.1)
    sigma_site: float = 0.28
    sigma_process: float = 0.59
    previous_capture: float = 0.0
    # Log SD of density between sites, and of each age within a site and within a year.
    sigma_density: float = 0.3
    survival: float = 0.45
    length_sd: float = 30.0
    weight: tuple[float, float] = (-9.836, 2.748)
    removal: bool = False


def _fish(stock: Population, year: Year, km: np.ndarray, rng: np.random.Generator) -> Columns:
    """Every fish at the year's sites."""
    ages, spread = np.arange(1, OLDEST + 1), stock.sigma_density
    shares = stock.survival**ages * rng.lognormal(0, spread * 0.7, OLDEST)
    if year.ages:
        shares = np.array(year.ages)
    sites = rng.lognormal(-(spread**2) / 2, spread, (len(km), 1))
    cells = rng.lognormal(-(spread**2) / 2 * 0.5, spread * 0.5**0.5, (len(km), OLDEST))
    counts = rng.poisson(year.density * km[:, None] * shares / shares.sum() * sites * cells)
    site, age = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
    mean = year.linf * -np.expm1(-year.k * (age + 1))
    length = np.maximum(40, rng.normal(mean, stock.length_sd)).round()
    grams = np.exp(stock.weight[0]) * length ** stock.weight[1] * year.condition
    weight = np.maximum(1, rng.lognormal(np.log(grams), 0.09).round())
    return {"home": site, "true_age": age + 1, "length_mm": length, "weight_g": weight}


def columns_of(frame: pd.DataFrame) -> Columns:
    return {str(name): values.to_numpy() for name, values in frame.items()}


def _joined(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def fish_passes(
    stock: Population, year: Year, fish: Columns, sites: Columns, rng: np.random.Generator
) -> Columns:
    """The year's captures, in which `fish` is the number of each one caught.

    A marked fish may move, once, to another site that is fished again.
    """
    passes, size = sites["passes"], np.searchsorted(stock.edges, fish["length_mm"])
    at, marked = fish["home"].copy(), np.zeros(len(size), bool)
    repeated, caught_rows = np.flatnonzero(passes > 1), []
    usual = logit(np.array(stock.capture)) + year.year_effect + sites["effect"][:, None]
    for p in range(passes.max()):
        chance = rng.normal(
            usual + stock.pass_effects[p % len(stock.pass_effects)], stock.sigma_process
        )
        caught = rng.random(len(at)) < expit(chance[at, size] + stock.previous_capture * marked)
        caught &= (p < passes[at]) & ~(marked & stock.removal)
        tagged = (passes[at] > 1) & year.tagged & (not stock.removal)
        columns = {"at": at, "pass": np.full(len(at), p + 1), "recapture": marked, "tagged": tagged}
        rows = np.flatnonzero(caught)
        caught_rows.append({"fish": rows} | {name: v[rows] for name, v in columns.items()})
        new = caught & ~marked & (tagged | stock.removal)
        marked = marked | new
        if len(repeated) > 1 and not stock.removal:
            moving = np.flatnonzero(new & (rng.random(len(at)) < year.mark_loss))
            hop = np.searchsorted(repeated, at[moving]) + rng.integers(
                1, len(repeated), len(moving)
            )
            at[moving] = repeated[hop % len(repeated)]
    every = _joined(caught_rows)
    return {name: values[every["fish"]] for name, values in fish.items()} | every


def fish_survey(
    stock: Population, sites: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The captures, with each fish's `true_age`, and the true density by length bin."""
    names = sites["site"].unique()
    effects = dict(zip(names, rng.normal(0, stock.sigma_site, len(names)), strict=True))
    captures, truth = [], []
    every_site = columns_of(sites.assign(effect=sites["site"].map(effects)))
    for number, rows in sorted(sites.groupby("year").indices.items()):
        fished = {name: values[rows] for name, values in every_site.items()}
        year, km = stock.years[number], fished["length_km"]
        fish = _fish(stock, year, km, rng)
        bins, counts = np.unique(np.ceil(fish["length_mm"] / BIN_MM) * BIN_MM, return_counts=True)
        density = (counts / km.sum()).round(3)
        truth.append(
            {"year": np.full(len(bins), number), "up_to_mm": bins, "true_density": density}
        )
        caught = fish_passes(stock, year, fish, fished, rng)
        count, prefix = len(caught["fish"]), f"{stock.species[0]}{number % 100:02d}-"
        caught["length_mm"] += caught["recapture"] * rng.normal(0, 3, count).round()
        caught["date"] = np.datetime64(f"{number}-09-07") + caught["pass"]
        caught["year"] = np.full(count, number)
        caught["site"] = fished["site"][caught["at"]]
        caught["tag"] = np.where(caught["tagged"], prefix + caught["fish"].astype(str), "")
        captures.append(caught)
    every = pd.DataFrame(_joined(captures)).drop(columns=["fish", "home", "at", "tagged"])
    return (
        every.assign(released=not stock.removal, species=stock.species),
        pd.DataFrame(_joined(truth)).assign(species=stock.species),
    )


def survey_tables(
    captures: pd.DataFrame,
    sites: pd.DataFrame,
    truth: pd.DataFrame,
    what: str = "electrofishing survey",
) -> Tables:
    frames = {
        "captures": captures.drop(columns="true_age"),
        "sites": sites,
        "true_abundance": truth,
    }
    return Tables(simulated(kind, frame, what) for kind, frame in frames.items())


def simulate_survey(
    seed: int = 0, years: int = 4, sites: int = 4, one_pass_sites: int = 2, **stock: object
) -> Tables:
    """A small, even survey. Other keywords are fields of `Population`."""
    rng, numbers = np.random.default_rng(seed), range(2024 - years, 2024)
    rows = [
        (year, f"Site {i + 1}", 1.0, 4 if i < sites else 1)
        for year in numbers
        for i in range(sites + one_pass_sites)
    ]
    fished = pd.DataFrame(rows, columns=["year", "site", "length_km", "passes"])
    walk = np.cumsum(rng.normal(0, 0.3, years))
    each = {
        y: Year(rng.lognormal(np.log(880), 0.3), walk[i] - walk.mean())
        for i, y in enumerate(numbers)
    }
    captures, truth = fish_survey(Population("RNTR", each, **stock), fished, rng)  # type: ignore[arg-type]
    return survey_tables(captures, fished, truth)
