"""Removes the stored fits that no workspace can ask for any more."""

from dataclasses import dataclass
from pathlib import Path

from thalweg.data.atomic import remove_folder, sweep
from thalweg.data.home import home_folder
from thalweg.data.workspaces import all_workspaces
from thalweg.models.registry import ANALYSES
from thalweg.models.runtime.result import Fit, Record


@dataclass(frozen=True)
class Unused:
    folder: Path
    analysis: str
    size_bytes: int


def _is_current(record: Record) -> bool:
    """An analysis that this version does not know is left to the version that does."""
    analysis = ANALYSES.get(record.analysis)
    own = analysis is None or int(record.versions["model"]) >= analysis.version
    return own and all(map(_is_current, record.built_on.values()))


def unused_fits() -> list[Unused]:
    """Fits to tables that no workspace holds now, and fits by older versions of a model."""
    held = [{table.digest for table in w.tables.all()} for w in all_workspaces(strict=True)]
    unused = []
    for path in sorted(home_folder("fits").glob("[0-9a-f]*/fit.json")):
        record = Fit(path.parent).record
        digests = {source.digest for source in record.sources}
        if not (_is_current(record) and any(digests <= tables for tables in held)):
            size = sum(file.stat().st_size for file in path.parent.rglob("*") if file.is_file())
            unused.append(Unused(path.parent, record.analysis, size))
    return unused


def remove(fits: list[Unused]) -> None:
    for fit in fits:
        remove_folder(fit.folder)
    sweep(home_folder("fits"))
