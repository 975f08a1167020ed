from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import holds, near, prepared, read
from simulated.region import simulate_removals

from thalweg.data import read_tables
from thalweg.data.simulate.explaining import simulate_change
from thalweg.models import fit
from thalweg.models.before_after.before_after import NO_CONTROL
from thalweg.models.before_after.before_after_model import DRIFTING


def verdict(result):
    return result.table("before_after")["verdict"].item()


def changed(tables, *rows):
    return {**tables, "changes": pd.DataFrame(rows, columns=["change", "year", "stream", "site"])}


def test_a_doubling_is_recovered_and_no_effect_is_seldom_shown():
    doubled = [fit("before-after", simulate_change(seed)) for seed in range(10)]
    assert sum(holds(result, "effect_ratio", 2) for result in doubled) >= 9
    assert sum(verdict(result) == "more" for result in doubled) >= 4
    assert all(1.3 < result.value("smallest_ratio").median < 4 for result in doubled)
    walks = (simulate_change(seed, 1, autocorrelation=1, sigma=0.4) for seed in range(10))
    assert sum(verdict(fit("before-after", tables)) != "cannot tell" for tables in walks) <= 1


def test_sites_that_swing_with_their_reach_are_no_further_evidence():
    how = {"ratio": 1, "treated": 5, "controls": 5, "sigma": 0.1, "reach_sd": 0.25}
    results = [fit("before-after", simulate_change(seed, **how)) for seed in range(10)]
    assert sum(verdict(result) != "cannot tell" for result in results) <= 1


def test_a_fall_that_all_share_is_no_effect_where_the_controls_count_few():
    rng, ratios = np.random.default_rng(0), []
    rows = pd.DataFrame(product(map(str, range(8)), range(2005, 2025)), columns=["site", "year"])
    expected = np.where(rows["site"] < "2", 80, 2) * np.where(rows["year"] < 2015, 1, 0.3)
    for _ in range(6):
        counts = {"counts": rows.assign(count=rng.poisson(expected))}
        result = fit("before-after", changed(counts, ("A", 2015, "", "0; 1")))
        ratios.append(result.value("effect_ratio").median)
    assert np.exp(np.log(ratios).mean()) == pytest.approx(1, abs=0.17)


def test_the_fry_study_shows_no_effect(shared):
    with pytest.warns(UserWarning, match="samples of one place in one year are averaged"):
        counts = read_tables(
            shared / "real" / "baci_fry.csv", table="counts", columns={"Fry": "count"}
        )
    result = fit("before-after", changed(counts, *(("Project", 2003, "", s) for s in "DEF")))
    assert verdict(result) == "cannot tell"
    assert near(result, "effect_ratio", 1)
    assert holds(result, "effect_ratio", np.exp(0.05))


def test_repeated_samples_are_no_further_years():
    tables = dict(simulate_change(usual_count=5000))
    once = fit("before-after", tables).value("effect_ratio")
    tables["counts"] = pd.concat(tables["counts"].assign(sample=str(n)) for n in range(8))
    repeated = fit("before-after", tables)
    assert repeated.value("effect_ratio") == pytest.approx(once, rel=0.03)
    assert "are averaged" in repeated.warnings[-1]


def test_with_no_control_even_a_clear_rise_is_no_verdict():
    result = fit("before-after", simulate_change(ratio=20, controls=0))
    assert result.value("effect_ratio").lower > 1
    assert verdict(result) == "cannot tell"
    assert result.record.doubts[NO_CONTROL] == "weighty"


def test_places_that_were_drawing_apart_already_are_named():
    tables = dict(simulate_change(ratio=1, years_each_side=8, sigma=0.05, autocorrelation=0))
    assert DRIFTING not in fit("before-after", tables).warnings
    counts = tables["counts"]
    rise = np.exp(0.2 * (counts["year"] - 2009) * counts["site"].isin(["Site 1", "Site 2"]))
    tables["counts"] = counts.assign(count=(counts["count"] * rise).round())
    assert DRIFTING in fit("before-after", tables).warnings


def test_each_place_has_its_own_year_and_another_change_ends_a_control():
    rows = ("A", 2019, "", "site 1"), ("A", 2021, "", "Site 2"), ("B", 2022, "", "Site 3")
    study = prepared("before-after", changed(simulate_change(), *rows))
    assert set(study.rows["since"].dropna()) == {2019, 2021}
    assert sorted(study.rows.groupby("place")["year"].max()) == [2021, 2024, 2024, 2024, 2024]
    assert any("After “B”" in text and "Site 3" in text for text in study.warnings)


def test_a_misspelt_place_is_never_taken_for_a_control_in_silence():
    with pytest.raises(ValueError, match=r"“Stie 1”, only at Site 1"):
        prepared("before-after", changed(simulate_change(), ("A", 2020, "", "Stie 1")))
    rows = ("A", 2020, "", "Stie 1"), ("A", 2020, "", "Site 2")
    assert prepared("before-after", changed(simulate_change(), *rows)).warnings[0].kind == "weighty"


@pytest.mark.parametrize("year", [2015, 2025])
def test_a_change_needs_surveys_on_both_sides(year):
    with pytest.raises(ValueError, match="both before the change and after"):
        prepared("before-after", changed(simulate_change(), ("A", year, "", "Site 1")))


def test_the_sites_of_a_stream_are_one_place_and_a_shared_name_needs_its_stream():
    counts = simulate_change()["counts"]
    region = {"counts": pd.concat(counts.assign(stream=name) for name in ("Elk", "Goat", "Lion"))}
    study = prepared("before-after", changed(region, ("A", 2020, "Elk", "")))
    assert (study.rows["place"].nunique(), study.treated) == (3, ["Elk"])
    with pytest.raises(ValueError, match="Name its stream too"):
        prepared("before-after", changed(region, ("A", 2020, "", "Site 1")))


def test_a_doubling_at_one_site_is_not_shrunk_by_the_abundance_fit():
    tables = dict(simulate_removals(streams=1, years=10, sites=4))
    fish = tables["captures"]
    doubled = (fish["site"] == "Site 1") & (fish["year"] >= 2020)
    with_more = tables | {"captures": fish.assign(count=fish["count"] * (1 + doubled))}
    as_it_was, after = (
        fit("before-after", changed(each, ("A", 2020, "", "Site 1"))).value("effect_ratio").median
        for each in (tables, with_more)
    )
    assert after / as_it_was == pytest.approx(2, rel=0.04)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("works.csv", "Change,Year,Site\nNone,2016,007\n"),
        ("changes.csv", "Project;First year;Where\nNone;2016;007\n"),
    ],
)
def test_a_table_of_changes_is_read(name, text):
    rows = read(text, name)["changes"]
    assert rows[["change", "year", "site"]].iloc[0].tolist() == ["None", 2016, "007"]
