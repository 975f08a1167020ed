"""Every view of the example, filled without a browser."""

import re

import plotly.graph_objects as go
import pytest
from helpers import filled

from thalweg.app import server
from thalweg.components.figures.catalogue import all_figures
from thalweg.components.plotting.captions import captioned_csv, captioned_figure
from thalweg.components.plotting.plot import Plot
from thalweg.data.workspaces.storage import Saved
from thalweg.data.workspaces.workspaces import open_workspace
from thalweg.pages.briefing.compose import picked_item
from thalweg.pages.filters.canal import with_its_curve
from thalweg.pages.machinery.drawing import fill
from thalweg.pages.machinery.warm_up import missing_fits
from thalweg.pages.saved.moved import MOVED_VIEWS
from thalweg.pages.tabs import TABS


@pytest.mark.parametrize(
    ("path", "view", "example"),
    [(path, view.name, view.example) for path, tab in TABS.items() for view in tab.views],
)
def test_a_view_has_an_answer_and_valid_figures(path, view, example, request):
    if example == "swan-river":
        request.getfixturevalue("real_examples")
    page = filled(path, view=view, workspace=example)
    assert page.error is None
    assert page.answer.endswith(".")
    assert len(page.answer.split()) <= 25
    assert len(page.numbers) <= 4
    assert not re.search(r"\b[A-Za-z]+_\w", " ".join([*page.cautions(), *page.cautions("note")]))
    assert page.sources
    assert page.river or view in ("design", "common", "tags")
    assert not re.search(
        r"logit|log SD|CQ_", " ".join([page.answer, *(n.label for n in page.numbers)])
    )
    assert all(fit.converged for fit in page.fits)
    assert len({exhibit.name for exhibit in page.exhibits}) == len(page.exhibits) > 0
    for exhibit in page.exhibits + [e for fit in page.fits[:1] for e in all_figures(fit)]:
        assert captioned_csv(exhibit, page.caption).count(b"\n") > 1
        if isinstance(exhibit, Plot):
            assert go.Figure(captioned_figure(exhibit, page.caption)).data


def test_the_trend_of_cahills_estimates_stands_beside_both_published_ones():
    page = filled("/trend", abundance_source="table", view="line")
    assert [number.value for number in page.numbers[2:]] == ["−3.1%", "−6.6%"]
    assert "disputes the low values" in page.cautions("note")[0]


def test_a_flow_sent_from_what_if_is_the_editors():
    (_, path, query), *_ = filled(
        "/entrainment", view="what-if", flow_as="percent", change_carseland="-50"
    ).links
    sent, old = filled(path, **query), filled("/options", view="edit", flow_carseland="9.8")
    assert "9.8 m³/s" in sent.caption.filters
    assert sent.answer == old.answer
    assert re.fullmatch(
        r"Once settled, there would be about [\d.]+% more rainbow trout spawners\.", sent.answer
    )
    assert sent.numbers[0].value.startswith("+")


def test_the_decision_table_is_words_on_the_page_and_numbers_in_exports():
    table = filled("/options").exhibits[-1]
    assert table.frame["Spawners"][1].startswith("+")
    assert table.table()["Spawners: change (%)"][1] > 1


def test_abundance_draws_the_goal_on_the_sizes_that_it_is_for():
    page = filled("/abundance", size_class=">250")
    assert page.exhibits[0].layers[-1].y.tolist() == [280]
    assert "over 250 mm" in page.numbers[-1].label


def test_the_spawners_are_the_lardeaus_and_the_reports_table_is_not_simulated():
    assert filled("/stock-recruitment").river == "Lardeau River"
    page = filled("/entrainment", view="covariates")
    assert [page.caption_for(exhibit).simulated for exhibit in page.exhibits[-2:]] == [True, False]


def test_growth_opens_on_condition_for_fish_without_ages():
    assert TABS["/growth"].view({"species": "BNTR"}, open_workspace().tables).name == "condition"


@pytest.mark.parametrize(
    ("path", "view"),
    [
        ("/trend", "trend"),
        ("/growth", "condition"),
        ("/stock-recruitment", "curve"),
        ("/growth", "tags"),
        ("/options", "decision"),
    ],
)
def test_a_view_that_waits_shows_its_data(empty_home, path, view):
    page = fill(TABS[path], {"view": view}).shown
    assert page.waiting_for
    assert len(page.exhibits[0].table()) > 3


def test_entrainment_says_why_it_exceeds_the_report():
    page = filled("/entrainment", view="losses", abundance_source="table")
    assert "8.4%" in " ".join(page.cautions("note"))


def test_values_in_a_link_that_are_not_on_offer_fall_back():
    page = filled("/entrainment", view="what-if", flow_carseland="nan", species="<b>")
    assert "19.6 m³/s" in page.answer


def test_the_old_result_stays_up_marked_while_a_new_fit_is_missing():
    old = filled("/stock-recruitment")
    both = fill(TABS["/stock-recruitment"], {"stock-recruit.draws": "777"})
    assert both.asked.waiting_for.settings.draws == 777
    assert both.shown.fits[0].analysis == old.fits[0].analysis
    assert "OUTDATED" in both.shown.caption.warnings[0]


@pytest.mark.parametrize(
    ("workspace", "view"), [("example", "estimates"), ("published", "table"), ("indexing", "index")]
)
def test_abundance_opens_on_the_view_that_suits_the_tables(workspace, view):
    assert TABS["/abundance"].view({}, open_workspace(workspace).tables).name == view


def test_warm_up_passes_over_fits_that_cannot_be_made(empty_home):
    wanted = {request.name for request in missing_fits(open_workspace().tables)}
    assert "abundance" in wanted
    assert "survival" not in wanted


@pytest.mark.parametrize(
    ("link", "older", "newer"),
    [
        ({}, "report", "own"),
        ({"curve": "fitted"}, "own", "own"),
        ({"curve": "published"}, "report", "report"),
    ],
)
def test_a_briefings_item_keeps_the_curve_that_it_was_picked_with(link, older, newer):
    def curve(query):
        saved = Saved(id="1", name="Flow", path="/entrainment", query=query)
        page = picked_item(saved, open_workspace().tables, []).page
        return next(control.value for control in page.controls if control.name == "loss_from")

    query = {"view": "what-if", **link}
    assert [curve(query), curve(with_its_curve("/entrainment", query))] == [older, newer]


@pytest.mark.parametrize(("old", "new"), MOVED_VIEWS.items())
def test_an_old_link_or_item_leads_to_the_view_that_replaced_its_own(old, new):
    moved = server.test_client().get(f"{old[0]}?view={old[1]}&species=RNTR")
    assert moved.location == f"{new[0]}?view={new[1]}&species=RNTR"
    filled(new[0], view=new[1])
    saved = Saved(
        id="1", name="Old", path=old[0], query={"view": old[1]}, exhibit="gone", note="Mine"
    )
    item = picked_item(saved, open_workspace().tables, [])
    assert (item.exhibit, item.note) == (item.page.exhibits[0], "Mine")
