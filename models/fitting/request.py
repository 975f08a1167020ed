"""A fit that someone wants, in full: equal requests have equal keys."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from thalweg.data.problems import InputError
from thalweg.data.tables.streams import FOR_STREAM, as_one_river, find_stream, of_stream
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Analysis, Inputs
from thalweg.models.core.engine import Engine, chosen_engine
from thalweg.models.core.facts import Fact, UnknownFactError
from thalweg.models.core.result import Fit, Record, TableSource
from thalweg.models.core.settings import Settings
from thalweg.models.registry import ANALYSES, find_analysis

DEFAULT_SEED = 1


@dataclass(frozen=True, eq=False)
class Request:
    name: str
    tables: Tables
    settings: Settings
    seed: int
    needs: Mapping[str, "Request"]
    # Part of the key, so that the warning of an assumed value never reaches a fit that was told it.
    assumed: Sequence[Fact] = ()
    # "fast" lets either engine make the fit. "pymc" insists on that one, and has a key of its own.
    engine: Engine = "fast"
    # Warnings of tables that were given, and play no part.
    passed_over: Sequence[str] = ()

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and other.key == self.key

    @property
    def analysis(self) -> Analysis[Any, Any]:
        return ANALYSES[self.name]

    @cached_property
    def key(self) -> str:
        content = [
            self.name,
            self.analysis.version,
            self.settings.model_dump(mode="json"),
            self.seed,
            [source.model_dump() for source in self.sources],
            {name: need.key for name, need in self.needs.items()},
            *(fact.setting for fact in self.assumed),
            # The same rows can come with other warnings, which the stored fit repeats.
            *self.reader_warnings,
            *self.passed_over,
        ]
        if self.engine == "pymc":
            content.append({"engine": self.engine})
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def sources(self) -> list[TableSource]:
        """Every table behind the fit, those of earlier fits included."""
        own = [
            TableSource(table=t.kind, kind=t.source.kind, text=t.source.text, digest=t.digest)
            for t in self.tables.all()
        ]
        earlier = [source for need in self.needs.values() for source in need.sources]
        # A region's own table goes before the parts of it that its streams' fits rest on.
        ordered = own + earlier + (own if self.analysis.is_regional else [])
        return list({source.table: source for source in ordered}.values())

    @cached_property
    def reader_warnings(self) -> list[str]:
        """What the reader found doubtful in the tables behind this fit and behind earlier ones."""
        chosen = self.settings.model_dump()
        own = [text for table in self.tables.all() for text in table.warnings_about(chosen)]
        earlier = [text for need in self.needs.values() for text in need.reader_warnings]
        return list(dict.fromkeys(own + earlier))

    def require_facts(self) -> None:
        """Raise the first question that this fit, or one behind it, has had to guess at."""
        for need in self.needs.values():
            need.require_facts()
        if self.assumed:
            raise UnknownFactError(self.assumed[0])

    def prepare(self, fits: Mapping[str, Fit]) -> Any:
        return self.analysis.prepare(Inputs(self.tables, fits), self.settings)


def is_current(record: Record) -> bool:
    """Whether today's models made a fit and all behind it. An unknown analysis counts as current."""
    analysis = ANALYSES.get(record.analysis)
    own = analysis is None or int(record.versions["model"]) >= analysis.version
    return own and all(map(is_current, record.built_on.values()))


@lru_cache(maxsize=32)
def cached_prepare(request: Request) -> Any:
    """The prepared data of a request that rests on no other fit."""
    return request.prepare({})


@lru_cache(maxsize=1024)
def _prepares(request: Request) -> bool:
    if request.needs:
        return all(map(_prepares, request.needs.values()))
    try:
        cached_prepare(request)
    except InputError:
        return False
    return True


@dataclass
class _Given:
    tables: Tables
    dotted: Mapping[str, object]
    seed: int
    used: list[str] = field(default_factory=list)
    needs: dict[str, Request] = field(default_factory=dict)
    assumed: list[Fact] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

    def use(self, *kinds: str) -> Table:
        self.tables.require(*kinds)
        self.used += kinds
        return self.tables.table(kinds[0])

    def _request(self, analysis: str, settings: Mapping[str, object]) -> Request:
        dictated = {name: value for name, value in settings.items() if value is not None}
        # What the workspace keeps for one stream goes before what it keeps for all.
        passed = {k: v for k, v in self.dotted.items() if self.tables.settings.get(k) != v}
        return make_request(analysis, self.tables, {**passed, **dictated}, self.seed)

    def need(self, analysis: str, **settings: object) -> Any:
        self.needs[analysis] = request = self._request(analysis, settings)
        return request.settings

    def need_another(self, name: str, analysis: str, **settings: object) -> Any:
        self.needs[name] = request = self._request(analysis, settings)
        return request.settings

    def need_for_the_region(self, analysis: str, **settings: object) -> Any:
        return replace(self, tables=self.tables.whole).need(analysis, **settings)

    def can(self, analysis: str, **settings: object) -> bool:
        try:
            return _prepares(self._request(analysis, settings))
        except InputError:
            return False

    def assume(self, fact: Fact) -> None:
        self.assumed.append(fact)

    def pass_over(self, warning: str) -> None:
        self.passed_over.append(warning)


@dataclass(frozen=True)
class _Asked:
    """The arguments of `make_request`, in a form that can be remembered."""

    name: str
    seed: int
    # The tables themselves, and all else that the request depends on as text.
    identity: tuple[tuple[Table, ...], str]
    tables: Tables = field(compare=False)
    values: Mapping[str, object] = field(compare=False)


def make_request(
    name: str, tables: Tables, values: Mapping[str, object], seed: int = DEFAULT_SEED
) -> Request:
    """Fill in a request. `values` are its settings, with `other.setting` for the fits it rests on."""
    rest = repr((tables.settings, tables.stream, dict(values), chosen_engine()))
    return _resolved(
        _Asked(name, seed, ((*tables.all(), *tables.whole.all()), rest), tables, values)
    )


# A page asks for the same requests at every move of a slider.
@lru_cache(maxsize=256)
def _resolved(asked: _Asked) -> Request:
    name, tables, values, seed = asked.name, asked.tables, asked.values, asked.seed
    analysis = find_analysis(name)
    if not 0 <= seed < 2**63:
        raise InputError("The seed must be a whole number of zero or more.")
    if stream := values.get("stream") or values.get(f"{name}.stream") or tables.stream:
        stream = tables.stream or find_stream(tables, str(stream))
        tables = of_stream(tables, stream)
    elif not analysis.is_regional:
        tables = as_one_river(tables)
    dotted: dict[str, object] = {
        key: text for key, text in tables.settings.items() if FOR_STREAM not in key
    }
    dotted |= {key: value for key, value in values.items() if "." in key}
    for key in dotted:
        find_analysis(key.split(".")[0])
    own = {k.split(".", 1)[1]: v for k, v in dotted.items() if k.startswith(f"{name}.")}
    own |= {key: value for key, value in values.items() if "." not in key}
    own["stream"] = stream or None
    given = _Given(tables, dotted, seed)
    settings = analysis.resolve(given, analysis.settings.parse(name, own))
    engine = chosen_engine() if analysis.needs_sampler else "fast"
    used = tables.only(given.used)
    return Request(
        name, used, settings, seed, given.needs, given.assumed, engine, given.passed_over
    )
