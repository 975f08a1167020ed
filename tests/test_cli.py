import json

import pandas as pd
import pytest
from helpers import command

from thalweg.data import read_tables
from thalweg.models import fit, load_fit

HEADER = "year,density,lower,upper\n"


def test_fit_writes_the_result_files_and_agrees_with_python(tmp_path):
    assert command("fit", "stock-recruit", "--out", tmp_path / "out") == 0
    record = json.loads((tmp_path / "out" / "fit.json").read_text())
    estimates = pd.read_csv(tmp_path / "out" / "estimates.csv")
    public = "format analysis settings seed sources versions converged warnings diagnostics seconds"
    assert set(public.split()) <= set(record)
    assert set(record["seconds"]) == {"compile", "sample", "total"}
    assert list(estimates) == ["quantity", "mean", "sd", "lower", "median", "upper", "ess", "rhat"]
    assert load_fit(tmp_path / "out").estimates.equals(fit("stock-recruit").estimates)


def test_figures_html_draws_offline(tmp_path, page):
    command("fit", "stock-recruit", "--out", tmp_path)
    page.goto((tmp_path / "figures.html").as_uri())
    assert "Recruits against spawners" in page.locator(".js-plotly-plot").first.text_content()


def test_an_unconverged_fit_is_written_and_exits_3(tmp_path, capsys):
    status = command("fit", "stock-recruit", "--set", "draws=20", "--out", tmp_path)
    assert status == 3
    assert "Not converged" in capsys.readouterr().err
    assert "NOT CONVERGED" in (tmp_path / "figures.html").read_text()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("year,lower,upper\n2001,1,2\n", [], ["abundance.csv", 'needs a column "density"']),
        (HEADER + "2001,5,4,6\n2002,many,4,6\n", [], ['abundance.csv, column "density", row 3']),
        (HEADER + "2001,5,4,6\n2002,5,4,6\n", [], ['column "year", rows 2 and 3', "three years"]),
        (HEADER + "2001,5,4,6\n", ["--set", "frist_year=1"], ['Did you mean "first_year"']),
        (HEADER + "2001,5,4,6\n", ["--set", "draws=lots"], ['"draws" cannot be "lots"']),
        (HEADER + "2001,5,4,6\n", ["--set", "draws"], ["NAME=VALUE"]),
        ("", [], ["abundance.csv: it is empty"]),
    ],
)
def test_bad_input_gets_a_sentence_and_status_2(tmp_path, capsys, text, options, words):
    (tmp_path / "abundance.csv").write_text(text)
    status = command(
        "fit", "trend", tmp_path / "abundance.csv", *options, "--out", tmp_path / "out"
    )
    message = capsys.readouterr().err
    assert status == 2
    assert [word for word in words if word not in message] == []
    assert not (tmp_path / "out").exists()


def test_a_missing_file_and_an_unknown_analysis_exit_2(tmp_path, capsys):
    assert command("fit", "trend", tmp_path / "nowhere.csv", "--out", tmp_path) == 2
    assert command("analyses", "trends") == 2
    assert "No such file" in capsys.readouterr().err


def test_the_written_example_reads_back_the_same_with_its_labels(tmp_path, capsys):
    assert command("example", tmp_path) == 0
    again, example = read_tables(tmp_path), read_tables()
    assert set(again) == set(example)
    for table in example.all():
        assert again.table(table.kind).digest == table.digest
        assert again.table(table.kind).source.kind == table.source.kind
    assert command("check", tmp_path, "--json") == 0
    assert {entry["table"] for entry in json.loads(capsys.readouterr().out)} == set(example)


def test_example_does_not_overwrite_a_users_file(tmp_path):
    (tmp_path / "salvage.csv").write_text("mine")
    assert command("example", tmp_path) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_convert_prints_the_tidy_table(tmp_path, capfd):
    (tmp_path / "a.txt").write_text("Jahr;Density (fish/km)\n2001;4,5\n")
    assert command("convert", tmp_path / "a.txt", "--map", "Jahr=year") == 0
    assert capfd.readouterr().out == "year,density\n2001,4.5\n"


def test_analyses_lists_settings(capsys):
    assert command("analyses", "stock-recruit") == 0
    assert "curve (beverton-holt | ricker)" in capsys.readouterr().out
