"""A finished fit, read from its folder."""

import json
import threading
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr
from pydantic import BaseModel

from thalweg.data.csv_text import unguard
from thalweg.data.problems import InputError
from thalweg.data.tables import Source
from thalweg.models.arrays import Floats, flat, interval

FORMAT = 1
STATISTICS = ["mean", "sd", "lower", "median", "upper", "ess", "rhat"]

_HDF5 = threading.Lock()


class Diagnostics(BaseModel):
    max_rhat: float | None
    min_ess: float | None
    divergences: int
    draws: int
    attempts: int
    failures: list[str]


class Seconds(BaseModel):
    compile: float
    sample: float
    total: float


class TableSource(BaseModel):
    table: str
    kind: str
    text: str
    digest: str


class Record(BaseModel):
    """The content of `fit.json`."""

    format: int = FORMAT
    analysis: str
    key: str
    settings: dict[str, Any]
    seed: int
    sources: list[TableSource]
    simulated: bool
    # The fits that this one rests on, by analysis.
    built_on: dict[str, "Record"]
    versions: dict[str, str]
    converged: bool
    warnings: list[str]
    diagnostics: Diagnostics
    seconds: Seconds
    # The dimensions of estimates.csv that hold text, which may look like numbers.
    text_dimensions: list[str]


class Estimate(NamedTuple):
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: Floats) -> "Estimate":
        return cls(*map(float, interval(draws)))


class Fit:
    """`estimates`, `posterior`, `settings`, `converged` and `warnings` are public."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        stored = json.loads((folder / "fit.json").read_text(encoding="utf-8"))
        if stored["format"] > FORMAT:
            raise InputError(f"{folder} was written by a newer Thalweg. Upgrade to open it.")
        self.record = Record.model_validate(stored)
        self.analysis = self.record.analysis
        self.settings = self.record.settings
        self.converged = self.record.converged
        self.warnings = self.record.warnings
        self._tables: dict[str, pd.DataFrame] = {}

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT CONVERGED"
        return f"<Fit {self.analysis}, {state}{', simulated data' * self.record.simulated}>"

    @property
    def sources(self) -> list[Source]:
        return [Source(s.kind, s.text) for s in self.record.sources]  # type: ignore[arg-type]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        text = self.record.text_dimensions
        frame = pd.read_csv(
            self.folder / "estimates.csv",
            dtype=dict.fromkeys(text, "str"),
            keep_default_na=False,
            na_values=[""],
        )
        for name in frame.columns[1 : frame.columns.get_loc("mean")]:
            if name in text:
                frame[name] = frame[name].map(unguard, na_action="ignore")
            else:
                frame[name] = frame[name].convert_dtypes()
        return frame

    @cached_property
    def posterior(self) -> xr.Dataset:
        return self._group("posterior")

    @cached_property
    def prior(self) -> xr.Dataset:
        return self._group("prior")

    def _group(self, name: str) -> xr.Dataset:
        with _HDF5:
            return xr.load_dataset(self.folder / "posterior.nc", group=name, engine="h5netcdf")

    def has(self, quantity: str) -> bool:
        return bool((self.estimates["quantity"] == quantity).any())

    def rows(self, quantity: str, **where: object) -> pd.DataFrame:
        """A quantity's estimates, at the given values of its dimensions."""
        rows = self.estimates[self.estimates["quantity"] == quantity]
        for name, value in where.items():
            rows = rows[rows[name] == value]
        return rows

    def value(self, quantity: str, **where: object) -> Estimate:
        (row,) = self.rows(quantity, **where)[["median", "lower", "upper"]].to_numpy()
        return Estimate(*map(float, row))

    def draws(self, quantity: str, **where: Any) -> Floats:
        # On the bare variable, since xarray's own `sel` would take most of a page's time.
        indexes, places = self.posterior.indexes, {}
        for name, at in where.items():
            find = indexes[name].get_loc
            places[name] = list(map(find, at)) if pd.api.types.is_list_like(at) else find(at)
        return flat(self.posterior.variables[quantity].isel(places))

    def has_table(self, name: str) -> bool:
        return (self.folder / "tables" / f"{name}.json").exists()

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that the model stored for its figures."""
        if name not in self._tables:
            text = (self.folder / "tables" / f"{name}.json").read_text(encoding="utf-8")
            self._tables[name] = pd.DataFrame(json.loads(text))
        return self._tables[name].copy(deep=False)
