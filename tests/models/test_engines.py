"""The fence around the fast engine: what leads to PyMC's own engine, and what must not."""

import json
import sys
from collections import OrderedDict

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from simulators import SIMULATORS

from thalweg.models import fit
from thalweg.models.core.settings import Settings
from thalweg.models.fitting.request import make_request
from thalweg.models.sampling import engines
from thalweg.models.sampling.fast import direct, forms, translating
from thalweg.models.sampling.fast.machine import Do
from thalweg.models.sampling.sampler import Sampler


class FellBackError(Exception):
    pass


@pytest.fixture
def sample(monkeypatch):
    """PyMC's engine takes seconds to compile, so here it only says that it was called."""

    def fall_back(*_):
        raise FellBackError

    monkeypatch.setattr(engines, "_with_pymc", fall_back)
    monkeypatch.setattr(forms, "_kept", OrderedDict())
    with engines.pytensor_for_a_fit():
        yield Sampler(Settings(chains=2, draws=200, tune=200), 1, lambda *_: None)


def model_with(function):
    with pm.Model() as model:
        pm.Normal("y", function(pm.Normal("x")), observed=1.0)
    return model


def test_no_draw_is_an_impossible_chance(sample):
    with pm.Model() as model:
        pm.Binomial("caught", 5, pm.Normal("p", 0.5, 1), observed=5)
    chance = sample(model)["p"]
    assert 0.8 < chance.median() < chance.max() <= 1


def test_an_unknown_operation_falls_back(sample, caplog):
    with pytest.raises(FellBackError):
        sample(model_with(pt.cos))
    assert "Cos" in caplog.text


def test_a_tape_with_another_density_than_pymcs_falls_back_every_time(sample, monkeypatch, caplog):
    monkeypatch.setitem(translating._STEPS, "Exp", Do.EXPM1)
    for _ in range(2):
        with pytest.raises(FellBackError):
            sample(model_with(pt.exp))
    assert "where PyMC's is" in caplog.text


def test_a_tape_that_is_wrong_only_where_the_draws_are_falls_back(sample, monkeypatch):
    """The chains start near zero, where the tape is right, and settle far from it."""
    with_checks = direct._with_checks
    monkeypatch.setattr(direct, "_with_checks", lambda graphs, _: with_checks(graphs, False))
    with pm.Model() as model:
        pm.Binomial("caught", 500, pm.Normal("p", 0.5, 1), observed=500)
    with pytest.raises(FellBackError):
        sample(model)


def test_a_private_name_that_is_gone_falls_back(sample, monkeypatch, caplog):
    monkeypatch.delattr("nutpie.compile_pymc.CompiledPyMCModel")
    for module in (forms, direct):
        monkeypatch.delitem(sys.modules, module.__name__)
    engines.load_fast_engine()
    with pytest.raises(FellBackError):
        sample(model_with(pt.exp))
    assert "CompiledPyMCModel" in caplog.text


def test_a_private_name_with_other_arguments_falls_back(sample, monkeypatch):
    monkeypatch.setattr(direct, "CompiledPyMCModel", lambda dims, something_new: None)
    with pytest.raises(FellBackError):
        sample(model_with(pt.exp))


@pytest.mark.parametrize("bug", [TypeError, KeyError, AttributeError, NotImplementedError])
def test_a_bug_in_the_fast_engine_is_raised(bug, sample, monkeypatch):
    def pack(_):
        raise bug

    monkeypatch.setattr(direct, "pack", pack)
    with pytest.raises(bug):
        sample(model_with(pt.exp))


def test_a_missing_name_of_our_own_is_raised(sample, monkeypatch):
    monkeypatch.delattr("thalweg.models.sampling.fast.recording.pack")
    for module in (forms, direct):
        monkeypatch.delitem(sys.modules, module.__name__)
    with pytest.raises(ImportError, match="pack"):
        sample(model_with(pt.exp))


def test_an_unknown_engine_is_refused(monkeypatch):
    monkeypatch.setenv("THALWEG_ENGINE", "stan")
    with pytest.raises(ValueError, match="Use fast or pymc"):
        make_request("tag-growth", SIMULATORS["tag-growth"](), {})


# The first has random effects, and the second has PyMC's checks of its parameters.
@pytest.mark.parametrize(
    "name", [pytest.param("age-ratio", marks=pytest.mark.slow), "stock-recruit"]
)
def test_both_engines_give_the_same_estimates_and_each_fit_names_its_own(name, monkeypatch):
    fits = {}
    for engine in ("fast", "pymc"):
        monkeypatch.setenv("THALWEG_ENGINE", engine)
        fits[engine] = fit(name, SIMULATORS[name]())
        assert json.loads(fits[engine].read("fit.json"))["engine"] == engine
        assert fits[engine].converged
    fast, plain = (
        result.estimates.sort_values("quantity", kind="stable") for result in fits.values()
    )
    assert list(fast["quantity"]) == list(plain["quantity"])
    error = np.hypot(*(rows.eval("sd / ess ** 0.5").to_numpy() for rows in (fast, plain)))
    gap = np.abs(fast["median"].to_numpy() - plain["median"].to_numpy())
    assert np.nanmax(gap / error) < 5
