"""A river in trouble is never reassured, and a steady one is not alarmed."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import command, prepared, read

from thalweg.components.views.page import Page
from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.models import fit
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run
from thalweg.models.options import decision
from thalweg.models.series.status import judge, status_of
from thalweg.pages.options.choosing import compare
from thalweg.pages.overview.answers import river_of
from thalweg.pages.trend import line, status


def shown(view, tables, **query):
    while waiting := (page := Page(as_tables(tables), query).fill(view)).waiting_for:
        run(waiting)
    assert page.error is None
    return page


def case(shared, name):
    return read_tables(*(shared / "cases" / "trouble" / name).glob("*.csv"))


def judged(tables):
    return judge(prepared("trend", tables).chosen).status


def test_steady_rivers_are_seldom_alarmed_and_collapses_seldom_missed():
    steady, collapsed = [], []
    for seed in range(20):
        frame = simulate_abundance(seed, range(2000, 2020), 800, 0, 0.2, 0.12, 0.5)["abundance"]
        frame = frame[["year", "density"]].assign(cv=0.12)
        steady.append(judged({"abundance": frame}))
        rise = 1.12 ** np.arange(20).clip(max=16) * np.where(frame["year"] > 2016, 0.3, 1)
        collapsed.append(judged({"abundance": frame.assign(density=frame["density"] * rise)}))
    assert sum(bool(each.alarm) or each.verdict == "falling" for each in steady) <= 2
    assert sum(bool(each.alarm) for each in collapsed) >= 18
    assert not any("rising" in each.verdict for each in collapsed)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("trend_collapse", "after a sharp drop in 202"),
        ("trend_extinct", "none found from 2021 to 2024"),
        ("trend_step", "of their past level"),
        ("trend_wild_year", "falling"),
    ],
)
def test_the_headline_says_what_became_of_the_river(shared, name, said):
    assert said in shown(status.trend, case(shared, name)).answer


def test_the_reports_line_does_not_stand_alone_after_a_collapse(shared):
    assert "sharp drop" in shown(line.line, case(shared, "trend_collapse")).cautions("alarm")[0]


def test_a_step_is_not_forecast_to_come_again(shared):
    forecast = fit("trend", case(shared, "trend_step")).value("forecast", years_ahead=10)
    assert forecast.median > 250
    assert forecast.lower < 400 < forecast.upper


def test_elk_creeks_zeros_are_counts(shared, tmp_path):
    assert command("fit", "trend", shared / "real" / "elk_creek_redds.csv", "--out", tmp_path) == 0
    (row,) = pd.read_csv(tmp_path / "status.csv", keep_default_na=False).to_dict("records")
    assert list(row) == [
        "stream",
        "first_year",
        "last_year",
        "verdict",
        "shape",
        "alarm",
        "level",
        "standing",
        "rank",
    ]
    assert (row["stream"], row["last_year"], row["alarm"]) == ("", 2014, "none found")


def test_cahills_series_is_in_trouble():
    status = status_of(fit("trend", abundance_source="table"))
    assert status.alarm == "recent drop"
    assert status.ratio < 0.6


def test_a_blank_year_is_named_and_a_zero_is_kept():
    result = fit("trend", read("year,redds\n2001,9\n2002,\n2003,0\n2004,5\n2005,4"))
    assert result.table("annual")["year"].tolist() == [2001, 2003, 2004, 2005]
    assert any("2002" in warning for warning in result.warnings)


def test_the_sentence_and_the_figure_show_one_trend():
    tables = simulate_abundance(4, slope=-0.08, sigma=0.1, log_sd=0.1)
    page = shown(status.trend, tables)
    drawn = page.exhibits[0].table().query("Series == 'Level'").iloc[-2:, 2].to_numpy(float)
    said = next(number.value for number in page.numbers if number.label == "Change per year now")
    assert 100 * (1 - drawn[1] / drawn[0]) == pytest.approx(float(said.strip("−%")), abs=0.4)


def test_the_figure_draws_the_level_that_the_sentence_and_the_tile_give(shared):
    page = shown(status.trend, case(shared, "trend_step"))
    drawn = page.exhibits[0].table().query("Series == 'Level'").set_index("Year").iloc[:, 1]
    said = float(re.search(r"at about (\d+)%", page.answer)[1])
    past = np.exp(np.log(drawn.iloc[:-5]).mean())
    assert 100 * drawn.iloc[-1] / past == pytest.approx(said, abs=2)
    assert float(page.numbers[0].value) == pytest.approx(drawn.iloc[-1], rel=0.02)


def test_options_start_from_a_falling_river(shared):
    tables = case(shared, "options_falling")
    table = fit("options", tables).table("decision").query("compensation == 'as given'")
    goes_on = table["chance of 390 per km over 250 mm"]
    stops = table["chance of 390 per km over 250 mm" + decision.IF_IT_STOPS]
    assert goes_on.iloc[0] < 0.15
    assert goes_on.max() < 0.25
    assert (stops > goes_on + 0.2).all()
    page = shown(compare, tables)
    assert page.cautions("alarm")[0].startswith("If the fall goes on")
    gain, first_chance = page.exhibits[0].frame.columns[2:4]
    assert gain == "More spawners"
    assert first_chance.endswith("if the fall goes on")
    assert "“Screen”" in page.answer
    assert "“Release all”" in page.answer


def test_options_carry_no_fall_on_in_a_steady_river(shared):
    tables = case(shared, "options_falling")
    steady = tables["abundance"].assign(density=[500, 520, 470, 510] * 5)
    table = fit("options", {**tables, "abundance": steady}).table("decision")
    assert not any(decision.IF_IT_STOPS in name for name in table)
    assert table["chance of 390 per km over 250 mm"].min() > 2 / 3


def estimates(values):
    years = range(2025 - len(values), 2025)
    return {
        "abundance": pd.DataFrame({"year": years, "density": values, "cv": 0.1, "unit": "fish/km"})
    }


def test_a_river_that_has_begun_to_recover_is_still_far_below_its_past():
    values = [800, 600, 420, 300, 210, 150, 100, 70, 50, 56, 63, 71, 80, 90, 101]
    page = shown(status.trend, estimates(values))
    assert re.search(r"at about \d\d% of their past level \(\d\d% to \d\d%\)", page.answer)
    assert page.standing.tone in ("watch", "bad")


def test_an_outlier_in_the_last_year_does_not_put_a_falling_river_above_its_goal():
    tables = estimates([*np.round(500 * 0.9 ** np.arange(12)), 720])
    tables = as_tables(tables | {"goals": pd.DataFrame({"at_least": [350]})})
    run(river_of(tables, {}).answers["/trend"].waiting_for or make_request("trend", tables, {}))
    river = river_of(tables, {})
    assert "below goal" in river.headline
    assert river.history.cautions("alarm")[0].startswith("2024 is far out of line")
