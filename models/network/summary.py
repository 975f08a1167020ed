"""Turns the network's draws into its years, its visits, and the standing of each stream and site."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, flat, labelled, predictive_check
from thalweg.models.core.cautions import Caution
from thalweg.models.core.draws import Draws
from thalweg.models.network import each_visit
from thalweg.models.network.grades import QUARTERS
from thalweg.models.network.guesses import Effects
from thalweg.models.network.network import Network
from thalweg.models.series import places
from thalweg.models.series.annual import Annual, from_counts
from thalweg.models.series.scope import region_of_sites
from thalweg.models.series.sources import series_measure
from thalweg.models.series.standings import Standings
from thalweg.models.series.status import MIN_YEARS, Status, judge
from thalweg.models.series.visits import EFFORTS

FEW_DEPLETED = 5


def _year_index(network: Network, at: dict[str, Effects], draws: xr.Dataset) -> xr.DataArray:
    """Return the region's index, under a blank name, and then each stream's in the years that it was fished."""
    years, cell = flat(draws["year_effect"]), at["cell"]
    streams = sorted(set(network.rows["stream"]))
    region, by_stream = (
        years.copy(),
        np.full((len(years), len(streams), years.shape[1]), np.nan, np.float32),
    )
    if "stream_year" in draws:
        cells, stream = (
            flat(draws["stream_year"]),
            pd.Series(at["stream"].of_visit).groupby(cell.of_visit).first(),
        )
        by_stream[:, stream, cell.parent] = cells
        # The region's year is that of all its sites, so each stream counts by how many it has.
        held = network.rows["held"].groupby(at["site"].of_visit).first()
        share = np.bincount(at["site"].parent, held) / held.sum()
        np.add.at(region.T, cell.parent, ((cells - years[:, cell.parent]) * share[stream]).T)
    else:
        by_stream[:, 0] = years
    named = [place for place, name in enumerate(streams) if name]
    logs = np.concatenate([region[:, None].astype(np.float32), by_stream[:, named]], axis=1)
    index = np.exp(logs - np.nanmean(logs, axis=2, keepdims=True))
    return labelled(index, draws, stream=["", *filter(None, streams)], year=network.years)


def _occupancy(network: Network, sample: Draws) -> Floats:
    found = (network.visits.rows["caught"] > 0).groupby(network.visits.rows["year"])
    held, fished = (
        each.reindex(network.years).to_numpy(float) for each in (found.sum(), found.size())
    )
    return sample.rng.beta(held + 0.5, fished - held + 0.5, (sample.count, len(held)))


def _site_status(visits: pd.DataFrame, measure: str) -> Status:
    """Judge a site by its own past. Timed visits say only whether the species was there."""
    rows = visits[visits[measure] > 0]
    never = not visits["caught"].any()
    if len(rows) < MIN_YEARS or never:
        return Status(
            int(visits["year"].min()),
            int(visits["year"].max()),
            level="never found" if never else "",
        )
    years = from_counts(rows["year"], rows["first_pass"].fillna(rows["caught"]), rows[measure])
    years["none_found"] = rows["caught"].eq(0).to_numpy(bool)
    return judge(Annual(years, np.diag(years["log_sd"] ** 2), [])).status


def site_table(visits: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return a row for each site, with its latest grade. A site that is in trouble stands by that."""
    visits, keys = visits.sort_values("year", kind="stable"), ["stream", "site"]
    each = {place: _site_status(own, measure) for place, own in visits.groupby(keys)}
    sites = pd.DataFrame(
        [
            s.row() | {"stream": stream, "site": site, "in_trouble": s.in_trouble}
            for (stream, site), s in each.items()
        ]
    )
    # The latest visit that has a grade, or else the latest of all.
    latest = (
        visits.iloc[np.argsort((visits["grade"] != "").to_numpy(), kind="stable")]
        .groupby(keys)
        .tail(1)
    )
    shown = [
        "name",
        "latitude",
        "longitude",
        "year",
        "caught",
        "first_pass",
        "per_minute",
        "rate",
        "per_km",
        "per_100m2",
        "grade",
        "grade_chance",
        "grade_place",
    ]
    sites = sites.merge(latest[[*keys, *shown]].rename(columns={"year": "graded_in"}))
    # Beside "none found", the few fish that may have been missed would read as a finding.
    sites[["per_km", "per_100m2"]] = sites[["per_km", "per_100m2"]].mul(sites["caught"] > 0, axis=0)
    last_held = (
        visits[visits["caught"] > 0].groupby(keys)["year"].max().rename("held_until").reset_index()
    )
    sites = sites.merge(last_held, how="left").assign(
        surveys=visits.groupby(keys).size().to_numpy()
    )
    is_graded = ~sites["in_trouble"] & (sites["level"] != "never found") & (sites["grade"] != "")
    sites["standing"] = sites["standing"].mask(is_graded, sites["grade"])
    order = sites.assign(
        never=sites["level"] == "never found",
        loss=-sites["loss"].where(sites["in_trouble"], -np.inf),
    )
    order = order.sort_values(["never", "loss", "grade_place", "rate"]).index
    return sites.assign(rank=pd.Series(np.arange(1, len(sites) + 1), order))


