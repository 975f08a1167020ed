"""`thalweg briefing`: a briefing without the dashboard."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from thalweg.components.briefing.content import Briefing
from thalweg.components.briefing.forms import FORMS, export, pictures_needed
from thalweg.components.exports import pictures
from thalweg.components.views.page import ALL_STREAMS, Page, Query
from thalweg.data.kinds.species import species_code
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.models.fitting.request import Request
from thalweg.models.registry import find_analysis
from thalweg.pages.briefing.compose import of_workspace, standard
from thalweg.pages.filters.species import choose_species


@dataclass(frozen=True)
class Files:
    tables: Tables
    # With none, the tables are the example's.
    paths: Sequence[Path]
    # The options with which they were read.
    options: Sequence[str]


def form_of(out: Path) -> str:
    if (form := out.suffix.lower().removeprefix(".")) not in FORMS:
        raise InputError(f"--out must end in {listed((f'.{form}' for form in FORMS), last='or')}.")
    return form


def query_of(settings: dict[str, str]) -> Query:
    for key, value in settings.items():
        analysis, dot, name = key.partition(".")
        if not dot:
            raise InputError(
                f"A briefing has several fits, so name the analysis, as in trend.{key}."
            )
        find_analysis(analysis).settings.parse(analysis, {name: value})
    return settings


def fitted_briefing(
    source: Workspace | Files, query: Query, species: str | None, run: Callable[[Request], object]
) -> Briefing:
    source.tables.unattended = True
    if species:
        query = {**query, "species": species_code(species)}
        if (
            choose_species(Page(source.tables, {"stream": ALL_STREAMS, **query}))
            != query["species"]
        ):
            raise InputError(f'These tables hold no species "{species}".')
    refused: dict[Request, InputError] = {}
    while True:
        if isinstance(source, Workspace):
            briefing = of_workspace(source, query)
        else:
            name = listed(path.absolute().stem for path in source.paths) or "example"
            briefing = standard(
                name, source.tables, query, [*map(str, source.paths), *source.options]
            )
        for page in briefing.pages:
            if page.waiting_for in refused:
                page.refuse(refused[page.waiting_for])
        if (wanted := next((page.waiting_for for page in briefing.waiting), None)) is None:
            break
        try:
            run(wanted)
        except InputError as error:
            refused[wanted] = error
    if not any(item.exhibit for item in briefing.items):
        raise InputError(*dict.fromkeys(f"{item.title} {item.problem}" for item in briefing.items))
    return briefing


def write(briefing: Briefing, form: str, out: Path) -> list[str]:
    """Returns what the reader should be warned of."""
    warnings = [
        *briefing.warnings,
        *(f"{i.title} {i.problem}" for i in briefing.items if i.problem),
        *dict.fromkeys(caution for page in briefing.pages for caution in page.cautions()),
    ]
    try:
        drawn = pictures.draw(pictures_needed(briefing, form))
    except pictures.NoPicturesError as error:
        drawn = {}
        warnings.append(
            f"The pictures are left out, because {error}. A .html briefing needs no Chrome."
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(export(briefing, form, drawn))
    return warnings
