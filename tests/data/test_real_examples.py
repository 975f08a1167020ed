"""The two real examples, downloaded from a stand-in on loopback."""

import pytest
from example_publishers import publishers
from helpers import command

from thalweg.data import read_tables
from thalweg.data.fetching.examples import REAL_EXAMPLES, NotDownloadedError
from thalweg.data.tables.streams import streams_in
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Saved

SWAN = REAL_EXAMPLES["swan-river"]


def test_they_are_credited_and_written_apart_under_their_old_names(real_examples, tmp_path):
    mack, swan = real_examples["mack-creek"], real_examples["swan-river"]
    assert (len(mack["captures"]), len(mack["sites"]), len(streams_in(swan))) == (20_433, 198, 12)
    assert set(mack["sites"]["site"]) == {
        f"MACK{part}-{reach}" for part in ("CC", "OG") for reach in "LMU"
    }
    assert "Gregory and Arismendi" in str(mack.table("captures").source)
    assert command("example", tmp_path) == 0
    assert (tmp_path / "mack-creek" / "mack_creek.xlsx").exists()
    redds = tmp_path / "swan-river" / "swan_river_redds.csv"
    assert redds.read_text().startswith("stream,year,species,redds\n")
    assert read_tables(redds)["counts"].equals(swan["counts"])


def test_one_is_downloaded_once_and_a_changed_file_is_refused(empty_home, shared):
    with publishers(shared) as service:
        example, published = REAL_EXAMPLES["swan-river"], service.files[SWAN.path]
        service.files[SWAN.path] += b"MT,1,Col Head,Swan Lake,Elk,abundance,redd_counts,1990,1\n"
        with pytest.raises(NotDownloadedError, match="checksum differs"):
            example.content()
        service.files[SWAN.path] = published
        assert example.content() == example.content()
        assert len(service.asked) == 2


def test_offline_the_rest_is_written_and_what_was_saved_stays(empty_home, tmp_path, capsys):
    with workspaces.editing("swan-river", notes_only=True) as manifest:
        manifest.briefing = [Saved(id="a", name="Redds", path="/trend", query={}, note="Mine")]
    assert command("example", tmp_path / "tables") == 0
    assert "swan-river is left out" in capsys.readouterr().err
    assert (tmp_path / "tables" / "captures.csv").exists()
    assert workspaces.open_workspace("swan-river").manifest.briefing[0].note == "Mine"
