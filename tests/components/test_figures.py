import json

import plotly.graph_objects as go
import pytest

from thalweg.components.plotting import render
from thalweg.components.plotting.captions import Caption, captioned_csv, captioned_figure
from thalweg.components.plotting.plot import YEAR, Axis, Plot
from thalweg.components.wording import words
from thalweg.data.tables.tables import Source


@pytest.fixture
def plot():
    made = Plot("p", "Title <b>x</b>", "Guide", YEAR, Axis("Share", "percent"))
    made.add("points", "=1+1", [2001, 2004], [0.1, 0.2], [0.05, 0.1], [0.2, 5], panel="<i>y</i>")
    return made


def test_the_table_holds_what_is_plotted(plot):
    trace, table = go.Figure(render.figure(plot)).data[0], plot.table()
    assert list(trace.x) == table["Year"].tolist() == [2001, 2004]
    assert list(trace.y) == table["Share (%)"].tolist() == [10, 20]


def test_a_long_tail_is_cut_off_and_its_value_is_written(plot):
    figure = render.figure(plot)
    assert figure["layout"]["yaxis"]["range"][1] < 60
    assert figure["data"][-1]["text"] == ["500%"]


def test_exports_carry_their_warnings_and_keep_text_as_text(plot):
    caption = Caption("Species: trout", [Source("simulated", "survey")], unconverged=True)
    picture, csv = (
        json.dumps(captioned_figure(plot, caption)),
        captioned_csv(plot, caption).decode(),
    )
    for export in (picture, csv):
        assert "SIMULATED DATA" in export
        assert "NOT CONVERGED" in export
    assert "Species: trout" in picture
    assert "<b>x" not in picture
    assert "<i>" not in picture
    assert ",'=1+1," in csv


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (words.about(18161.27), "18,000"),
        (words.about(0.00743), "0.0074"),
        (words.about(99.7), "100"),
        (words.percent(0.084), "8.4%"),
        (words.signed_percent(-0.123), "−12%"),
        (words.chance(1.0), ">99%"),
    ],
)
def test_numbers_are_rounded_as_people_say_them(said, expected):
    assert said == expected
