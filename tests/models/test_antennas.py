"""The tag study, the ratios that it joins, and the readers' own files."""

import numpy as np
import pandas as pd
import pytest
from helpers import holds, prepared, quietly, read
from scipy import stats
from simulated.entrainment import simulate_salvage

from thalweg.data.simulate.tag_study import simulate_tag_study
from thalweg.models import fit
from thalweg.models.antennas.antennas import ONLY_A_BOUND
from thalweg.models.antennas.antennas_model import chances_of_passing
from thalweg.models.entrainment.ratios import pool


def test_the_posterior_equals_a_plain_sum_with_scipy():
    study = prepared("antennas", simulate_tag_study(tags=40, share=0.5), survival=0.8)
    possible, chances = chances_of_passing(study)
    (first, second), grid = study.arrays["read"], (np.arange(4000) + 0.5) / 4000
    both, plain = first + second - study.read, []
    for passing in possible:
        # The square of a uniform number has the share's prior.
        went = stats.binom.pmf(passing, 40, 0.8 * grid**2).mean()
        reads = stats.binom.pmf([[first], [second]], passing, grid).mean(axis=1).prod()
        plain.append(went * reads * stats.hypergeom.pmf(both, passing, first, second))
    assert chances == pytest.approx(np.array(plain) / sum(plain), abs=1e-4)


def test_the_share_and_how_it_varies_are_recovered():
    result = fit("antennas", simulate_tag_study(tags=6000, varies=True), intake_km=100)
    assert holds(result, "proportion", 0.1)
    assert holds(result, "efficiency", 0.4, array="A2")
    for rows in (result.table("by_size"), result.table("by_distance")):
        assert rows["lower"].iloc[0] > rows["upper"].iloc[-1]
    assert result.table("by_distance")["value"].tolist() == [2, 8, 20, 45]


def test_the_chiwawa_has_its_known_answer(shared):
    result = fit("antennas", quietly(*(shared / "real").glob("chiwawa_*.csv")))
    assert result.value("tags_passing").median == pytest.approx(523, abs=3)
    assert result.value("proportion").median == pytest.approx(0.372, abs=0.004)
    assert sorted(result.rows("efficiency")["median"]) == pytest.approx([0.568, 0.694], abs=0.008)


def test_one_antenna_gives_a_bound_until_dummy_tags_measure_it():
    tables = simulate_tag_study(efficiency=(0.2,))
    bound = fit("antennas", tables)
    assert bound.record.doubts[ONLY_A_BOUND] == "weighty"
    assert bound.value("least_proportion").upper < 0.1
    measured = fit("antennas", tables, test_tags=400, test_tags_read=80)
    assert ONLY_A_BOUND not in measured.warnings
    assert holds(measured, "proportion", 0.1)
    assert measured.value("proportion").upper < 0.17


def test_repeats_test_tags_and_early_reads_are_left_out_and_counted():
    reads = [
        "A,2020-06-01,1",
        "a,2020-06-02,1",
        "B,2020-03-01,1",
        "Z,2020-06-01,2",
        "3E7.01,2020-06-01,2",
    ]
    tables = {
        "releases": pd.DataFrame({"tag": list("ABC"), "date": "2020-04-01"}),
        "detections": read("\n".join(["tag,time,antenna", *reads]))["detections"],
    }
    study = prepared("antennas", tables)
    assert study.read == 1
    assert "1 of other tags, 1 from before the release and 1 repeats" in " ".join(study.warnings)


@pytest.mark.parametrize(
    ("name", "reads", "tags"),
    [
        ("biomark_export.txt", 24, 22),
        ("biomark_reader.log", 4, 3),
        ("oregon_rfid.txt", 55, 3),
        ("ptagis_histories.csv", 38, 1),
    ],
)
def test_each_readers_export(shared, name, reads, tags):
    tables = quietly(shared / "files" / name)
    assert (len(tables["detections"]), tables["detections"]["tag"].nunique()) == (reads, tags)
    assert pd.to_datetime(tables["detections"]["time"]).dt.year.between(2012, 2023).all()
    assert ("releases" in tables) == name.startswith("ptagis")


def test_pooled_ratios_show_how_much_the_ratio_varies():
    logs = np.random.default_rng(0).normal(3, 0.6, 40)
    pooled = pool(pd.DataFrame({"year": range(40), "log_ratio": logs, "log_sd": 0.1}))
    assert pooled.variation == pytest.approx(np.sqrt(logs.var(ddof=1) - 0.01), rel=0.05)
    assert pooled.shared_sd == pytest.approx(logs.std(ddof=1) / np.sqrt(40), rel=0.05)
    assert pooled.in_year(7) == pytest.approx((logs[7], 0.1), abs=0.04)
    assert pooled.in_year(99) == pytest.approx((logs.mean(), pooled.variation))


def test_a_second_ratio_and_a_tag_study_both_move_the_loss():
    tables = dict(simulate_salvage())
    alone, year = fit("entrainment", tables), int(tables["salvage"]["year"].max())
    first = tables["expansion"].assign(year=2003)
    twice = pd.concat([first, first.assign(year=year, entrained=4 * first["entrained"])])
    both = fit("entrainment", tables | {"expansion": twice})
    share = alone.value("mean_proportion").median
    assert both.value("mean_proportion").median == pytest.approx(2 * share, rel=0.25)
    assert both.value("ratio_variation").median > 0.33

    study = simulate_tag_study(share=min(0.9, 4 * alone.value("proportion", year=year).median))
    moved = {
        kind: study[kind].astype(str).replace("2024-", f"{year}-", regex=True) for kind in study
    }
    assert fit("entrainment", tables | moved).value("mean_proportion").median > 1.3 * share
