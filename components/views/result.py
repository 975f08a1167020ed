"""The one way in which a view gets a result: `page.result(analysis, **filters)`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from thalweg.components.views.filters import Filters
from thalweg.data.tables.tables import Source
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import FROM_THE_DATA
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request, cached_prepare, make_request
from thalweg.models.registry import find_analysis


class NotFittedError(Exception):
    """The view cannot go on until this fit is stored."""

    def __init__(self, request: Request) -> None:
        self.request = request


@dataclass
class Results(Filters):
    """The part of a page that hands out results, and records what its answer rests on."""

    # Fits to hand out in turn, whatever is asked for. That is how an outdated result is shown.
    pinned: Sequence[Fit] = ()
    # The first of each is the one that the Model drawer and the badge are about.
    requests: list[Request] = field(default_factory=list, kw_only=True)
    fits: list[Fit] = field(default_factory=list, kw_only=True)
    sources: list[Source] = field(default_factory=list, kw_only=True)
    # Analyses that the view worked out for itself, each with its inputs in words.
    worked_out: dict[Request, str] = field(default_factory=dict, kw_only=True)
    # The analysis whose settings can still be changed when they allow no request.
    about: str = field(default="", kw_only=True)

    def result(self, analysis: str, **filters: object) -> "Result":
        """Name an analysis by its filters. The Model drawer's settings come from the link."""
        return Result(self, analysis, filters)


@dataclass
class Result:
    """An analysis with its settings. Nothing is worked out until one of its parts is asked for."""

    page: Results
    analysis: str
    filters: Mapping[str, object]

    @cached_property
    def request(self) -> Request:
        """Return the request in full, or raise the question that it would have to guess at."""
        page = self.page
        page.about = page.about or self.analysis
        settings = {
            key: None if value == FROM_THE_DATA else value
            for key, value in page.query.items()
            if "." in key
        }
        request = make_request(self.analysis, page.tables, {**settings, **self.filters})
        if not page.tables.unattended:
            request.require_facts()
        return request

    @property
    def settings(self) -> Any:
        """Return the settings of the fit that the view will get, for filters that depend on them."""
        for fit in self.page.pinned:
            for record in (fit.record, *fit.record.built_on.values()):
                if record.analysis == self.analysis:
                    return find_analysis(self.analysis).settings.model_validate(record.settings)
        return self.request.settings

    @property
    def is_fitted(self) -> bool:
        return store.stored(self.request.key) is not None

    @property
    def fitted_so_far(self) -> list[Fit]:
        """Return those of the fits that this one rests on which are stored already."""
        return [fit for need in self.request.needs.values() if (fit := store.stored(need.key))]

    @property
    def next_to_fit(self) -> Request:
        missing = (need for need in self.request.needs.values() if not store.stored(need.key))
        return next(missing, self.request)

    @cached_property
    def fit(self) -> Fit:
        """Return the stored fit. Without one the view stops here, and the fit is queued."""
        if (fit := self._pinned(self.analysis)) is None:
            self.page.requests.append(self.request)
            fit = _stored(self.request)
        return self._used(fit)

    @cached_property
    def data(self) -> Any:
        """Return the analysis's prepared data, for a view that works out its answer itself.

        The view waits only for the fits that these data rest on.
        """
        request = self.name_sources()
        fits = tuple(
            (name, self._used(self._pinned(need.name) or _stored(need)))
            for name, need in request.needs.items()
        )
        if not request.analysis.needs_sampler:
            self.page.worked_out.setdefault(request, "")
        return _prepared(request, fits) if fits else cached_prepare(request)

    def name_sources(self) -> Request:
        """Record that the page rests on this analysis's tables, and return its request."""
        self.page.requests.append(self.request)
        self.page.sources += [table.source for table in self.request.tables.all()]
        return self.request

    def _pinned(self, analysis: str) -> Fit | None:
        unused = self.page.pinned[len(self.page.fits) :]
        return next((old for old in unused if old.analysis == analysis), None)

    def _used(self, fit: Fit) -> Fit:
        self.page.fits.append(fit)
        self.page.sources += fit.sources
        return fit


def _stored(request: Request) -> Fit:
    if (fit := store.stored(request.key)) is None:
        raise NotFittedError(request)
    return fit


# A slider asks for the same data at every move.
@lru_cache(maxsize=8)
def _prepared(request: Request, fits: tuple[tuple[str, Fit], ...]) -> Any:
    return request.prepare(dict(fits))
