"""`thalweg briefing`: a briefing without the dashboard."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from thalweg.components.briefing.content import Briefing
from thalweg.components.briefing.forms import FORMS, export, pictures_needed
from thalweg.components.exports import pictures
from thalweg.components.views.page import ALL_STREAMS, Page, Query
from thalweg.components.wording.words import capital
from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import species_code
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.years import survey_years
from thalweg.data.workspaces.storage import Manifest
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.models.fitting.request import Request
from thalweg.models.registry import find_analysis
from thalweg.pages.briefing import cover_form
from thalweg.pages.briefing.annual import annual_report
from thalweg.pages.briefing.compose import of_workspace
from thalweg.pages.filters.species import choose_species


@dataclass(frozen=True)
class Files:
    tables: Tables
    # With none, the tables are the example's.
    paths: Sequence[Path]
    # The options with which they were read.
    options: Sequence[str]

    @property
    def name(self) -> str:
        """Name them after the files. One that is called as its table is goes by its folder."""
        paths = (path.absolute() for path in self.paths)
        names = (path.parent.name if path.stem in KINDS else path.stem for path in paths)
        return capital(listed(dict.fromkeys(names), 3).replace("_", " ")) or "Example"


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
    """Run each fit that the briefing waits for."""
    source.tables.unattended = True
    if species:
        query = {**query, "species": species_code(species)}
        if (
            choose_species(Page(source.tables, {"stream": ALL_STREAMS, **query}))
            != query["species"]
        ):
            raise InputError(f'These tables hold no species "{species}".')
    years = survey_years(Page(source.tables, {"stream": ALL_STREAMS, **query}).tables)
    if (year := query.get("report_year")) and int(year) not in years:
        raise InputError(f"These tables have no survey in {year}.")
    refused: dict[Request, InputError] = {}
    while True:
        if isinstance(source, Workspace):
            briefing = of_workspace(source, query)
        else:
            inputs = [*map(str, source.paths), *source.options]
            briefing = annual_report(source.tables, query, Manifest(name=source.name), inputs)
        for page in briefing.pages:
            if page.waiting_for in refused:
                page.refuse(refused[page.waiting_for])
        if not (awaited := [page.waiting_for for page in briefing.waiting]):
            break
        for wanted in dict.fromkeys(filter(None, awaited)):
            try:
                run(wanted)
            except InputError as error:
                refused[wanted] = error
    if not any(item.exhibit for item in briefing.items):
        raise InputError(
            *dict.fromkeys(f"{i.title} {i.problem}" for i in briefing.items if i.problem)
        )
    return briefing


def with_cover(briefing: Briefing, logo: Path | None, **given: str | None) -> Briefing:
    """Put what the command line gives in the place of the workspace's own cover."""
    changes = {name: value for name, value in given.items() if value}
    if logo:
        changes["logo"] = cover_form.as_logo(logo.read_bytes())
    cover = cover_form.changed(briefing.cover, **changes)
    return replace(briefing, cover=cover, title=changes.get("title", briefing.title))


def write(briefing: Briefing, form: str, out: Path, progress: Callable[[str], None]) -> list[str]:
    """Write the file, and return what its reader should be warned of."""
    printed = briefing.as_printed()
    warnings = [
        *briefing.warnings,
        *(
            f"{i.full_title} {i.problem}"
            for i in (*printed.items, *printed.unanswered)
            if i.problem
        ),
        *dict.fromkeys(caution for page in briefing.pages for caution in page.cautions()),
    ]
    try:
        drawn = pictures.draw(pictures_needed(briefing, form), progress)
    except pictures.NoPicturesError as error:
        drawn = {}
        warnings.append(
            f"The pictures are left out, because {error}. A .html briefing needs no Chrome."
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(export(briefing, form, drawn))
    return warnings
