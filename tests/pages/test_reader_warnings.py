"""What the reader doubts in a file reaches every result that rests on that file."""

import json

import pytest
from helpers import command, read
from least_inputs import table
from walking import check_view, workspace_of

from thalweg.components.briefing.forms import export
from thalweg.data import read_tables
from thalweg.data.problems import InputWarning
from thalweg.data.updating.plan import Answers, make_plan
from thalweg.data.workspaces import workspace_zip, workspaces
from thalweg.models import fit
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run
from thalweg.pages.briefing.command import fitted_briefing
from thalweg.pages.data_page import pending
from thalweg.pages.tabs import TABS

pytestmark = pytest.mark.usefixtures("pages_without_a_server")

HEADING = "brood_year,spawners,recruits"
ROWS = [(2018, 100, 900), (2019, 300, 1500), (2020, 600, 1400)]
COPIED = table(HEADING, [*ROWS, ROWS[0]])
DOUBT = "stock_recruit.csv, row 5: an exact copy of an earlier row, counted once."
CODED = table(HEADING, [*ROWS, (2021, 200, -999)])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "stock_recruit.csv").write_text(COPIED)
    return tmp_path


def doubts(tables, analysis="stock-recruit", **settings):
    return make_request(analysis, tables, settings).reader_warnings


def test_the_command_writes_it_to_fit_json(folder):
    assert command("fit", "stock-recruit", folder, "--out", folder / "results") == 0
    record = json.loads((folder / "results" / "fit.json").read_text())
    assert dict(zip(record["warnings"], record["warning_kinds"], strict=True))[DOUBT] == "reading"


def test_python_gives_it_and_the_same_rows_without_it_do_not(folder):
    with pytest.warns(InputWarning):
        tables = read_tables(folder)
    assert DOUBT in fit("stock-recruit", tables).warnings
    clean = read(table(HEADING, ROWS), "stock_recruit.csv")
    assert DOUBT not in fit("stock-recruit", clean).warnings


@pytest.mark.filterwarnings("ignore::thalweg.data.problems.InputWarning")
def test_a_stored_table_brings_it_to_the_page_and_the_briefing(folder):
    exported = workspace_zip.export(workspace_of(folder).id)
    workspace = workspace_zip.import_workspace("copy.thalweg", exported)
    tab = next(t for t in TABS.values() if any("stock-recruit" in v.shows for v in t.views))
    assert DOUBT in check_view(tab, tab.views[0], workspace, {}).cautions()
    briefing = fitted_briefing(workspace, {"workspace": workspace.id}, None, run)
    assert DOUBT in export(briefing, "html", {}).decode()


def test_a_file_dropped_on_the_data_page_keeps_it():
    workspace = workspaces.create("Creek")
    dropped = [("stock_recruit.csv", COPIED.encode())]
    review = pending.with_files(pending.Review(workspace=workspace.id), dropped, workspace)
    pending.accept(review, workspace, pending.findings(review, workspace).plan.fingerprint)
    assert doubts(workspaces.open_workspace(workspace.id).tables) == [DOUBT]


def test_it_outlives_an_added_year_and_goes_with_its_row():
    stored = read(CODED, "broods.csv")
    (doubt,) = doubts(stored)

    def after_adding(row, answers):
        new = read(table(HEADING, [row]), "more.csv")
        (step,) = make_plan(stored, new.all(), answers).steps
        return [str(warning) for warning in step.after.warnings]

    assert after_adding((2022, 250, 1000), Answers()) == [doubt]
    assert after_adding((2021, 200, 1000), Answers()) == []


def test_it_is_not_repeated_for_another_stock():
    rows = [(stock, *row) for stock in "AB" for row in ROWS] + [("B", 2021, 200, -999)]
    tables = read(table(f"stock,{HEADING}", rows))
    assert not doubts(tables, stock="A")
    assert doubts(tables, stock="B")


def test_a_row_of_totals_is_no_doubt_about_the_data():
    assert not doubts(read(table(HEADING, [*ROWS, ("Total", 1000, 3800)])))
