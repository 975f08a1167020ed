"""A fit's method in words, and the command that makes it again. Both come from its record."""

import shlex
from collections.abc import Iterator, Sequence

from thalweg.data.species import species_name
from thalweg.models.registry import ANALYSES
from thalweg.models.runtime.request import DEFAULT_SEED
from thalweg.models.runtime.result import Record
from thalweg.models.settings import as_text


def with_earlier(record: Record) -> Iterator[Record]:
    for earlier in record.built_on.values():
        yield from with_earlier(earlier)
    yield record


def _changed(record: Record) -> dict[str, str]:
    """Settings that differ from the defaults, or were filled in from the data."""
    fields = ANALYSES[record.analysis].settings.model_fields
    given = {name: as_text(v) for name, v in record.settings.items() if v not in (None, "")}
    return {name: text for name, text in given.items() if text != as_text(fields[name].default)}


def method_paragraph(record: Record) -> str:
    analysis, changed, checks = ANALYSES[record.analysis], _changed(record), record.diagnostics
    settings = analysis.settings
    said = [
        f"{settings.model_fields[name].title.lower()} "
        f"{species_name(value).lower() if name == 'species' else as_text(value)}"
        for name, value in record.settings.items()
        if settings.group(name) != "sampler"
        if name in changed
        or (settings.choices(name) and value and settings.group(name) != "priors")
    ]
    chosen = f" Settings: {'; '.join(said)}; the rest as by default." if said else ""
    verdict = "converged" if record.converged else f"NOT CONVERGED: {'; '.join(checks.failures)}"
    return (
        f"{analysis.title}. {analysis.method.summary}{chosen} {checks.draws:,} draws, {verdict} "
        f"(R-hat {checks.max_rhat or float('nan'):.3f}, {checks.min_ess or 0:,.0f} effective). "
        f"After {analysis.method.citation}."
    )


def command(record: Record, inputs: Sequence[str]) -> str:
    settings = _changed(record)
    for earlier in list(with_earlier(record))[:-1]:
        settings |= {f"{earlier.analysis}.{name}": text for name, text in _changed(earlier).items()}
    words = ["thalweg", "fit", record.analysis, *inputs]
    words += [word for name, text in settings.items() for word in ("--set", f"{name}={text}")]
    words += ["--seed", str(record.seed)] * (record.seed != DEFAULT_SEED)
    return shlex.join([*words, "--out", f"{record.analysis}-{record.key[:4]}"])
