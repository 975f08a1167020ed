"""A scenario is one value from What if? to Compare, and a canal has one loss on every page."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from helpers import filled, prepared, read
from hypothesis import given, settings
from hypothesis import strategies as st

from thalweg.components.figures.ranking import ranked
from thalweg.components.layout.links import carried
from thalweg.components.units.units import Units
from thalweg.components.views.chips import of_settings
from thalweg.data.problems import InputError
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.scenarios import Assumptions, from_link
from thalweg.data.workspaces.storage import Saved
from thalweg.models import fit
from thalweg.models.options import levers
from thalweg.models.options.choices import Option
from thalweg.models.options.plan import ANY
from thalweg.models.options.saved import differences
from thalweg.pages.briefing import screen as briefing_screen
from thalweg.pages.briefing.compose import of_workspace
from thalweg.pages.filters.canal import way_back
from thalweg.pages.forms import scenarios

FISH = {"linf_mm": 500, "k": 0.3, "survival": 0.65, "maturity_mm": 300, "vulnerable_mm": 250}
FISH |= {"draws": 200}
LOSING = "option,canal_loss,capture,released,screened_from_mm,screen_efficiency,cost\n"
LOSING += "Today,0.1,0.3,0,,,\n"
MOVES = st.one_of(
    st.tuples(st.just("flow_carseland"), st.integers(0, 400).map(lambda tenths: tenths / 10)),
    st.tuples(st.just("change_carseland"), st.integers(-100, 100)),
    st.tuples(st.just("flow_as"), st.sampled_from(["m3s", "percent"])),
    st.tuples(st.just("baseline_carseland"), st.sampled_from([15, 30])),
    st.tuples(st.just("loss_from"), st.sampled_from(["own", "report"])),
)
_names = itertools.count()


@pytest.fixture(scope="module")
def river():
    return workspaces.duplicate("example", "Scenarios of the Bow").id


def saved_from(river, **query):
    """What if? as it shows this link, and the name under which it is then saved."""
    with workspaces.editing(river, notes_only=True) as manifest:
        del manifest.scenarios[:-1]
    page, name = (
        filled("/entrainment", view="what-if", workspace=river, **query),
        f"S{next(_names)}",
    )
    asked = {"name": name, "query": dict(page.query), "path": "/entrainment"}
    scenarios.keep(workspaces.open_workspace(river), asked)
    return page, name


def compared(page, river):
    """Compare, as the link from What if? opens it."""
    _, path, changes = page.links[1]
    return filled(path, **{**carried(page.query, path), **changes, "workspace": river})


def row_of(page, name):
    return page.exhibits[0].table().set_index("Option").loc[name]


@settings(max_examples=12)
@given(moves=st.lists(MOVES, max_size=6))
def test_compare_has_the_loss_that_what_if_showed_and_more_flow_gives_no_more_spawners(
    river, moves
):
    page, name = saved_from(river, **{key: str(value) for key, value in moves})
    compare = compared(page, river)
    row, today = row_of(compare, name), row_of(compare, "Today")
    flow = page.scenario.canal_flow_m3s
    usual = next(c.value for c in page.controls if c.name == "baseline_carseland")
    shown = f"Canal takes {page.numbers[0].value} at {flow:.3g} m³/s"
    assert (today if flow == usual else row)["What it is"] == shown
    assert row["Spawners: change (%)"] * (flow - usual) <= 0
    assert not any(name in alarm for alarm in compare.cautions("alarm"))


def test_an_abandoned_flow_is_not_saved_and_a_doubled_one_is_not_capped(river):
    query = {"flow_carseland": "16.3", "flow_as": "percent", "change_carseland": "100"}
    page, name = saved_from(river, **query)
    assert page.scenario.canal_flow_m3s == pytest.approx(39.2)
    assert row_of(compared(page, river), name)["Spawners: change (%)"] < -50


@pytest.mark.parametrize("loss_from", ["own", "report"])
def test_a_dry_canal_takes_no_fish(loss_from):
    page = filled("/entrainment", view="what-if", flow_carseland="0", loss_from=loss_from)
    assert page.numbers[1].value == "0"


def test_a_scenario_saved_under_other_assumptions_says_which_are_used(river):
    _, name = saved_from(river, flow_carseland="15", loss_from="report")
    (said,) = [
        alarm for alarm in filled("/options", workspace=river).cautions("alarm") if name in alarm
    ]
    assert (
        "saved with “Loss from: The report's curve”, but is judged here with “Loss from: This"
        in said
    )


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"abundance_source": "table"}, "Abundance from: Abundance table"),
        ({"entrainment.reach_km": "100"}, "River length (km): 100"),
        ({"entrainment.expansion_error": "shared"}, "Error of the expansion ratio: shared"),
    ],
)
def test_any_setting_of_a_scenarios_fit_is_an_assumption(river, link, words):
    page, name = saved_from(river, flow_carseland="17", **link)

    def alarms(compare):
        return [alarm.split(", but")[0] for alarm in compare.cautions("alarm") if name in alarm]

    def check():
        assert alarms(filled("/options", workspace=river)) == [f"“{name}” was saved with “{words}”"]
        assert alarms(same := compared(page, river)) == []
        assert f"takes {page.numbers[0].value} at" in row_of(same, name)["What it is"]

    check()
    # An earlier release stored no fits with a scenario.
    with workspaces.editing(river, notes_only=True) as manifest:
        saved = manifest.scenarios[-1]
        saved.scenario = saved.scenario.model_copy(update={"assumed": Assumptions()})
    check()


def test_a_setting_of_the_survey_behind_the_loss_has_the_words_of_its_chip():
    usual = Assumptions(fits={"entrainment": {}, "abundance": {}})
    other = Assumptions(fits={"entrainment": {}, "abundance": {"previous_capture": "true"}})
    (chip,) = of_settings(["abundance"], {"abundance.previous_capture": "true"}, {}, [])
    assert differences(other, usual) == [(chip.words, "Previous-capture effect: no")]


def test_a_flow_below_a_higher_baseline_gains_spawners_in_options_too():
    page = filled("/entrainment", view="what-if", baseline_carseland="30", flow_carseland="25")
    _, path, changes = page.links[0]
    option = filled(path, **carried(page.query, path), **changes)
    assert "more rainbow trout spawners" in option.answer
    assert [chip.name for chip in option.chips] == ["baseline_carseland"]


def test_the_canals_loss_has_one_value_on_every_page():
    losses, what_if = filled("/entrainment"), filled("/entrainment", view="what-if")
    share, fish = losses.numbers[:2]
    assert [(n.value, n.detail) for n in what_if.numbers[:2]] == [
        (n.value, n.detail) for n in (share, fish)
    ]
    assert losses.tile.value == share.value
    assert f"takes {share.value} at" in row_of(filled("/options"), "Today")["What it is"]
    assert filled("/entrainment", view="by-size").numbers[0].value == fish.value


def test_a_scenario_saved_as_a_link_alone_is_read_as_its_page_showed_it():
    query = {
        "view": "what-if",
        "flow_carseland": "16.3",
        "flow_as": "percent",
        "change_carseland": "50",
    }
    scenario = from_link("Old", query, True, ["Carseland"])
    assert (scenario.canal_flow_m3s, scenario.flow_change) == (None, 0.5)
    assert from_link("Old", query, False, ["Carseland"]).canal_flow_m3s == 16.3
    saved = Saved(id="a", name="Old", path="/entrainment", query=query)
    page = filled("/entrainment", **way_back(saved, workspaces.open_workspace().tables))
    assert page.answer.startswith("At 29.4 m³/s the Carseland canal would take about 16%")


def test_python_and_the_command_take_scenarios_as_a_setting():
    tables, less = read(LOSING, "options.csv"), [{"name": "Less", "angling_change": -0.5}]
    results = [
        fit("options", tables, scenarios=given, **FISH) for given in (less, json.dumps(less))
    ]
    assert results[0].record.key == results[1].record.key
    assert results[0].value("spawners_ratio", option="Less").lower > 1
    with pytest.raises(InputError, match="angling_change"):
        fit("options", tables, scenarios=[{"name": "Less", "angling_change": -2}], **FISH)


def test_a_screen_that_stops_half_of_all_sizes_is_half_the_loss():
    plan = prepared(
        "options", read(LOSING + "Screen,,,,1,50%,\nHalf,0.05,,,,,", "options.csv"), **FISH
    )
    screen, half = (plan.ratio(option, "spawners", ANY) for option in plan.options[1:])
    assert screen == pytest.approx(half, rel=1e-3)
    assert np.median(half) > 1.1


def test_costs_are_shown_only_where_they_are_given():
    rows = LOSING + 'Screen,,,,100,,"$50,000"\nHalf,0.05,,,,,'
    plan = prepared("options", read(rows, "options.csv"), **FISH)
    table = ranked(plan, plan.options, Units())
    screen = table.table().iloc[1]
    assert screen["Cost of 1% more"] == pytest.approx(
        50_000 / screen["Spawners: change (%)"], rel=1e-3
    )
    assert table.frame["Cost"].tolist()[1:] == ["50,000", "not given"]
    assert "Cost" not in ranked(plan, plan.options[::2], Units()).frame


@pytest.mark.parametrize(
    ("goal", "least", "most"), [(200, 0, 0), (480, 0.05, 0.95), (9000, None, None)]
)
def test_the_least_cut_gives_the_goal_its_chance_and_a_smaller_one_does_not(goal, least, most):
    steady = pd.DataFrame(
        {"year": range(2005, 2025), "density": [500, 520, 470, 510] * 5, "cv": 0.1}
    )
    tables = {**read(LOSING, "options.csv"), "goals": pd.DataFrame({"at_least": [goal]})}
    plan = prepared("options", tables | {"abundance": steady.assign(unit="fish/km")}, **FISH)
    (wanted,) = plan.goals
    cut = levers.least_cuts(plan, wanted)["Canal loss"]
    if least is None:
        assert cut is None
        return
    assert least <= cut <= most
    chances = [
        plan.chance_met(Option("", canal_times=1 - c), wanted, ANY) for c in (cut, cut - 0.05)
    ]
    assert chances[0] >= 0.8
    assert cut == 0 or chances[1] < 0.8


def test_impossible_combinations_of_wide_ranges_are_left_out_and_counted():
    wide = FISH | {"linf_mm": [250, 700], "maturity_mm": [150, 600], "survival": [0.1, 0.9]}
    plan = prepared("options", read(LOSING + "Half,0.05,,,,,", "options.csv"), **wide)
    assert any("of the combinations of your ranges are left out" in text for text in plan.warnings)
    assert (plan.fish.mature[:, -1] >= 0.01).all()
    assert np.isfinite(plan.ratio(plan.options[1], "spawners", ANY)).all()


def test_the_report_of_options_alone_has_them_all(pages_without_a_server):
    rows = LOSING + "".join(f"Cut {i},{0.1 - i / 100:.2f},,,,,\n" for i in range(1, 8))
    known = "input,low\n" + "".join(
        f"{name},{value}\n" for name, value in FISH.items() if name != "draws"
    )
    tables = [*read(rows, "options.csv").all(), *read(known, "life_history.csv").all()]
    workspace = workspaces.create("Eight options", tables)
    assert briefing_screen.body(workspace, {"workspace": workspace.id})
    table = of_workspace(workspace, {}).as_printed().items[-1].exhibit
    assert table.frame["Option"].tolist() == [*(f"Cut {i}" for i in range(7, 0, -1)), "Today"]
