"""Many streams in one set of tables: apart, as one river, and side by side."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, near, prepared, read
from simulated.region import simulate_counts, simulate_removals

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.problems import InputError
from thalweg.models import fit
from thalweg.models.fitting.request import make_request
from thalweg.models.series.status import status_of


def test_recovers_a_shared_fall_and_flags_one_collapse():
    counts = simulate_counts(2, streams=8, years=30, drops={0: 0.2})["counts"]
    counts["count"] = (counts["count"] * np.exp(-0.04 * (counts["year"] - 2024))).round()
    result = fit("streams", {"counts": counts})
    assert near(result, "regional_slope", -0.04, 2.5)
    assert near(result, "slope", -0.04, 2.5, stream="Creek 5")
    alarms = result.table("status").set_index("stream")["alarm"].fillna("")
    assert alarms["Creek 1"] == "recent drop"
    assert not result.table("status")["verdict"].str.contains("steady|rising").any()


def test_the_swan_rose_and_has_since_fallen(shared, tmp_path):
    assert (
        command("fit", "streams", shared / "real" / "swan_bull_trout_redds.csv", "--out", tmp_path)
        == 0
    )
    status = pd.read_csv(tmp_path / "status.csv").set_index("stream")
    assert status.loc["Piper Creek", "alarm"] == "none found"
    assert status.loc["Elk Creek", ["level", "shape"]].tolist() == ["far below", "turn"]
    assert "falling" in status.loc["Elk Creek", "verdict"]
    whole = pd.read_csv(tmp_path / "estimates.csv").set_index("quantity")
    assert whole.loc["regional_level_ratio", "upper"] < 1
    assert (
        whole.loc["regional_recent_slope", "median"]
        < -0.03
        < 0
        < whole.loc["regional_slope", "upper"]
    )


def test_the_swans_slopes_from_2000_are_the_known_ones(shared):
    result = fit(
        "streams", read_tables(shared / "real" / "swan_bull_trout_redds.csv"), first_year=2000
    )
    known = {
        "Elk Creek": -0.082,
        "Squeezer Creek": -0.081,
        "Goat Creek": -0.074,
        "Lion Creek": -0.051,
    }
    assert all(near(result, "slope", slope, 0.75, stream=stream) for stream, slope in known.items())


def test_santa_cruz_falls_by_the_known_amount(shared):
    result = fit("streams", read_tables(shared / "real" / "santa_cruz"))
    assert result.value("regional_slope").median == pytest.approx(-0.048, abs=0.01)


def test_a_stream_has_one_status_alone_and_in_its_region():
    tables = simulate_counts(5, streams=3, drops={1: 0.2})
    row = fit("streams", tables).table("status").set_index("stream").loc["Creek 2"]
    own = status_of(fit("trend", tables, stream="creek 2"))
    assert (own.stream, own.verdict, own.alarm) == ("Creek 2", row["verdict"], row["alarm"])
    assert own.chance_of_decline == pytest.approx(row["chance_of_decline"])


def test_streams_with_little_or_nothing_keep_their_rows_and_names():
    text = "stream,year,redds\n007,2020,4\n2,2019,0\n2,2020,0\n2,2021,0\n3,2019,\n"
    result = fit("streams", read(text + "4,2019,9\n4,2020,7\n4,2021,8"))
    status = result.table("status").set_index("stream")["verdict"]
    assert status.to_dict() == {"007": "too few years", "2": "cannot tell", "4": "too few years"}
    assert any(warning.startswith("3 is left out") for warning in result.warnings)


def test_sites_of_one_name_in_two_streams_stay_apart(shared):
    result = fit(
        "abundance", read_tables(shared / "cases" / "trouble" / "names_reused"), held_out=True
    )
    truth = [380, 535, 458, 405, 410, 452, 368, 362, 388, 432]
    assert result.rows("density", size_class="all")["median"].tolist() == pytest.approx(
        truth, rel=0.1
    )
    assert any("Bear Creek and Mill Creek" in warning for warning in result.warnings)


def test_a_new_year_on_one_stream_changes_that_streams_fit_alone():
    tables = simulate_removals(streams=3, years=4)
    less = {kind: tables[kind].query("year < 2024 or stream != 'Creek 2'") for kind in tables}
    before, after = (make_request("streams", as_tables(t), {}) for t in (less, dict(tables)))
    changed = [name for name, need in after.needs.items() if need != before.needs[name]]
    assert changed == ["Creek 2 abundance"]
    assert before != after


def test_a_stream_that_is_not_there_is_refused_with_those_that_are():
    with pytest.raises(InputError, match='no stream "Elk", only Creek 1 and Creek 2'):
        fit("trend", simulate_counts(streams=2), stream="Elk")


def test_a_missed_site_does_not_move_a_streams_estimate():
    rows = [
        (year, site, fish) for year in (2001, 2002, 2003) for site, fish in (("A", 900), ("B", 100))
    ]
    frame = pd.DataFrame(rows[:-2] + rows[-1:], columns=["year", "site", "density"])
    assert prepared("trend", {"abundance": frame}).used["density"].tolist() == pytest.approx(
        [500] * 3, rel=0.01
    )


def test_one_streams_collapse_is_not_the_regions():
    rows = [(name, year, 80 + year % 7) for name in "ABC" for year in range(2010, 2025)]
    rows += [("D", year, {2023: 4, 2024: 0}.get(year, 50)) for year in range(2010, 2025)]
    result = fit("streams", {"counts": pd.DataFrame(rows, columns=["stream", "year", "count"])})
    assert result.table("status")["alarm"].tolist() == ["", "", "", "recent drop"]
    assert result.table("region")["alarm"].tolist() == [""]