def _warnings(network: Network, visits: pd.DataFrame) -> list[str]:
    warnings, depleted = list(network.visits.warnings), int(network.visits.depleted.sum())
    if not network.visits.shows_capture:
        warnings.append(
            "No visit shows the chance of capture, so these are first-pass catches: an index, and no number of fish."
        )
    elif depleted < FEW_DEPLETED:
        warnings.append(
            f"The chance of capture rests on few visits ({depleted}), so the densities are rough. "
            "The trend does not depend on it."
        )
    if network.scales and visits["grade"].isin(QUARTERS).any():
        words = (
            "Some sites are only ranked, since the measure of your grades cannot be known there."
        )
        warnings.append(
            Caution(
                f"{words} That takes the sites' sizes, and the chance of capture or a first-pass unit.",
                "weighty",
            )
        )
    if (
        len(network.years) >= MIN_YEARS
        and places.is_a_sample(network.rows)
        and not places.drift_of_places(network.rows).any()
    ):
        warnings.append(places.NEW_SITES)
    return warnings


def _check(
    network: Network, at: dict[str, Effects], draws: xr.Dataset, rng: np.random.Generator
) -> pd.DataFrame:
    rows, mean = network.rows, each_visit.mean_catches(network, at, draws)
    shape = float(np.median(draws["visit_cv"])) ** -2
    again = rng.poisson(rng.gamma(shape, mean / shape).clip(max=1e12)) * rows["held"].to_numpy()
    by_year = pd.DataFrame(again.T).groupby(rows["year"].to_numpy()).sum().to_numpy().T
    return predictive_check(
        "First-pass catch", network.years, rows.groupby("year")["count"].sum(), by_year
    )


def summarise(
    network: Network, at: dict[str, Effects], draws: xr.Dataset, sample: Draws
) -> Summary:
    posterior = xr.Dataset(
        {
            "year_index": _year_index(network, at, draws),
            "occupancy": labelled(_occupancy(network, sample), draws, year=network.years),
            "typical_catch": labelled(
                np.exp(
                    flat(draws["site_effect"]).mean(axis=1)
                    + flat(draws["year_effect"]).mean(axis=1)
                ),
                draws,
            ),
            "visit_cv": labelled(flat(draws["visit_cv"])[:, 0], draws),
            "sigma_site": draws["sigma_site"],
        }
    )
    if len(network.years) >= MIN_YEARS:
        posterior["slope"], posterior["sigma_year"] = draws["slope"], draws["sigma_year"]
    if "logit_capture" in draws:
        posterior["capture"] = labelled(expit(flat(draws["logit_capture"])), draws)

    visits = each_visit.visit_table(
        network, each_visit.draw_visits(network, at, draws, sample.rng), sample.rng
    )
    measure = series_measure(network.visits)
    capture = (
        flat(posterior["capture"])
        if "capture" in posterior and measure in ("km", "area_100m2")
        else None
    )
    region, standings = (
        region_of_sites(network.visits.by_place(measure), capture),
        Standings([], []),
    )
    for stream, annual in region.series.items():
        standings.add(stream, annual)
    tables = standings.tables(region, judge(region.shared))
    unit = f"{'first-pass catch' if capture is None else 'fish'} {EFFORTS[measure]}"
    tables["region"]["unit"] = unit
    tables |= {
        "sites": site_table(visits, measure),
        "visits": visits,
        "check": _check(network, at, draws, sample.rng),
    }
    return Summary(posterior, {}, tables, _warnings(network, visits))
