"""Follows docs/adding-an-analysis.md, with the code and the command that are printed there."""

import re
import sys
from dataclasses import replace
from types import ModuleType

import pytest
from helpers import ROOT, command
from scipy import stats
from walking import check_exhibits

from thalweg.components.figures.catalogue import FIGURES
from thalweg.components.views.page import Page
from thalweg.data import read_tables
from thalweg.models import load_fit
from thalweg.models.fitting.run import run
from thalweg.models.registry import ANALYSES

PAGE = (ROOT / "docs" / "adding-an-analysis.md").read_text(encoding="utf-8")
PREPARATION, MODEL, FIGURE, VIEW, EXACT_MODEL = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
(COMMAND,) = re.findall(r"```sh\nthalweg (.*?)\n```", PAGE)
# The same model, by way of operations that the fast engine lacks.
UNUSUAL_MODEL = MODEL.replace("share, observed", "pm.math.sin(pm.math.arcsin(share)), observed")


def as_module(code, monkeypatch):
    """The first line of the code names its file."""
    name = "thalweg." + re.match(r"# (\S+)\.py", code)[1].replace("/", ".")
    monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
    exec(code, module.__dict__)
    return module


@pytest.mark.parametrize(
    ("model", "engine"),
    [(MODEL, "fast"), (UNUSUAL_MODEL, "pymc"), (EXACT_MODEL, "none")],
    ids=["as printed", "off the fast engine", "without a sampler"],
)
def test_the_worked_analysis_gives_the_exact_answer(
    model, engine, empty_home, tmp_path, monkeypatch
):
    analysis = as_module(PREPARATION, monkeypatch).LARGE_SHARE
    as_module(model, monkeypatch)
    monkeypatch.setitem(ANALYSES, "large-share", replace(analysis, needs_sampler=engine != "none"))
    monkeypatch.setitem(FIGURES, "large-share", as_module(FIGURE, monkeypatch).figures)
    monkeypatch.chdir(tmp_path)
    assert command(*COMMAND.split()) == 0

    result = load_fit("results")
    assert result.record.engine == engine
    fish = read_tables()["captures"].dropna(subset="length_mm")
    fish = fish[fish["species"] == result.settings["species"]]
    large, small = (
        fish["count"].fillna(1).where(chosen, 0).groupby(fish["year"]).sum().to_numpy(float)
        for chosen in (fish["length_mm"] >= 450, fish["length_mm"] < 450)
    )
    assert (large + small >= fish.groupby("year").size()).all()
    exact, rows = stats.beta(1 + large, 1 + small), result.rows("share")
    assert (abs(rows["mean"] - exact.mean()) < 0.1 * exact.std()).all()
    assert rows["sd"].to_numpy() == pytest.approx(exact.std(), rel=0.1)


def test_the_worked_view_gives_an_answer_and_a_figure(empty_home, monkeypatch):
    analysis = as_module(PREPARATION, monkeypatch).LARGE_SHARE
    monkeypatch.setitem(ANALYSES, "large-share", analysis)
    for code in (MODEL, FIGURE):
        as_module(code, monkeypatch)
    view = as_module(VIEW, monkeypatch).large_share
    run(Page(read_tables(), {}).fill(view).waiting_for)
    page = Page(read_tables(), {}).fill(view)
    assert re.fullmatch(r"In 2023 about [\d.]+% of the fish caught were large\.", page.answer)
    assert len(page.exhibits) == 1
    check_exhibits(page.exhibits, page.caption)
