"""Numbers as people say them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from thalweg.data.kinds import in_words
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.models.core.result import Estimate

type Format = Callable[[float], str]


@dataclass(frozen=True)
class Scaled:
    """A format for values in another unit."""

    form: Format
    factor: float

    def __call__(self, value: float) -> str:
        return self.form(value * self.factor)


def about(value: float, digits: int = 2) -> str:
    """18,000, not 18,161.27."""
    if not math.isfinite(value):
        return "unknown"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def precise(value: float) -> str:
    return about(value, 3)


def as_counted(value: float) -> str:
    """A count of 1,247 stays whole. Anything else is rounded."""
    return whole(value) if math.isclose(value, round(value)) else about(value)


def whole(value: float) -> str:
    return f"{value:,.0f}".replace("-", "−")


def percent(share: float) -> str:
    """One decimal under 10%, none above."""
    value = 100 * share
    if 0 < abs(value) < 0.05:
        return "<0.1%" if value > 0 else "0.0%"
    return (f"{value:.1f}%" if abs(value) < 9.95 else f"{value:,.0f}%").replace("-", "−")


def signed_percent(share: float) -> str:
    return "0.0%" if abs(share) < 0.0005 else ("+" if share > 0 else "") + percent(share)


def swing(log_sd: float) -> str:
    """A standard deviation on the log scale, as the percentage that it comes to."""
    return percent(math.expm1(min(log_sd, 20)))


def chance(probability: float) -> str:
    """Draws never prove 0% or 100%."""
    if probability > 0.99:
        return ">99%"
    return "<1%" if probability < 0.01 else f"{probability:.0%}"


def span(estimate: Estimate, form: Format = about) -> str:
    """Word an interval, with another digit where both ends would round to the same."""
    scaled = form if isinstance(form, Scaled) else Scaled(form, 1)
    if scaled.form in (about, as_counted) and form(estimate.lower) == form(estimate.upper):
        form = Scaled(precise, scaled.factor)
    return f"{form(estimate.lower)} to {form(estimate.upper)}"


def with_span(estimate: Estimate, form: Format = about) -> str:
    return f"{form(estimate.median)} ({span(estimate, form)})"


def sizes(size_class: str | None) -> str:
    """`>250` as `over 250 mm`."""
    if not size_class or size_class == "all":
        return "all sizes"
    if size_class in ("young", "older"):
        return "of the year" if size_class == "young" else "older than a summer"
    if not any(character.isdigit() for character in size_class):
        return size_class
    for sign, word in ((">=", "from "), ("<=", "up to "), (">", "over "), ("<", "under ")):
        size_class = size_class.replace(sign, word)
    return f"{size_class.replace('-', '–')} mm"


def at_place(site: str | None, reach: str | None) -> str:
    """Word a place with a leading space, or return nothing for the whole river."""
    return f" at {site}" if site else f" in {reach}" if reach else ""


def needing(error: InputError) -> str:
    """An error as a page gives it, with tables named in words."""
    if isinstance(error, MissingTablesError):
        return f"This needs a table of {' and one of '.join(map(in_words, error.kinds))}."
    return str(error)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
