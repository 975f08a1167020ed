import io
import os
import warnings
from importlib import import_module
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
import pytensor
import pytest

from thalweg import cli
from thalweg.data import read_tables
from thalweg.data.inputs import as_tables, tables_from
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run
from thalweg.pages.machinery.drawing import fill
from thalweg.pages.tabs import TABS

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SAMPLES = ROOT / "tests" / "samples"


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def read(text, name="table.csv", **choices):
    content = text if isinstance(text, bytes) else text.encode()
    return tables_from(read_file(name, content, Choices(**choices)))


def quietly(*paths, **options):
    """Read files whose warnings are not the test's concern."""
    with warnings.catch_warnings(action="ignore"):
        return read_tables(*paths, **options)


def problems(text, name="table.csv", **choices):
    content = text if isinstance(text, bytes) else text.encode()
    return [p for r in read_file(name, content, Choices(**choices)) for p in r.problems]


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        for name, rows in sheets.items():
            pd.DataFrame(dict(enumerate(zip_longest(*rows)))).to_excel(
                writer, sheet_name=name, header=False, index=False
            )
    return buffer.getvalue()


def command(*arguments):
    """The exit status of `thalweg ...`."""
    with pytest.raises(SystemExit) as stopped:
        cli.main([str(argument) for argument in arguments])
    return stopped.value.code


def _prepared(analysis, tables, settings):
    request = make_request(analysis, as_tables(tables), settings)
    return request, request.prepare({name: run(need) for name, need in request.needs.items()})


def prepared(analysis, tables, **settings):
    return _prepared(analysis, tables, settings)[1]


def built(analysis, tables, **settings):
    """The prepared data and the model that is sampled, which is the tuned form if there is one."""
    request, data = _prepared(analysis, tables, settings)
    tuned = request.analysis.model.removesuffix("_model") + "_tuned"
    model = import_module(request.analysis.model)
    if find_spec(tuned) and hasattr(import_module(tuned), "build"):
        model = import_module(tuned)
    return data, model.build(data)


def at_a_point(model, *names, likelihood=None, seed=0):
    """The log-likelihood and the named variables, at a random value of every parameter.

    The likelihood is that of the observed variables, or the sum of the named potentials.
    """
    rng = np.random.default_rng(seed)
    terms = [model[name] for name in likelihood] if likelihood else model.observed_RVs
    outputs = [model.logp(terms), *model.replace_rvs_by_values([model[name] for name in names])]
    with pytensor.config.change_flags(mode="FAST_COMPILE"):
        start = model.initial_point(seed)
    point = {name: value + rng.normal(0, 0.3, value.shape) for name, value in start.items()}
    function = model.compile_fn(
        outputs, inputs=model.value_vars, mode="FAST_COMPILE", on_unused_input="ignore"
    )
    return function(point)


def holds(fit, quantity, truth, **where):
    """Whether the 95% interval holds the truth."""
    estimate = fit.value(quantity, **where)
    return estimate.lower <= truth <= estimate.upper


def near(fit, quantity, truth, sds=1.0, **where):
    """Whether the median is within so many posterior standard deviations of the truth."""
    (row,) = fit.rows(quantity, **where).itertuples()
    return abs(row.median - truth) <= sds * row.sd


def filled(path, **query):
    """A view, once all the fits that it waits for are made."""
    while waiting := (page := fill(TABS[path], query).asked).waiting_for:
        run(waiting)
    return page


def picture(page, name, scrolled_to="header"):
    """With THALWEG_PICTURES set to a folder, a screenshot goes there."""
    if folder := os.environ.get("THALWEG_PICTURES"):
        page.locator(scrolled_to).first.evaluate("part => part.scrollIntoView()")
        page.wait_for_timeout(1500)
        page.screenshot(path=Path(folder) / f"{name}.png")
