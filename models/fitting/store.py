"""The fit store: a folder per fit, named by its key, and never evicted.

A fit is written to a scratch folder and renamed, so a killed worker leaves no half-written one.
"""

import json
import logging
import os
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd
import xarray as xr

from thalweg.data.files.atomic import new_folder
from thalweg.data.files.csv_text import to_csv
from thalweg.data.files.home import home_folder
from thalweg.data.files.retries import with_retries
from thalweg.data.problems import InputError
from thalweg.models.core import integrity
from thalweg.models.core.result import ONE_AT_A_TIME, DamagedFitError, Fit, Record

log = logging.getLogger("thalweg.store")


def load_fit(folder: str | os.PathLike[str]) -> Fit:
    """Open a finished fit.

    Parameters
    ----------
    folder
        A folder that `thalweg fit --out` wrote, or one in the fit store.

    Raises
    ------
    ValueError
        If the folder holds no fit, or one that is damaged.

    Examples
    --------
    >>> from thalweg.models import fit
    >>> load_fit(fit("stock-recruit").folder).settings["curve"]
    'beverton-holt'
    """
    if not (Path(folder) / "fit.json").is_file():
        raise InputError(f"{folder} holds no fit: it has no fit.json.")
    return Fit(Path(folder))


def _set_aside(folder: Path, why: InputError) -> None:
    """Move a damaged fit to the folder `damaged`, where it can be looked at until the next prune."""
    with suppress(FileNotFoundError):
        with_retries(
            lambda: folder.rename(home_folder("damaged") / f"{folder.name}-{time.time_ns()}")
        )
        log.warning("Warning: %s It has been set aside.", why)


class _Stored(Fit):
    """A fit in the store, which takes itself out if one of its files proves damaged when read."""

    checked = False

    def damaged(self, name: str) -> InputError:
        if self.checked:
            _set_aside(self.folder, super().damaged(name))
            return InputError(
                "A stored fit was damaged, and is set aside. Ask again to make it anew."
            )
        return super().damaged(name)


def checked(folder: Path) -> Fit:
    """Open a stored fit and check every file. Raise `DamagedFitError` if one has changed."""
    fit = _Stored(folder)
    for name in fit.checksums:
        fit.read(name)
    if not fit.checksums:
        for path in folder.glob("tables/*.json"):
            fit.table(path.stem)
        if not integrity.agree(fit.estimates, fit.posterior):
            raise fit.damaged("estimates.csv or posterior.nc")
        with suppress(OSError):
            integrity.write_checksums(folder)
    fit.checked = True
    return fit


@lru_cache(maxsize=48)
def _open(folder: Path, _state: object) -> Fit:
    return checked(folder)


def _state_of(folder: Path) -> object:
    """Return the sizes and times of a fit's files. When these change, the fit is checked again."""
    state = []
    for part in (folder, folder / "tables"):
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(part) as entries:
            state += [(e.name, e.stat().st_size, e.stat().st_mtime_ns) for e in entries]
    return frozenset(state)


def stored(key: str) -> Fit | None:
    """Return the fit with this key, or None. A damaged fit is set aside, and counts as missing."""
    folder = home_folder("fits") / key
    if not (re.fullmatch(r"[0-9a-f]{1,64}", key) and folder.exists()):
        return None
    try:
        return _open(folder, _state_of(folder))
    except DamagedFitError as error:
        _set_aside(folder, error)
        return None


def save(
    record: Record,
    estimates: pd.DataFrame,
    draws: Mapping[str, xr.Dataset],
    tables: Mapping[str, pd.DataFrame],
) -> Fit:
    folder = home_folder("fits") / record.key
    # The file is made in memory, so that a full disk is no error inside HDF5.
    with ONE_AT_A_TIME:
        netcdf = xr.DataTree.from_dict(dict(draws)).to_netcdf(engine="h5netcdf")
    # Another process may have finished the same fit first, with the same result.
    with suppress(FileExistsError), new_folder(folder) as scratch:
        (scratch / "estimates.csv").write_text(to_csv(estimates), encoding="utf-8", newline="")
        (scratch / "posterior.nc").write_bytes(netcdf)
        (scratch / "tables").mkdir()
        for name, table in tables.items():
            columns = table.astype(object).where(table.notna(), None).to_dict("list")
            (scratch / "tables" / f"{name}.json").write_text(json.dumps(columns), encoding="utf-8")
        (scratch / "fit.json").write_text(record.model_dump_json(indent=2), encoding="utf-8")
        integrity.write_checksums(scratch)
    return _open(folder, _state_of(folder))
