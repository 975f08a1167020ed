"""Fetching flows, from a stand-in for both services on loopback."""

import pytest
from gauge_service import gauge_service
from helpers import command, read

from thalweg.data import fetching


@pytest.fixture
def service(monkeypatch):
    with gauge_service() as running:
        for name, value in running.environment.items():
            monkeypatch.setenv(name, value)
        yield running


def test_both_services_are_paged_through_and_converted(service, monkeypatch):
    monkeypatch.setenv("THALWEG_USGS_KEY", "secret")
    content, warnings = fetching.fetch_flows(["05BH004", "06191500"], 2020, 2020)
    flows = read(content)["flows"].groupby("station")["flow_m3s"].agg(list)
    assert flows["05BH004"] == [38.4, 40.1, 41.0]
    assert flows["06191500"] == pytest.approx([25.51, 25.57], abs=0.01)
    assert warnings == []
    (wsc, wsc_key), (usgs, usgs_key) = service.asked[0], service.asked[-1]
    assert (wsc["datetime"], wsc_key) == ("2020-01-01/2020-12-31", None)
    assert (usgs["parameter_code"], usgs["statistic_id"], usgs_key) == ("00060", "00003", "secret")


def test_the_command_takes_the_canals_stations_and_names_those_without_flows(
    service, tmp_path, capsys
):
    (tmp_path / "canals.csv").write_text(
        "canal,canal_stations,river_stations\nEast,05BM015|Weir,05BH004\n"
    )
    assert (
        command("flows", "--canals", tmp_path / "canals.csv", "--out", tmp_path / "flows.csv") == 0
    )
    said = capsys.readouterr().err
    assert "05BM015 has no daily flows" in said
    assert '"WEIR" is no station' in said
    assert len(read((tmp_path / "flows.csv").read_bytes())["flows"]) == 3


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("busy", "Try again in an hour"),
        ("garbled", "cannot read"),
        ("endless", "do not end"),
        ("slow", "took too long"),
    ],
)
def test_a_fault_gets_a_sentence_and_no_partial_table(service, monkeypatch, fault, words):
    monkeypatch.setattr(fetching, "REPLY_SECONDS", 0.2 if fault == "slow" else 30)
    service.fault = fault
    with pytest.raises(ValueError, match=words):
        fetching.fetch_flows(["05BH004"])


def test_offline_and_turned_off(service, monkeypatch):
    monkeypatch.setenv("THALWEG_FETCH", "off")
    with pytest.raises(ValueError, match="turned off"):
        fetching.fetch_flows(["05BH004"])
    assert service.asked == []
    monkeypatch.delenv("THALWEG_FETCH")
    service.stop()
    with pytest.raises(ValueError, match="cannot be reached"):
        fetching.fetch_flows(["05BH004"])
