import re

import pytest
from helpers import filled

from thalweg.components.plotting.plot import Plot
from thalweg.components.units import Units
from thalweg.data import workspaces


@pytest.fixture(scope="module")
def imperial():
    key = workspaces.duplicate("example", "In miles").id
    with workspaces.editing(key) as manifest:
        manifest.units = "imperial"
    yield key
    workspaces.delete(key)


def test_only_numbers_that_stand_before_their_unit_are_converted():
    said = Units(imperial=True).text(
        "In 2019, 1,000 per km of 254–508 mm at Site 12 km, at 10 to 20 m³/s."
    )
    assert said == "In 2019, 1,610 per mile of 10–20 inches at Site 12 km, at 353 to 706 cfs."


@pytest.mark.parametrize(
    ("path", "view", "across", "up"),
    [
        ("/abundance", "estimates", 1, 1.609344),
        ("/trend", "trend", 1, 1.609344),
        ("/trend", "cohorts", 1, 1.609344),
        ("/growth", "length-at-age", 1, 1 / 25.4),
        ("/entrainment", "what-if", 35.3147, 1),
    ],
)
def test_a_view_in_miles_is_the_metric_one_converted(imperial, path, view, across, up):
    metric, page = (filled(path, view=view, workspace=key) for key in ("example", imperial))
    plots = [exhibit for exhibit in page.exhibits if isinstance(exhibit, Plot)]
    words = [page.answer, *page.notes, *(n.label for n in page.numbers), page.caption.filters]
    words += [
        text for plot in plots for text in (plot.title, plot.x.title, plot.y.title, *plot.panels)
    ]
    assert [text for text in words if re.search(r"per km|\bmm\b|m³/s", text)] == []
    for before, after in zip(metric.exhibits[0].layers, page.exhibits[0].layers, strict=True):
        assert after.x == pytest.approx(before.x * across, rel=1e-3)
        assert after.y == pytest.approx(before.y * up, rel=1e-3)


def test_limits_in_a_table_follow_their_estimate(imperial):
    filled("/abundance", workspace=imperial)
    (table,) = (
        e.frame
        for e in filled("/abundance", view="catches", workspace=imperial).exhibits
        if "Model (per mile)" in e.table()
    )
    estimate, lower, upper = (
        table.loc[:, "Model (per mile)":].iloc[:, :3].dropna().astype(float).T.to_numpy()
    )
    assert ((lower <= estimate) & (estimate <= upper)).all()
    assert (estimate < 0.9 * upper).any()


def test_an_answer_and_its_interval_are_in_the_same_unit(imperial):
    page = filled("/abundance", workspace=imperial)
    known = page.fits[0].value("density", year=2023, size_class="all")
    said = [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", page.answer)]
    assert [said[1], *said[3:]] == pytest.approx([value * 1.609344 for value in known], rel=0.05)
