"""Where each visit stands among the model's effects, and rough values that help the sampler."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.network.network import Network

# Rough variances on the log scale: of a site in its stream, and of a stream's year.
SITE, CELL = 0.8, 0.04
ROUNDS = 20


@dataclass(frozen=True)
class Effects:
    """One set of random effects. A `cell` is one stream in one year."""

    # For each visit, the position of its effect.
    of_visit: Indices
    # What each effect's own data say of it, and one over the variance of that.
    guess: Floats
    information: Floats
    # For each effect, the position of the one that it varies about.
    parent: Indices = field(default_factory=lambda: np.zeros(0, int))
    # For each visit, its share in its place's guess. That guess still holds the effects of its years.
    share: Floats = field(default_factory=lambda: np.zeros(0))


def _mean(values: Floats, weights: Floats, group: Indices) -> tuple[Floats, Floats]:
    total = np.bincount(group, weights)
    return np.bincount(group, weights * values) / np.maximum(total, 1e-9), total


@lru_cache(maxsize=2)
def effects_of(network: Network) -> dict[str, Effects]:
    rows = network.rows
    site, stream = rows["place"].to_numpy(), pd.factorize(rows["stream"], sort=True)[0]
    year = np.searchsorted(network.years, rows["year"])
    cell = pd.factorize(stream * len(network.years) + year, sort=True)[0]
    stream_of_site, year_of_cell = (
        pd.Series(a).groupby(b).first().to_numpy() for a, b in ((stream, site), (year, cell))
    )
    count = rows["count"].to_numpy(float)
    logs = np.log((count + 0.5) / rows["effort"].to_numpy(float))
    weight = rows["held"].to_numpy() / (network.visit_cv_prior[0] ** 2 + 1 / (count + 0.5))

    cells = np.zeros(len(year_of_cell))
    for _ in range(ROUNDS):
        own_sites, of_sites = _mean(logs - cells[cell], weight, site)
        streams, of_streams = _mean(own_sites, of_sites / (1 + SITE * of_sites), stream_of_site)
        sites = (of_sites * own_sites + streams[stream_of_site] / SITE) / (of_sites + 1 / SITE)
        own_cells, of_cells = _mean(logs - sites[site], weight, cell)
        shared = CELL if len(streams) > 1 else 1e-9
        years, of_years = _mean(own_cells, of_cells / (1 + shared * of_cells), year_of_cell)
        own_cells, years = own_cells - years.mean(), years - years.mean()
        cells = (of_cells * own_cells + years[year_of_cell] / shared) / (of_cells + 1 / shared)

    share = weight / np.maximum(of_sites[site], 1e-9)
    in_stream = share * (of_sites / (1 + SITE * of_sites))[site] / of_streams[stream]
    depleted, catches = (
        network.visits.rows[network.visits.depleted],
        network.visits.catches[network.visits.depleted],
    )
    first, second = catches[:, 0], catches[:, min(1, catches.shape[1] - 1)]
    capture = (1 - (second + 1) / (first + 2)).clip(0.1, 0.9)
    # The decline of a catch says about this much of the logit of capture.
    of_capture = (
        0.1 * depleted["caught"].to_numpy(float) + depleted["recaptured"].to_numpy(float) / 2
    )
    # A visit says little of its year if it is nearly all that is known of its site.
    of_cells = np.bincount(cell, weight * (1 - weight / (of_sites[site] + 1 / SITE)))
    of_years = np.bincount(year_of_cell, of_cells / (1 + shared * of_cells))
    return {
        "stream": Effects(
            stream, np.bincount(stream, in_stream * logs), of_streams, share=in_stream
        ),
        "site": Effects(site, _mean(logs, weight, site)[0], of_sites, stream_of_site, share),
        "year": Effects(year, years, of_years),
        "cell": Effects(cell, own_cells, of_cells, year_of_cell),
        "capture": Effects(depleted.index.to_numpy(), np.log(capture / (1 - capture)), of_capture),
    }
