"""A fit's method in words, and the command that makes it again. Both come from its record."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from thalweg.components.briefing.shells import command_line, escaped
from thalweg.data.kinds.species import in_a_sentence
from thalweg.models.core.analysis import Analysis
from thalweg.models.core.result import Record
from thalweg.models.core.settings import as_text
from thalweg.models.fitting.request import DEFAULT_SEED, Request
from thalweg.models.registry import ANALYSES


def with_earlier(record: Record) -> Iterator[Record]:
    for earlier in record.built_on.values():
        yield from with_earlier(earlier)
    yield record


def _changed(analysis: str, settings: Mapping[str, object]) -> dict[str, str]:
    """Settings that differ from the defaults, or were filled in from the data."""
    fields = ANALYSES[analysis].settings.model_fields
    given = {name: as_text(v) for name, v in settings.items() if v not in (None, "")}
    return {name: text for name, text in given.items() if text != as_text(fields[name].default)}


def worked_out_paragraph(request: Request, inputs: str) -> str:
    return f"{request.analysis.title}. Inputs, with 95% intervals: {inputs}."


def plain_method(analysis: Analysis[Any, Any]) -> str:
    return f"{analysis.title}. {analysis.method.summary} After {analysis.method.citation}."


def method_paragraph(record: Record) -> str:
    analysis, changed, checks = (
        ANALYSES[record.analysis],
        _changed(record.analysis, record.settings),
        record.diagnostics,
    )
    settings = analysis.settings
    said = [
        f"{settings.model_fields[name].title.lower()} "
        f"{in_a_sentence(value) if name == 'species' else as_text(value)}"
        for name, value in record.settings.items()
        if settings.group(name) != "sampler"
        if name in changed
        or (settings.choices(name) and value and settings.group(name) != "priors")
    ]
    chosen = f" Settings: {'; '.join(said)}; the rest as by default." if said else ""
    verdict = "converged" if record.converged else f"NOT CONVERGED: {'; '.join(checks.failures)}"
    return (
        f"{analysis.title}. {chosen.strip()} {checks.draws:,} draws, {verdict} "
        f"(R-hat {checks.max_rhat or float('nan'):.3f}, {checks.min_ess or 0:,.0f} effective)."
    )


def command(fit: Record | Request, earlier: Sequence[Record], inputs: Sequence[str]) -> str:
    """`earlier` are all the fits that it rests on."""
    if isinstance(fit, Record):
        analysis, settings = fit.analysis, _changed(fit.analysis, fit.settings)
    else:
        analysis, settings = fit.name, _changed(fit.name, fit.settings.model_dump(mode="json"))
    beneath = [
        {
            f"{other.analysis}.{name}": text
            for name, text in _changed(other.analysis, other.settings).items()
        }
        for other in earlier
    ]
    for changed in beneath:
        # What a region's streams do not share was filled in from their own data.
        shared = (
            item for item in changed.items() if all(item in other.items() for other in beneath)
        )
        settings |= dict(shared) if ANALYSES[analysis].is_regional else changed
    # JSON's own quotes would each be printed as a code, and `options` takes single ones too.
    if "'" not in settings.get("scenarios", "'"):
        settings["scenarios"] = settings["scenarios"].replace('"', "'")
    words = ["thalweg", "fit", analysis, *inputs]
    words += [
        word for name, text in settings.items() for word in ("--set", f"{name}={escaped(text)}")
    ]
    if fit.seed != DEFAULT_SEED:
        words += ["--seed", str(fit.seed)]
    return command_line([*words, "--out", f"{analysis}-{fit.key[:4]}"])
