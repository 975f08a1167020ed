"""The fit store: a folder per fit, named by its key, written atomically and never evicted."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd
import xarray as xr

from thalweg.data.atomic import new_folder
from thalweg.data.csv_text import to_csv
from thalweg.data.home import home_folder
from thalweg.data.problems import InputError
from thalweg.models.runtime.result import Fit, Record


def load_fit(folder: str | os.PathLike[str]) -> Fit:
    """Open a folder that `thalweg fit --out` wrote, or one in the fit store."""
    if not (Path(folder) / "fit.json").is_file():
        raise InputError(f"{folder} holds no fit: it has no fit.json.")
    return Fit(Path(folder))


_open = lru_cache(maxsize=48)(Fit)


def stored(key: str) -> Fit | None:
    folder = home_folder("fits") / key
    return _open(folder) if re.fullmatch(r"[0-9a-f]+", key) and folder.is_dir() else None


def save(
    record: Record,
    estimates: pd.DataFrame,
    draws: xr.DataTree,
    tables: Mapping[str, pd.DataFrame],
) -> Fit:
    folder = home_folder("fits") / record.key
    # Another process may have finished the same fit first, with the same result.
    with suppress(FileExistsError), new_folder(folder) as scratch:
        (scratch / "estimates.csv").write_text(to_csv(estimates), encoding="utf-8", newline="")
        # By way of memory, so that a full disk is an ordinary error and not one inside HDF5.
        (scratch / "posterior.nc").write_bytes(draws.to_netcdf(engine="h5netcdf"))
        (scratch / "tables").mkdir()
        for name, table in tables.items():
            columns = table.astype(object).where(table.notna(), None).to_dict("list")
            (scratch / "tables" / f"{name}.json").write_text(json.dumps(columns), encoding="utf-8")
        (scratch / "fit.json").write_text(record.model_dump_json(indent=2), encoding="utf-8")
    return _open(folder)
