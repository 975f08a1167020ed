"""The tables of an annual report, against a case worked by hand and two real rivers."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, prepared, read
from scipy.stats import binomtest

from thalweg.data import read_tables
from thalweg.data.examples.example import example_tables
from thalweg.data.inputs import as_tables
from thalweg.data.tables.tables import Tables
from thalweg.models import fit, load_fit
from thalweg.models.fitting.request import make_request
from thalweg.models.summaries import intervals
from thalweg.models.summaries.lengths import length_frequency
from thalweg.models.summaries.measures import annual_measures
from thalweg.models.summaries.weights import estimated_weights
from thalweg.models.survey.default_edges import usual_edges

# Seven brown trout and two whitefish. T1 and the clipped fish of 230 mm come back on pass 2.
CAPTURES = """year,site,pass,species,length_mm,weight_g,tag,recapture,count
2020,A,1,BNTR,70,,,no,2
2020,A,1,BNTR,150,40,T1,yes,1
2020,A,1,BNTR,230,120,,no,1
2020,A,2,BNTR,150,40,T1,yes,1
2020,A,2,BNTR,230,120,,yes,1
2020,A,2,BNTR,300,300,,no,1
2020,B,1,BNTR,229,,,no,1
2020,B,1,BNTR,149,,,no,1
2020,B,1,MNWH,200,,,no,2
"""
SITES = "year,site,length_km,passes,Effort (seconds)\n2020,A,0.2,2,1800\n2020,B,0.3,1,900\n"
LIMITS = np.array([0.025, 0.5, 0.975])


def by_hand(captures=CAPTURES, sites=SITES):
    return Tables([*read(captures, "captures.csv").all(), *read(sites, "sites.csv").all()])


def values(tables, **settings):
    sample = prepared("summaries", tables, biomass=False, **settings)
    return annual_measures(sample).groupby("quantity")["median"].last()


def mack_creek(shared):
    captures = pd.read_csv(shared / "real" / "mack_creek_cutthroat.csv")
    sites = captures[["year", "sitecode"]].drop_duplicates().assign(length_km=0.05, passes=2)
    return {"captures": captures, "sites": sites}


def test_the_command_writes_a_case_worked_by_hand(tmp_path):
    (tmp_path / "captures.csv").write_text(CAPTURES)
    (tmp_path / "sites.csv").write_text(SITES)
    flags = ["--set=young_under_mm=100", "--set=biomass=false", "--set=bin_mm=100"]
    assert command("fit", "summaries", tmp_path, *flags, "--out", tmp_path / "out") == 0
    result = load_fit(tmp_path / "out")
    standard_g = 10**-4.867 * np.array([150, 230, 300]) ** 2.96
    expected = {
        "fish_caught": 7,
        "catch_per_km": 6 / 0.5,
        "young_per_km": 2 / 0.5,
        "older_per_km": 4 / 0.5,
        "catch_per_hour": 6 / 0.75,
        "psd": 100 * 2 / 4,
        "psd_preferred": 100 * 1 / 4,
        "relative_weight": 100 * np.mean([40, 120, 300] / standard_g),
    }
    assert {name: result.value(name).median for name in expected} == pytest.approx(expected, 1e-4)
    assert result.value("species_share", species="MNWH").median == pytest.approx(2 / 9, 1e-4)
    wilson = 100 * np.array(binomtest(1, 4).proportion_ci(method="wilson"))
    assert result.value("psd_preferred")[1:] == pytest.approx(wilson, 1e-3)
    assert "Small sample: in 2020 PSD rests on under 20 fish." in result.warnings
    bins = pd.read_csv(tmp_path / "out" / "length_frequency.csv")
    assert bins[["from_mm", "count", "young_of_year"]].to_numpy().tolist() == [
        [0, 2, 2],
        [100, 2, 0],
        [200, 2, 0],
        [300, 1, 0],
    ]
    psd = pd.read_csv(tmp_path / "out" / "summaries.csv").set_index("quantity").loc["psd"]
    assert (psd["value"], psd["fish"], psd["small_sample"]) == (50, 4, True)


def test_a_site_is_a_filter_and_one_without_a_fish_counts():
    assert values(by_hand(), site="b")["catch_per_km"] == pytest.approx(2 / 0.3)
    assert values(by_hand(), species="MNWH", site="A")["catch_per_km"] == 0
    assert values(by_hand(), species="MNWH")["catch_per_km"] == pytest.approx(2 / 0.5)
    with pytest.raises(ValueError, match='no "C", only A and B'):
        values(by_hand(), site="C")


def test_sizes_need_no_sites():
    found = values(read(CAPTURES))
    assert found["psd"] == 50
    assert "catch_per_km" not in found
    lone = prepared("summaries", read("year,length_mm\n2020,105\n"))
    assert length_frequency(lone)["from_mm"].tolist() == [100]


def test_a_species_without_standards_has_only_those_that_the_user_gives():
    chub = by_hand(CAPTURES.replace("BNTR", "Chub"))
    assert not {"psd", "relative_weight"} & set(values(chub, species="Chub").index)
    own = values(chub, species="Chub", psd_lengths_mm="70,150,230", standard_weight="-5,3,300")
    assert own[["psd", "relative_weight"]].tolist() == pytest.approx([400 / 7, 100 * 300 / 270])
    assert values(chub, species="Chub", standards_of="brown trout")["psd"] == 50
    for name, wrong in (("psd_lengths_mm", "3,2,1"), ("standard_weight", "3,-5,100")):
        with pytest.raises(ValueError, match=name):
            values(chub, **{name: wrong})


def test_fork_lengths_are_named_until_they_are_converted():
    forked = by_hand(CAPTURES.replace("length_mm", "Fork length (mm)"))
    assert "fork lengths" in prepared("summaries", forked, biomass=False).standard_warnings[0]
    converted = prepared("summaries", forked, biomass=False, total_length_factor=1.05)
    assert not converted.standard_warnings
    assert values(forked, total_length_factor=1.05)["psd"] == pytest.approx(100 * 3 / 5)
    as_total = make_request("summaries", by_hand(), {"biomass": False})
    assert make_request("summaries", forked, {"biomass": False}).key != as_total.key


def test_seconds_under_a_bare_heading_are_not_taken_for_hours():
    tables = by_hand(sites=SITES.replace(" (seconds)", ""))
    assert "catch_per_hour" not in values(tables)
    assert "cannot be hours" in " ".join(prepared("summaries", tables, biomass=False).warnings)


def test_an_unweighed_fish_takes_its_weight_from_its_length():
    length_mm = np.r_[np.arange(100.0, 200, 10), 300, 200, np.nan]
    fish = pd.DataFrame({"year": [1] * 11 + [2] * 2, "length_mm": length_mm, "count": 1.0})
    fish["weight_g"] = (fish["length_mm"] ** 3 / 1e5).iloc[:10]
    assert estimated_weights(fish).iloc[10:].tolist() == pytest.approx([270, 80, 80])


@pytest.mark.parametrize("sites", [3, 8])
def test_intervals_hold_the_truth_where_sites_differ(sites):
    rng, years = np.random.default_rng(1), 300
    visits = pd.DataFrame({"year": np.arange(years).repeat(sites), "effort": 1.0, "all": 40})
    visits["caught"] = rng.poisson(rng.gamma(4, 40 / 4, len(visits)))
    visits["some"] = rng.binomial(40, rng.beta(3, 7, len(visits)))
    for limits, truth in ((intervals.rate, 40), (intervals.share, 0.3)):
        lower, _, upper = limits(visits, LIMITS).to_numpy()
        assert 0.92 <= np.mean((lower <= truth) & (truth <= upper)) <= 0.995


@pytest.mark.parametrize(
    ("species", "stock", "known"), [("LL", 1396, (57.3, 35.4, 93.4)), ("RB", 328, (31.7, 3.7, 96))]
)
def test_madison_has_its_known_psd_and_relative_weight(shared, species, stock, known):
    tables = read_tables(shared / "real" / "madison_varney")
    sample = prepared("summaries", tables, species=species, biomass=False)
    rows = annual_measures(sample).query("year == 2022").set_index("quantity")
    found = rows.loc[["psd", "psd_preferred", "relative_weight"], "median"]
    assert tuple(found.round(1)) == known
    assert rows.at["psd", "fish"] == stock
    # Its smallest fish are yearlings.
    assert sample.settings.young_under_mm == 0


def test_mack_creek_has_its_known_biomass_and_young(shared):
    result = fit("summaries", mack_creek(shared), **{"abundance.design": "removal"})
    assert result.value("biomass_kg_km", year=2019).median == pytest.approx(14.7, rel=0.02)
    assert 60 <= result.settings["young_under_mm"] <= 75
    assert result.record.built_on["abundance"].settings["size_edges"] == [75, 100, 150]
    assert any("No fish was weighed in 1999" in warning for warning in result.warnings)


def test_a_class_of_the_reports_can_still_be_named_where_the_fish_are_small(shared):
    settings = {"size_class": "<=200", "abundance.design": "removal"}
    request = make_request("trend", as_tables(mack_creek(shared)), settings)
    assert "<=200" in request.needs["abundance"].settings.classes


def test_size_classes_change_only_where_the_reports_do_not_suit():
    def edges(lengths_mm):
        return usual_edges(pd.DataFrame({"length_mm": lengths_mm, "count": 1}), "RNTR")

    bow = example_tables()["captures"].query("species == 'RNTR'")
    assert edges(bow["length_mm"]) == (200, 250, 300, 400, 500)
    assert edges(np.linspace(510, 900, 300)) == (600, 700, 800)
    assert edges(np.linspace(40, 140, 300)) == (75, 100)
    assert edges(np.linspace(40, 140, 30)) == ()
    assert edges(np.r_[np.linspace(40, 140, 300), np.full(50, np.nan)]) == ()
