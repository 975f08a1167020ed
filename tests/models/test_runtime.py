import doctest
import json
import pickle
import shutil
import subprocess
import sys

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytest
from helpers import ROOT, SAMPLES, read
from scipy import stats
from simulators import SIMULATORS

from thalweg.data import read_tables
from thalweg.data.files.file_store import FileStore
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.models import fit, load_fit
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import queue, worker
from thalweg.models.registry import ANALYSES
from thalweg.models.sampling.fast import forms
from thalweg.models.sampling.prior_draws import draw_priors

SERIES = "year,density,cv\n2001,90,0.2\n2002,80,0.2\n2004,85,0.2\n2005,60,0.3\n"


def key(text=SERIES, seed=1, **settings):
    return make_request("trend", read(text), settings, seed).key


def test_equal_requests_have_one_key():
    assert key() == key(first_year="2001", slope_prior_sd=1) == key(SERIES.replace(",", ";"))


def test_rows_settings_and_seed_each_change_the_key():
    keys = {key(), key(SERIES.replace("60", "61")), key(last_year=2004), key(seed=2)}
    assert len(keys) == 4


def test_a_seed_gives_the_same_estimates_whatever_was_fitted_before(tmp_path, monkeypatch):
    first = fit("trend", read(SERIES), seed=7).estimates
    monkeypatch.setenv("THALWEG_HOME", str(tmp_path))
    fit("trend", simulate_abundance())
    pd.testing.assert_frame_equal(fit("trend", read(SERIES), seed=7).estimates, first)


def test_new_data_and_priors_reuse_the_compiled_model(empty_home):
    fit("trend", read(SERIES))
    before = list(forms._kept)
    narrow = fit("trend", simulate_abundance(slope=-0.3), slope_prior_sd=0.001)
    assert sorted(forms._kept) == sorted(before)
    assert abs(narrow.value("slope").median) < 0.003
    assert any("the prior drives it" in warning for warning in narrow.warnings)


def test_models_that_differ_in_a_constant_do_not_share_code():
    def fingerprint(pick, observed=1.0):
        with pm.Model() as model:
            x = pm.Normal("x", shape=3)
            pm.Normal("y", pick(x).sum(), observed=pm.Data("observed", observed))
        return forms.fingerprint(model)

    picks = (lambda x: x[0], lambda x: x[1], lambda x: x[:1], lambda x: x[1:2], lambda x: 2 * x[0])
    assert len(set(map(fingerprint, picks))) == len(picks)
    assert fingerprint(picks[0]) == fingerprint(picks[0], observed=2.0)


def test_an_analysis_and_its_model_are_in_files_of_its_name():
    for name, analysis in ANALYSES.items():
        assert analysis.model.endswith(f".{name.replace('-', '_')}_model")
        assert analysis.model.removesuffix("_model") in sys.modules


def test_a_poor_fit_is_tried_again_and_then_marked():
    result = fit("trend", read(SERIES), draws=20, tune=50)
    assert result.record.diagnostics.attempts == 2
    assert not result.converged
    assert result.warnings[0].startswith("Not converged")
    assert set(result.estimates["note"]) == {"not converged"}


def test_simulated_results_are_marked():
    result = fit("trend", simulate_abundance())
    assert set(result.estimates["note"]) == {"simulated data"}
    assert "Simulated" in result.warnings[0]
    assert result.record.warning_kinds[0] == "simulated"


def test_posterior_opens_in_arviz():
    result = fit("trend", read(SERIES))
    summary = az.summary(az.from_netcdf(result.folder / "posterior.nc"), ["slope"], round_to="none")
    assert summary["mean"].item() == pytest.approx(result.rows("slope")["mean"].item(), abs=1e-5)


def test_a_stored_fit_of_format_1_opens_whole():
    old = load_fit(SAMPLES / "fit-format-1")
    assert (old.analysis, old.record.engine) == ("trend", None)
    assert old.settings["first_year"] == 2003
    assert old.value("slope").median == pytest.approx(float(old.posterior["slope"].median()))
    assert len(old.table("annual")) == 7


