"""Removes the stored fits that no workspace can ask for any more."""

from dataclasses import dataclass
from pathlib import Path

from thalweg.data.fetching.examples import REAL_EXAMPLES
from thalweg.data.files.atomic import remove_folder, sweep
from thalweg.data.files.home import home, home_folder
from thalweg.data.problems import InputError
from thalweg.data.workspaces.workspaces import open_workspace, workspace_ids
from thalweg.models.core.result import DamagedFitError
from thalweg.models.fitting import store
from thalweg.models.fitting.request import is_current


@dataclass(frozen=True)
class Unused:
    folder: Path
    # Or "damaged".
    analysis: str

    @property
    def size_bytes(self) -> int:
        return sum(file.stat().st_size for file in self.folder.rglob("*") if file.is_file())


def _digests_held() -> list[set[str]]:
    keys = [key for key in workspace_ids() if key not in REAL_EXAMPLES]
    try:
        return [{t.digest for t in open_workspace(key).tables.all()} for key in keys]
    except InputError as error:
        raise InputError(
            f"{error} Nothing was removed, since its fits cannot be told from unused ones."
        ) from error


def unused_fits() -> list[Unused]:
    """Fits to tables that no workspace holds now, fits by older models, and damaged fits."""
    held = _digests_held()
    # The real examples' fits are known by their credit, so that pruning downloads nothing.
    credits = {example.source.text for example in REAL_EXAMPLES.values()}
    # The folder is not made here, since a full disk may have no room even for that.
    unused = [Unused(folder, "damaged") for folder in sorted(home().glob("damaged/*"))]
    for folder in sorted(home_folder("fits").glob("[0-9a-f]*/")):
        try:
            record = store.checked(folder).record
        except DamagedFitError:
            unused.append(Unused(folder, "damaged"))
            continue
        except InputError:
            continue  # a newer Thalweg's
        digests = {source.digest for source in record.sources}
        of_real_example = all(source.text in credits for source in record.sources)
        is_held = of_real_example or any(digests <= tables for tables in held)
        if not (is_current(record) and is_held):
            unused.append(Unused(folder, record.analysis))
    return unused


def remove(fits: list[Unused]) -> None:
    for fit in fits:
        remove_folder(fit.folder)
    sweep(home())
