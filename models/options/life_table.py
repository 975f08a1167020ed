"""The age-structured projection. Arrays are draws, or draws by ages, and nothing here is random."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from thalweg.models.core.arrays import Floats, normal_density


@dataclass(frozen=True, eq=False)
class Fish:
    """A stock's life history.

    Mean length is von Bertalanffy, and lengths are normal at each age.
    """

    linf_mm: Floats
    k: Floats
    t0: Floats
    length_cv: Floats
    max_age: int
    maturity_mm: Floats
    vulnerable_mm: Floats
    # Selectivity is the share that a canal takes of each size class between these edges, divided
    # by the share that it takes of all fish.
    canal_edges_mm: tuple[float, ...] = ()
    canal_selectivity: Floats = field(default_factory=lambda: np.ones((1, 1)))

    @cached_property
    def length_mm(self) -> Floats:
        ages = np.arange(1, self.max_age + 1)
        grown = -np.expm1(-self.k[:, None] * (ages - self.t0[:, None]))
        return np.asarray(np.maximum(self.linf_mm[:, None] * grown, 1))

    @cached_property
    def sd_mm(self) -> Floats:
        return np.asarray(np.maximum(self.length_cv, 1e-9)[:, None] * self.length_mm)

    def _deviate(self, mm: Floats | float) -> Floats:
        return np.asarray(((np.reshape(mm, (-1, 1)) - self.length_mm) / self.sd_mm).clip(-40, 40))

    def under(self, mm: Floats | float) -> Floats:
        """Return the share of the fish of each age that are shorter than `mm`."""
        return np.asarray(ndtr(self._deviate(mm)))

    @cached_property
    def eggs(self) -> Floats:
        """An index of the eggs laid per fish of each age: length cubed if mature, else zero."""
        z, mean, sd = self._deviate(self.maturity_mm), self.length_mm, self.sd_mm
        at_edge = sd * normal_density(z, 0, 1) * (3 * mean * (mean + sd * z) + sd**2 * (z**2 + 2))
        return np.asarray((mean**3 + 3 * mean * sd**2) * ndtr(-z) + at_edge)

    @cached_property
    def mature(self) -> Floats:
        return 1 - self.under(self.maturity_mm)

    @cached_property
    def canal_classes(self) -> Floats:
        """The share of each age that is shorter than each of the canal's size edges.

        The first row is zero and the last is one, so that differences give the share in each class.
        """
        return np.array([self.under(mm) for mm in (-np.inf, *self.canal_edges_mm, np.inf)])


@dataclass(frozen=True, eq=False)
class Pressure:
    """What people do to the fish in a year. `capture` is river-wide."""

    canal_loss: Floats
    capture: Floats
    released: Floats
    release_mortality: Floats
    screened_from_mm: float = np.inf
    min_length_mm: float = 0.0
    max_length_mm: float = np.inf
    screen_efficiency: float = 1.0


@dataclass(frozen=True, eq=False)
class Fates:
    """The shares of each age that people spare, catch and keep in a year."""

    spared: Floats
    catch: Floats
    harvest: Floats


def fates(fish: Fish, pressure: Pressure) -> Fates:
    """Work out what the canal and anglers do to each age in a year, averaged over its lengths.

    A range of lengths is represented by the shares of the age that are shorter than its two ends.
    """
    loss = np.minimum(pressure.canal_loss[:, None] * fish.canal_selectivity, 1).T[..., None]
    too_small = np.minimum(fish.canal_classes, fish.under(pressure.screened_from_mm))

    def past_the_canal(start: Floats | float, end: Floats | float) -> Floats:
        in_class = np.diff(np.clip(too_small, start, end), axis=0)
        if pressure.screen_efficiency < 1:
            screened = np.diff(np.clip(fish.canal_classes, start, end), axis=0) - in_class
            in_class += (1 - pressure.screen_efficiency) * screened
        return np.asarray(end - start - (loss * in_class).sum(axis=0))

    shortest = np.maximum(fish.vulnerable_mm, pressure.min_length_mm)
    longest = np.maximum(shortest, pressure.max_length_mm)
    vulnerable, legal = fish.under(fish.vulnerable_mm), (fish.under(shortest), fish.under(longest))
    capture, kept = pressure.capture[:, None], 1 - pressure.released[:, None]
    mortality = pressure.release_mortality[:, None]
    angled = mortality * past_the_canal(vulnerable, 1) + kept * (1 - mortality) * past_the_canal(
        *legal
    )
    return Fates(
        spared=np.maximum(past_the_canal(0, 1) - capture * angled, 0),
        catch=capture * (1 - vulnerable),
        harvest=capture * kept * (legal[1] - legal[0]),
    )


def per_recruit(survival: Floats) -> Floats:
    """Return survivorship: the fish alive at each age for every recruit at age 1."""
    return np.asarray(np.cumprod(np.c_[np.ones(len(survival)), survival[:, :-1]], axis=1))


def natural_survival(observed: Floats, spared: Floats, counted: Floats) -> Floats:
    """Solve for the natural survival that, with today's deaths, gives the `observed` survival.

    `counted` is the share of each age that the observed rate applies to.
    """
    natural: Floats = observed
    for _ in range(12):
        fish = per_recruit(np.minimum(natural, 1)[:, None] * spared) * counted + 1e-300
        natural = observed / np.maximum((fish * spared).sum(axis=1) / fish.sum(axis=1), 1e-6)
    return natural


def relative_eggs(fish: Fish, natural: Floats) -> Floats:
    """Return the eggs of a fish of each age, as a share of an unfished recruit's lifetime eggs."""
    alive = natural[:, None] ** np.arange(fish.max_age)
    return np.asarray(
        fish.eggs / np.maximum((alive * fish.eggs).sum(axis=1, keepdims=True), 1e-300)
    )


def recruits_from(eggs: Floats, compensation: Floats) -> Floats:
    """Return Beverton-Holt recruits, as a share of capacity, from eggs in `relative_eggs` units."""
    return np.asarray(compensation * eggs / (1 + compensation * eggs))


def steady_recruits(eggs_per_recruit: Floats, compensation: Floats) -> Floats:
    """Return recruits at equilibrium, which are zero for a stock that cannot replace itself."""
    return np.asarray(1 - 1 / np.maximum(compensation * eggs_per_recruit, 1))


def project(
    start: Floats,
    survival: Floats,
    eggs: Floats,
    compensation: Floats,
    recruitment_deviations: Floats,
) -> Floats:
    """Project the fish forward from `start`, and return them as years by draws by ages.

    `survival` is years by draws by ages. `recruitment_deviations`, years by draws, multiply the
    recruits that the curve expects.
    """
    fish = np.empty((len(recruitment_deviations) + 1, *start.shape))
    fish[0] = start
    for year, deviation in enumerate(recruitment_deviations):
        laid = np.einsum("da,da->d", fish[year], eggs)
        fish[year + 1, :, 0] = recruits_from(laid, compensation) * deviation
        fish[year + 1, :, 1:] = fish[year, :, :-1] * survival[year, :, :-1]
    return fish
