"""Our own writer and reader of posterior.nc, against xarray's."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from thalweg.models.core import netcdf


def groups(warnings):
    rng = np.random.default_rng(0)
    by_visit = rng.random((2, 5, 3, 2), np.float32)
    by_visit[:, :, 1] = np.nan
    posterior = xr.Dataset(
        {
            "sigma": (("chain", "draw"), rng.random((2, 5), np.float32)),
            "density": (("chain", "draw", "visit", "size_class"), by_visit),
            "change": (("chain", "draw", "year"), rng.random((2, 5, 1), np.float32)),
            "nothing": (("chain", "draw", "reach"), np.zeros((2, 5, 0), np.float32)),
        },
        {
            "chain": [0, 1],
            "draw": range(5),
            "size_class": pd.Index(["007", ">250"], dtype=object),
            "year": np.array([2023], object),
            "visit_site": ("visit", ["Rivière Noire", "", "=A/1"]),
            "visit_year": ("visit", [2021, 2021, 2023]),
            "covariate": "none",
        },
        {"analysis": "abundance", "warnings": warnings},
    )
    diverging = xr.Dataset({"diverging": (("chain", "draw"), rng.random((2, 5)) < 0.5)})
    return {"posterior": posterior, "prior": xr.Dataset(), "sample_stats": diverging}


def by_xarray(content, group):
    return xr.load_dataset(io.BytesIO(content), group=group, engine="h5netcdf")


@pytest.mark.parametrize("warnings", ["", "A site’s catch is ≥ its marks."])
def test_either_reader_gives_the_same_draws_from_either_writer(warnings):
    given = groups(warnings)
    ours = netcdf.write(given)
    theirs = bytes(xr.DataTree.from_dict(given).to_netcdf(engine="h5netcdf"))
    for name, dataset in given.items():
        wanted = by_xarray(theirs, name)
        xr.testing.assert_identical(wanted, dataset)
        for found in (by_xarray(ours, name), netcdf.read(ours, name), netcdf.read(theirs, name)):
            xr.testing.assert_identical(found, wanted)
            assert list(found.data_vars) == list(wanted.data_vars)
            assert all(found[each].dtype == wanted[each].dtype for each in wanted.variables)
