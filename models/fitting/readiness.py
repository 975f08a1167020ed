"""Which analyses a set of tables allows, and what each other one still needs."""

from collections.abc import Mapping
from dataclasses import dataclass

from thalweg.data.kinds import in_words
from thalweg.data.problems import InputError, MissingTablesError, listed
from thalweg.data.tables.tables import Tables
from thalweg.models.core.facts import UnknownFactError
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request, cached_prepare, make_request
from thalweg.models.registry import ANALYSES


@dataclass(frozen=True)
class Readiness:
    name: str
    title: str
    # With its default settings; None if it cannot be fitted.
    request: Request | None
    obstacle: str = ""
    # Whether the obstacle is a question, which its view asks.
    asks: bool = False


def check(request: Request) -> None:
    """Raise what preparing would, as far as that can be known before any fit is made."""
    for need in request.needs.values():
        check(need)
    if not request.needs and not store.stored(request.key):
        cached_prepare(request)


def _readiness(name: str, tables: Tables, subject: Mapping[str, str]) -> Readiness:
    analysis = ANALYSES[name]
    chosen = {k: v for k, v in subject.items() if v and k in analysis.settings.model_fields}
    try:
        request = make_request(name, tables, chosen)
        request.require_facts()
        check(request)
    except MissingTablesError as error:
        obstacle = f"Needs {analysis.tables}. Missing: {listed(map(in_words, error.kinds))}."
        return Readiness(name, analysis.title, None, obstacle)
    except UnknownFactError as error:
        return Readiness(name, analysis.title, None, error.fact.question, asks=True)
    except InputError as error:
        return Readiness(name, analysis.title, None, str(error))
    return Readiness(name, analysis.title, request)


def readiness(tables: Tables) -> list[Readiness]:
    return [_readiness(name, tables, {}) for name in ANALYSES]


def newly_stopped(before: Tables, after: Tables, subject: Mapping[str, str]) -> list[Readiness]:
    """Return the analyses of one stream and species that a change of the tables has put a stop to."""
    now = (_readiness(name, after, subject) for name in ANALYSES)
    return [
        found
        for found in now
        if not (found.request or found.asks) and _readiness(found.name, before, subject).request
    ]
