from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import command, prepared
from simulated.region import simulate_counts
from survey_plan import DESIGNS, river

from thalweg.data.simulate.explaining import simulate_drivers
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.models.survey.textbook import removal
from thalweg.models.survey_plan.designs import todays_design
from thalweg.models.survey_plan.power import Design, chance_of_a_fall, visit_information
from thalweg.models.survey_plan.program import Capture


def test_a_removals_error_is_that_of_fishing_it_fish_by_fish():
    rng, fish, p = np.random.default_rng(0), 300, 0.45
    catches = rng.multinomial(fish, [p, p * (1 - p), p * (1 - p) ** 2, (1 - p) ** 3], 2000)[:, :3]
    scatter = np.log([removal(each).fish for each in catches]).std()
    information = visit_information(Capture(True, 3, p, 0, 0, 0, 1), fish, True, 0)
    assert np.linalg.inv(information)[0, 0] ** 0.5 == pytest.approx(scatter, rel=0.1)


def test_a_marking_surveys_error_is_chapmans():
    rng, fish, p = np.random.default_rng(0), 2000, 0.15
    marked = rng.binomial(fish, p, 4000)
    again, new = rng.binomial(marked, p), rng.binomial(fish - marked, p)
    scatter = np.log((marked + 1) * (again + new + 1) / (again + 1)).std()
    information = visit_information(Capture(False, 2, p, p**2, 0, 0, 1), fish, True, 0)
    assert np.linalg.inv(information)[0, 0] ** 0.5 == pytest.approx(scatter, rel=0.12)


def test_the_chance_is_that_of_rivers_like_this_one():
    """The rivers come from another simulator, with the truth, and the plan from a long record."""
    how = {"slope": 0, "sigma": 0.15, "log_sd": 0.1}
    plan = prepared("survey-plan", simulate_abundance(0, range(1965, 2025), **how))
    years = np.arange(-60, 11)
    logs = [
        np.log(simulate_abundance(s, years + 2025, **how)["abundance"]["density"])
        for s in range(150)
    ]
    falling = np.array(logs) + np.log(0.7) / 10 * years.clip(0)
    seen = np.mean(chance_of_a_fall(years, falling, 0.01 * np.eye(len(years))) >= 0.9)
    assert plan.chance(Design(1, 0, 1)) == pytest.approx(seen, abs=0.1)
    assert plan.chance(Design(1, 0, 3)) < plan.chance(Design(1, 0, 1))
    assert replace(plan, fall=1e-9).chance(Design(1, 0, 1)) <= 0.12


def test_a_program_of_captures_is_recovered():
    plan = prepared("survey-plan", river("removal", None, 0), **{"abundance.size_edges": "none"})
    assert plan.program.capture.probability == pytest.approx(0.5, abs=0.08)
    assert (todays_design(plan.program), plan.crew_days) == (DESIGNS[0], 9)
    assert plan.chance(DESIGNS[0]) > plan.chance(DESIGNS[2]) + 0.05


def test_designs_use_the_programs_own_sites_within_the_days(real_examples):
    tables = real_examples["mack-creek"]
    designs = prepared("survey-plan", tables, crew_days=3).table()
    named = designs["full"].str.cat(designs["one_pass"], " ").str.findall(r"MACK[\w-]+")
    assert set(named.sum()) <= set(tables["sites"]["site"])
    assert named.map(len).max() == 6
    assert designs.loc[~designs["is_today"], "crew_days"].max() <= 3
    assert designs.loc[designs["is_today"], "crew_days"].tolist() == [6]
    assert designs["chance"][:-1].round(2).is_monotonic_decreasing


def test_more_sites_help_only_where_the_years_swing_little():
    swinging, calm = (
        prepared(
            "survey-plan", simulate_drivers(effect=0, sites=20, sigma=sigma), crew_days=4, fall=0.15
        )
        for sigma in (0.5, 0.02)
    )
    assert swinging.swings_dominate
    assert not calm.swings_dominate
    assert calm.chance(Design(20, 0, 1)) > calm.chance(Design(2, 0, 1)) + 0.25


def test_a_smaller_design_keeps_the_stream_in_trouble_and_the_one_under_a_change():
    def three_streams(tables):
        designs = prepared("survey-plan", tables, crew_days=3).table().set_index("design")
        return designs.loc["3 streams, every year", "full"]

    assert three_streams(simulate_counts(streams=8, missed=0)) == "Creek 1, Creek 2 and Creek 3"
    collapsed = simulate_counts(streams=8, missed=0, drops={7: 0.1})
    changes = pd.DataFrame({"change": ["Screen"], "year": 2022, "stream": "Creek 6"})
    assert three_streams({**collapsed, "changes": changes}) == "Creek 1, Creek 6 and Creek 8"


def test_too_few_days_are_refused():
    with pytest.raises(ValueError, match="would not cover one full visit"):
        prepared("survey-plan", simulate_abundance(), crew_days=0.1).table()


def test_a_regions_plan_is_of_its_streams_and_stores_no_simulated_survey(empty_home, tmp_path):
    (tmp_path / "counts.csv").write_text(simulate_counts(streams=8).table("counts").to_csv())
    out = tmp_path / "out"
    assert (
        command("fit", "survey-plan", tmp_path / "counts.csv", "--set=crew_days=4", "--out", out)
        == 0
    )
    assert "4 streams, every year" in set(pd.read_csv(out / "survey_plan.csv")["design"])
    assert "a fall of the whole region" in (out / "fit.json").read_text()
    assert len(list((empty_home / "fits").iterdir())) == 1