def test_a_fit_from_a_newer_version_is_refused(tmp_path):
    folder = shutil.copytree(SAMPLES / "fit-format-1", tmp_path / "fit")
    (folder / "fit.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(ValueError, match="newer Thalweg"):
        load_fit(folder)


@pytest.mark.parametrize("name", ANALYSES)
def test_every_simulator_feeds_its_analysis_and_is_labelled(name):
    request = make_request(name, SIMULATORS[name](), {})
    assert {source.kind for source in request.sources} == {"simulated"}
    assert set(request.analysis.headline) <= set(request.analysis.quantities)


def test_queue_merges_equal_requests_and_puts_people_first(empty_home):
    warm, asked = (make_request("trend", read(SERIES), {}, seed) for seed in (1, 2))
    queue.submit(warm, warm_up=True)
    queue.submit(asked)
    queue.submit(asked)
    assert [job.key for job in queue.active_jobs()] == [asked.key, warm.key]
    assert (empty_home / "queue").stat().st_mode & 0o777 == 0o700


def test_running_warm_up_work_makes_way_and_is_not_lost(empty_home):
    warm, asked = (make_request("stock-recruit", read_tables(), {}, seed) for seed in (1, 2))
    queue.submit(warm, warm_up=True)
    assert queue.take() == warm.key
    queue.submit(asked)
    with pytest.raises(queue.StoppedError):
        queue.report(warm.key, "Sampling", 0.1)
    assert queue.take() == asked.key
    assert queue.find(warm.key).state == "queued"


def test_the_web_process_never_imports_pymc():
    code = "import sys, thalweg.app; print({'pymc', 'pytensor', 'nutpie'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content.replace(b"models.fitting.request", b"models.runtime.request"),
        lambda content: content.replace(b"Request", b"Bequest"),
        lambda content: content[: len(content) // 2],
        lambda content: pickle.dumps("no request"),
    ],
    ids=["module moved", "class renamed", "cut short", "something else"],
)
def test_a_request_that_will_not_load_fails_in_words_and_can_be_asked_again(spoil, empty_home):
    request = make_request("stock-recruit", read_tables(), {})
    queue.submit(request)
    FileStore("requests").set(request.key, spoil(pickle.dumps(request)))
    worker.work_on(queue.take())
    assert queue.find(request.key).state == "failed"
    assert "cannot read the request" in queue.find(request.key).message
    assert queue.submit(request)
    assert queue.request_of(request.key) == request


FIT_OPTIONS = """
import sys
from simulated.fishery import simulate_options
from thalweg.models import fit
from thalweg.models.registry import ANALYSES
for analysis in ANALYSES.values():
    if not analysis.needs_sampler:
        __import__(analysis.model)
result = fit("options", simulate_options(), draws=200)
print(result.record.engine, result.converged, {"pymc", "pytensor", "nutpie"} & set(sys.modules))
"""


def test_an_analysis_that_needs_no_sampler_does_not_load_pymc(empty_home):
    printed = subprocess.check_output(
        [sys.executable, "-c", FIT_OPTIONS], text=True, cwd=ROOT / "benchmarks"
    )
    assert printed.strip() == "none True set()"


def test_arviz_judges_the_headline_quantities():
    result = fit("stock-recruit")
    for name in (name for name in ANALYSES["stock-recruit"].headline if result.has(name)):
        row, draws = result.rows(name).iloc[0], result.chains(name)[..., 0]
        assert [row["ess"], row["rhat"]] == pytest.approx(
            [float(az.ess(draws)), float(az.rhat(draws))], 1e-3
        )


@pytest.mark.parametrize("function", [fit, load_fit, read_tables])
def test_the_example_in_a_public_functions_docstring_runs(function):
    (example,) = doctest.DocTestFinder().find(function, globs=function.__globals__)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)


def test_no_analysis_imports_a_simulator():
    """`truth.py` compares a fit with the simulated river behind it, and only pages import it."""
    files = (ROOT / "models").rglob("*.py")
    importing = {path.name for path in files if "thalweg.data.simulate" in path.read_text("utf-8")}
    assert importing <= {"truth.py"}


def test_bounded_priors_are_drawn_apart_and_a_vector_gives_its_first_element():
    with pm.Model(coords={"design": [0, 1]}) as model:
        pm.HalfNormal("sigma", [2.0, 50.0], dims="design")
        pm.TruncatedNormal("share", 0.3, 0.4, lower=0, upper=1, dims="design")
    drawn = draw_priors(model, ["sigma", "share"], np.random.default_rng(1))
    wanted = {"sigma": stats.halfnorm(0, 2), "share": stats.truncnorm(-0.75, 1.75, 0.3, 0.4)}
    for name, prior in wanted.items():
        assert stats.kstest(drawn[name], prior.cdf).pvalue > 0.001
    assert abs(np.corrcoef(*drawn.values())[0, 1]) < 0.05


def test_prior_draws_follow_the_models_own_priors():
    with pm.Model() as model:
        sigma = pm.HalfNormal("sigma", pm.Data("scale", 3.0), shape=2)
        pm.TruncatedNormal("rate", 1, 2, lower=0)
        pm.Normal("effect", 0, sigma)
    drawn = draw_priors(model, ["sigma", "rate"], np.random.default_rng(1))
    assert stats.kstest(drawn["sigma"], stats.halfnorm(0, 3).cdf).pvalue > 0.001
    assert stats.kstest(drawn["rate"], stats.truncnorm(-0.5, np.inf, 1, 2).cdf).pvalue > 0.001
    with pytest.raises(ValueError, match="no prior of its own"):
        draw_priors(model, ["effect"], np.random.default_rng(1))
