"""R-hat and the bulk effective sample size (Vehtari et al. 2021), for many quantities at once.

ArviZ takes them one at a time, which for a large survey is longer than the sampling. The tests
hold these to its values.
"""

from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import ndtri

from thalweg.models.core.arrays import Floats, Indices


def _normal_scores(ordered: Floats, places: Indices) -> Floats:
    """Turn each quantity's ranks over all chains into normal scores. Ties share their mean rank.

    `ordered` has a sorted row for each quantity, and `places` says where each value came from.
    """
    count = ordered.shape[1]
    ranked = np.broadcast_to(_of_ranks(count)[::2], ordered.shape)
    if len(tied := np.flatnonzero(ordered[:, 1:] == ordered[:, :-1])):
        ranked, tied = ranked.copy(), tied + tied // (count - 1)
        starts = np.diff(tied, prepend=-2) > 1
        first, last = tied[starts], tied[np.r_[starts[1:], True]] + 1
        shared = _of_ranks(count)[first % count + last % count][np.cumsum(starts) - 1]
        ranked.put(tied, shared)
        ranked.put(tied + 1, shared)
    scores = np.empty(ordered.size)
    scores[places] = ranked
    return scores


def _sorted(rows: Floats, kind: Literal["quicksort", "stable"]) -> tuple[Floats, Indices]:
    """Sort each row, and say where each value came from among all the rows together."""
    places = np.argsort(rows, axis=1, kind=kind)
    places += rows.shape[1] * np.arange(len(rows))[:, None]
    return rows.take(places), places


@lru_cache(8)
def _of_ranks(count: int) -> Floats:
    """Return the normal score of every whole and half rank among so many draws."""
    return np.asarray(ndtri((np.arange(2 * count - 1) / 2 + 5 / 8) / (count + 1 / 4)))


def _variances(scores: Floats) -> tuple[Floats, Floats]:
    """Return each quantity's variance within a chain, and its variance over all chains."""
    draws, within = scores.shape[2], scores.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (draws - 1) / draws + scores.mean(axis=2).var(axis=1, ddof=1)


def _rhat(scores: Floats) -> Floats:
    within, overall = _variances(scores)
    return np.sqrt(overall / within)


def _ess(scores: Floats) -> Floats:
    """Count effective draws, adding autocorrelations in pairs while these stay positive and fall."""
    _, chains, draws = scores.shape
    centred = (scores - scores.mean(axis=2, keepdims=True)).astype(np.float32)
    spectrum = np.fft.rfft(centred, 2 * draws)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    within, overall = _variances(scores)
    rho = 1 - (within[:, None] - np.fft.irfft(power)[:, : draws - 2] / draws) / overall[:, None]
    rho[:, 0] = 1
    pairs = rho[:, :-1:2] + rho[:, 1::2]
    pairs[:, -1] = 0
    end = (pairs <= 0).argmax(axis=1)[:, None]
    falling = np.minimum.accumulate(pairs, axis=1) * (np.arange(pairs.shape[1]) < end)
    time = 2 * falling.sum(axis=1) - 1 + np.take_along_axis(rho, 2 * end, 1)[:, 0].clip(0)
    return np.asarray(chains * draws / np.maximum(time, 1 / np.log10(chains * draws)))


def ess_and_rhat(draws: Floats) -> tuple[Floats, Floats]:
    """Return the effective draws and R-hat of draws that are chain by draw by quantity."""
    half, some = draws.shape[1] // 2, np.moveaxis(draws, 2, 0)
    halves = np.concatenate([some[:, :, :half], some[:, :, -half:]], axis=1)
    ordered, places = _sorted(np.ascontiguousarray(halves).reshape(len(halves), -1), "quicksort")
    middle = ordered.shape[1] // 2
    median = ordered[:, middle - 1 : middle + 1].mean(axis=1, keepdims=True)
    # The distances from the median fall and then rise, and a stable sort just merges the two runs.
    distances, among_ordered = _sorted(np.abs(ordered - median), "stable")
    bulk = _normal_scores(ordered, places).reshape(halves.shape)
    tails = _normal_scores(distances, places.take(among_ordered)).reshape(halves.shape)
    return _ess(bulk), np.fmax(_rhat(bulk), _rhat(tails))
