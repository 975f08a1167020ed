"""A finished fit, read from its folder."""

import io
import json
import threading
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import BaseModel

from thalweg.data.files.csv_text import unguard
from thalweg.data.files.retries import with_retries
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Source
from thalweg.models.core import integrity
from thalweg.models.core.arrays import SAMPLE, Floats, flat, interval
from thalweg.models.core.cautions import WarningKind
from thalweg.models.core.engine import Engine

FORMAT = 1
# HDF5, which holds the draws, must not be used by two threads at once.
ONE_AT_A_TIME = threading.Lock()
STATISTICS = ["mean", "sd", "lower", "median", "upper", "ess", "rhat"]


class DamagedFitError(InputError):
    pass


def _format_of(content: bytes) -> int:
    try:
        return int(json.loads(content)["format"])
    except (ValueError, KeyError, TypeError):
        return 0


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
    # The fits that this one rests on, by analysis. A second fit of one analysis has a name of its own.
    built_on: dict[str, "Record"]
    versions: dict[str, str]
    converged: bool
    warnings: list[str]
    diagnostics: Diagnostics
    seconds: Seconds
    # The dimensions of estimates.csv that hold text, which may look like numbers.
    text_dimensions: list[str]
    # One for each warning. Older fits have none.
    warning_kinds: list[WarningKind] = []
    # The engine that sampled it, or "none" if nothing was sampled. Older fits do not say.
    engine: Engine | Literal["none"] | None = None

    @property
    def doubts(self) -> dict[str, WarningKind]:
        """The warnings that pass to the fits that rest on this one, each with its kind."""
        # "Not converged" and "Simulated data" come first, and every fit states them for itself.
        stated = int(not self.converged) + int(self.simulated)
        kinds = self.warning_kinds or ["data" for _ in self.warnings]
        return dict(zip(self.warnings[stated:], kinds[stated:], strict=True))


class Estimate(NamedTuple):
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: Floats) -> "Estimate":
        return cls(*map(float, interval(draws)))


def _stored_table(content: bytes) -> pd.DataFrame:
    """Read a table. JSON has no type for a column of blanks, which is taken for one of numbers."""
    frame = pd.DataFrame(json.loads(content))
    return (
        frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))
        if len(frame)
        else frame
    )


class Fit:
    """A finished fit. Its `estimates`, `posterior`, `settings`, `converged` and `warnings` are public."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.checksums = integrity.read_checksums(folder)
        self.record = self._parsed("fit.json", Record.model_validate_json)
        self.analysis = self.record.analysis
        self.settings = self.record.settings
        self.converged = self.record.converged
        self.warnings = self.record.warnings
        self._tables: dict[str, pd.DataFrame] = {}
        self._rows: dict[str, pd.DataFrame] = {}

    def damaged(self, name: str) -> InputError:
        return DamagedFitError(
            f"The fit in {self.folder} is damaged: {name} is not as it was written."
        )

    def read(self, name: str) -> bytes:
        """The content of one of the fit's files, which must be as it was written."""
        try:
            content = with_retries((self.folder / name).read_bytes)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError) as error:
            raise self.damaged(name) from error
        if name == "fit.json" and _format_of(content) > FORMAT:
            raise InputError(f"{self.folder} was written by a newer Thalweg. Upgrade to open it.")
        if name in self.checksums and self.checksums[name] != integrity.checksum(content):
            raise self.damaged(name)
        return content

    def _parsed[T](self, name: str, parse: Callable[[bytes], T]) -> T:
        content = self.read(name)
        try:
            return parse(content)
        # The bytes are in memory, so even an OSError, which HDF5 raises, means that they are wrong.
        except (ValueError, LookupError, TypeError, OSError, RuntimeError) as error:
            raise self.damaged(name) from error

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT CONVERGED"
        if self.record.simulated:
            state += ", simulated data"
        return f"<Fit {self.analysis}, {state}>"

    @property
    def sources(self) -> list[Source]:
        return [Source(s.kind, s.text) for s in self.record.sources]  # type: ignore[arg-type]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        return self._parsed("estimates.csv", self._estimates)

    def _estimates(self, content: bytes) -> pd.DataFrame:
        if not content.endswith(b"\n"):
            raise ValueError("cut short")
        text = self.record.text_dimensions
        frame = pd.read_csv(
            io.BytesIO(content),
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
        def load(content: bytes) -> xr.Dataset:
            with ONE_AT_A_TIME:
                return xr.load_dataset(io.BytesIO(content), group=name, engine="h5netcdf")

        return self._parsed("posterior.nc", load)

    @cached_property
    def _by_quantity(self) -> dict[Any, Any]:
        return dict(self.estimates.groupby("quantity").indices)

    def has(self, quantity: str) -> bool:
        return quantity in self._by_quantity

    def rows(self, quantity: str, **where: object) -> pd.DataFrame:
        """A quantity's estimates, at the given values of its dimensions."""
        if quantity not in self._rows:
            self._rows[quantity] = self.estimates.iloc[self._by_quantity.get(quantity, [])]
        rows = self._rows[quantity].copy(deep=False)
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

    def chains(self, quantity: str) -> Floats:
        """The quantity's draws as chain by draw by row, in the order of its rows in `estimates`.

        Use this to go from any row to its draws. The columns of `estimates` need not be the
        dimensions of the draws: a `visit` is written there as a site and a year.
        """
        values = self.posterior.variables[quantity].transpose(*SAMPLE, ...).to_numpy()
        values = values.reshape(*values.shape[:2], -1)
        return values[:, :, ~np.isnan(values).all(axis=(0, 1))]

    def has_table(self, name: str) -> bool:
        return (self.folder / "tables" / f"{name}.json").exists()

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that the model stored for its figures."""
        if name not in self._tables:
            self._tables[name] = self._parsed(f"tables/{name}.json", _stored_table)
        return self._tables[name].copy(deep=False)
