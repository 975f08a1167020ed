"""The reader is sure and right, or it asks. What it offers has been tried."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from desk import Desk
from helpers import command, quietly, read

from thalweg.components.views.page import Page
from thalweg.data.asking.offers import offers_for
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file
from thalweg.data.updating.species_names import bare_codes, name_species
from thalweg.pages.data_page import asking, steer

AMOUNTS = ("count", "density", "fish_per_km", "flow_m3s", "temperature")


def case(shared, name):
    return next((shared / "cases" / "series_files").glob(f"{name}*"))


def amounts(frame):
    return next(frame[name] for name in AMOUNTS if name in frame and frame[name].count()).dropna()


def first_offer(path, capsys):
    """Take the first reading that `check` offers, and return the table that its flags give."""
    assert command("check", path, "--json") == 2
    (offers,) = [entry["readings"] for entry in json.loads(capsys.readouterr().out)]
    assert 1 <= len(offers) <= 5
    for offer in offers:
        assert command("check", path, *offer["flags"]) == 0
    capsys.readouterr()
    assert command("convert", path, *offers[0]["flags"]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


@pytest.mark.parametrize(
    ("name", "total", "apart"),
    [
        ("a1", 12_888, {"stream": 3}),
        ("a2", 12_888, {"stream": 3}),
        ("a3", 12_888, {"stream": 3}),
        ("a4", 5, {}),
        ("b1", 587, {"year": 6}),
        ("b2", 12_888, {"species": 3}),
        ("b3", 10.108, {"station": 1}),
        ("c3", 263, {"effort": 4}),
        ("e1", 133, {}),
        ("f3", 4160.49, {"stream": 3}),
        ("f4", 85 + 64, {}),
        ("f5", 14.5, {"year": 2}),
        ("f6", 426, {"stream": 2}),
        ("f7", 8690, {"species": 2}),
        ("g2", 560, {"date": 20}),
        ("i1", 65, {"reach": 5}),
    ],
)
def test_the_likeliest_reading_is_the_right_one(shared, capsys, name, total, apart):
    table = first_offer(case(shared, name), capsys)
    assert amounts(table).sum() == pytest.approx(total)
    assert {column: table[column].nunique() for column in apart} == apart


def test_fish_get_their_species_and_no_length_is_offered_as_a_count(shared, capsys):
    table = first_offer(case(shared, "c1"), capsys)
    assert table["species"].value_counts().to_dict() == {"RNTR": 5, "SUC": 4, "CRP": 3}
    (reading,) = read_file("c2.csv", case(shared, "c2").read_bytes())
    offers = offers_for(reading, Choices())
    assert [len(offer.table.frame) for offer in offers] == [5, 5]
    assert "58 to 71 mm" in offers[1].words


def test_totals_are_not_called_fish_per_km(shared, capsys):
    assert set(first_offer(case(shared, "d1"), capsys)["unit"]) == {"fish"}


@pytest.mark.parametrize(
    ("name", "kind", "values"),
    [
        ("f1", "counts", [120, 40, 95, 33, 130, 51, 88, 29]),
        ("f2", "counts", [41, 37, 52]),
        ("g1", "river_readings", [12, 16] * 4),
        ("h1", "flows", [4.1, 4, 3.8, 3.9]),
        ("redds_partial", "counts", [4, 5, 12, 3, 17, 6, 9, 2]),
    ],
)
def test_what_is_plain_needs_no_question(shared, name, kind, values):
    assert amounts(quietly(case(shared, name))[kind]).tolist() == pytest.approx(values)


def test_years_without_effort_were_not_surveyed_and_namesakes_are_two(shared):
    assert quietly(case(shared, "h2"))["catch_rates"]["fish_per_km"].count() == 10
    assert sorted(quietly(case(shared, "i2"))["sites"]["length_km"]) == [0.1, 0.12, 0.15]


@pytest.mark.parametrize("name", ["arcgis", "track", "cut_emoji"])
def test_maps_as_their_makers_export_them(shared, name):
    assert set(quietly(case(shared, name))["rivers"]["stream"]) == {"Elk"}


def test_an_r_file_keeps_its_dates(shared):
    fish = quietly(shared / "files" / "and_vertebrates.rda")["captures"]
    assert (len(fish), str(fish["date"].min().date())) == (32_209, "1987-10-06")
    with pytest.raises(ValueError, match="no R file"):
        read(b"year,count", "broken.rds")


def disguised(rng):
    """Return a tidy series under odd headings, perhaps reshaped, and its total by year."""
    streams = ["Larch Brook", "Kettle", "Otter Run", "Upper Slate"][: rng.integers(1, 5)]
    species = ["Coho", "Arctic cisco"][: rng.integers(1, 3)]
    rows = pd.MultiIndex.from_product([streams, species, range(2012, rng.integers(2016, 2024))])
    rows = rows.to_frame(index=False, name=["where", "which", "when"])
    rows["many"] = rng.integers(0, rng.choice([30, 900, 40_000]), len(rows))
    truth = rows.groupby("when")["many"].sum().tolist(), len(rows)
    shape = rng.choice(["long", "long", "when", "where" if streams[1:] else "long"])
    if shape != "long":
        rows = rows.pivot_table("many", [n for n in rows if n not in (shape, "many")], shape, "sum")
        rows = rows.reset_index().rename(columns=str)
    if "where" in rows and rng.random() < 0.6:
        rows.insert(0, "code", pd.factorize(rows["where"])[0] * 7 + 301)
    if rng.random() < 0.5:
        rows.insert(rng.integers(2), "row", np.arange(len(rows)) + 5000)
    if rng.random() < 0.5:
        rows["agency"] = 77
    odd = iter(rng.permutation(["zorp", "blick", "quam", "vesh", "tarn", "plim", "drew"]))
    plain = {"when": "year", "which": "species"} if rng.random() < 0.5 else {}
    ours = ("where", "which", "when", "many", "code", "row", "agency")
    return rows.rename(columns={name: next(odd) for name in ours} | plain).to_csv(
        index=False
    ), truth


def test_a_disguised_table_is_read_rightly_or_asked_about():
    rng, offered = np.random.default_rng(0), []

    def summary(table):
        frame = table.frame.dropna(subset=amounts(table.frame).name)
        return amounts(frame).groupby(frame["year"]).sum().tolist(), len(frame)

    for _ in range(60):
        text, truth = disguised(rng)
        (reading, *_) = read_file("export.csv", text.encode())
        if reading.table:
            assert summary(reading.table) == truth, text
        else:
            offered.append(
                truth
                in [
                    summary(offer.table)
                    for offer in offers_for(reading, Choices())
                    if offer.table.kind != "captures"
                ]
            )
    assert len(offered) > 40
    assert np.mean(offered) >= 0.9


WALKS = (
    "Year,Walk,Stream,Species,Live fish\n{0},1,Elk,Coho,12\n{0},2,Elk,Coho,85\n{0},3,Elk,Coho,40\n"
)


def test_an_answer_is_remembered_for_next_years_file(empty_home):
    desk = Desk().drop(WALKS.format(2020), name="walks.csv")
    (item,) = desk.found.items
    assert not desk.found.acceptable
    peak = next(i for i, offer in enumerate(item.offers) if offer.candidate.several == "peak")
    assert "Add them up" in list(asking.questions(item.offers, peak).values())[-1].values()
    desk.review.files[0].steering[""] = steer.with_offer(item.steering, item.offers[peak])
    desk.accept().drop(WALKS.format(2021), name="more.csv").accept()
    assert desk.table("counts")["count"].tolist() == [85, 85]


def test_fractions_among_counts_are_stored_as_they_are(empty_home):
    desk = Desk().drop("Stream,Year,Redds\nElk,2020,4.5\nElk,2021,3\n").accept()
    assert desk.table("counts")["count"].tolist() == [4.5, 3]


def test_a_code_is_named_once_for_stored_rows_later_files_and_old_links(empty_home):
    text = "Stream,Year,Species,Redds\nElk,{},LL,4\n"
    desk = Desk().drop(text.format(2020)).accept()
    assert bare_codes(desk.workspace.tables) == ["LL"]
    name_species(desk.key, {"LL": "brown trout"})
    desk.drop(text.format(2021)).accept()
    assert desk.table("counts")["species"].tolist() == ["BNTR", "BNTR"]
    assert Page(desk.workspace.tables, {"species": "LL"}).query["species"] == "BNTR"
