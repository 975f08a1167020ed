"""Checksums of a fit's files, by which damage is told from a result."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.data.files.atomic import write_file
from thalweg.data.files.retries import with_retries
from thalweg.models.core.arrays import SAMPLE

CHECKSUMS = "tables/checksums"
OWN_FILES = ("fit.json", "estimates.csv", "posterior.nc")


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_checksums(folder: Path) -> None:
    names = [*OWN_FILES, *(f"tables/{path.name}" for path in folder.glob("tables/*.json"))]
    sums = {name: checksum(with_retries((folder / name).read_bytes)) for name in names}
    write_file(folder / CHECKSUMS, json.dumps(sums).encode())


def read_checksums(folder: Path) -> dict[str, str]:
    """Return a fit's checksums by file, or none if it has none or their list is unreadable."""
    try:
        sums = json.loads(with_retries((folder / CHECKSUMS).read_bytes))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}
    return sums if isinstance(sums, dict) and set(OWN_FILES) <= set(sums) else {}


def agree(estimates: pd.DataFrame, posterior: xr.Dataset) -> bool:
    """Whether the estimates are those of the draws. This checks a fit that has no checksums."""
    for name, draws in posterior.items():
        values = draws.transpose(*SAMPLE, ...).to_numpy().astype(float)
        values = values.reshape(values.shape[0] * values.shape[1], -1)
        values = values[:, ~np.isnan(values).all(axis=0)]
        rows = estimates.loc[estimates["quantity"] == name, ["lower", "median", "upper", "mean"]]
        if len(rows) != values.shape[1]:
            return False
        with np.errstate(invalid="ignore"):
            again = np.vstack(
                [np.quantile(values, [0.025, 0.5, 0.975], axis=0), values.mean(axis=0)]
            )
            # The draws are stored in single precision.
            slack = 1e-4 * np.abs(again) + 1e-6 * np.abs(values).mean(axis=0) + 1e-30
            if (np.abs(rows.to_numpy(float).T - again) > slack).any():
                return False
    return True
