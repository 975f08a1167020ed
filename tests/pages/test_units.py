import re

import pandas as pd
import pytest
from helpers import filled

from thalweg.components.plotting.plot import Listing, Plot
from thalweg.components.units.units import Units
from thalweg.data.problems import InputError
from thalweg.data.workspaces import workspaces
from thalweg.pages.forms import forms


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


def test_the_users_names_are_never_converted():
    units = Units(True, frozenset({"Screen 150 mm", "Cut (m³/s)", "254 mm"}))
    said = units.text('Screen 150 mm, “Over 90 mm” and "Pool 5 per km" spare fish of 254 mm.')
    assert said == 'Screen 150 mm, “Over 90 mm” and "Pool 5 per km" spare fish of 10 inches.'
    assert units.heading("Cut (m³/s) (strong)") == ("Cut (m³/s) (strong)", "")
    names = pd.DataFrame({"Option": sorted(units.names)})
    assert units.exhibit(Listing("options", "", "", names)).frame.equals(names)


def test_what_is_typed_in_miles_comes_back_as_it_was(imperial):
    page = filled("/entrainment", view="what-if", workspace=imperial, flow_carseland="2.83168466")
    assert page.answer.startswith("At 100 cfs")
    assert "Carseland flow: 100 cfs" in page.caption.filters
    units = Units(imperial=True)
    assert units.amount(608, "mm") == "23.9 inches"
    for typed in (1, 12, 12.25, 100, 1255, 20_500):
        for unit in ("mm", "per km", "m³/s"):
            assert units.value(float(f"{typed / units.factor(unit):.7g}"), unit) == typed


def test_a_form_refuses_in_the_users_units():
    key = workspaces.create("Empty", []).id
    drawn = {"rows": {"linf_mm": ["", ""]}, "imperial": True}
    with pytest.raises(InputError, match=r"\(inches\) cannot be 480: it is at most 197"):
        forms.save(key, "life_history", "", drawn, {"linf_mm": ["480", ""]})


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
    words = [
        page.answer,
        *page.cautions("note"),
        *(n.label for n in page.numbers),
        page.caption.filters,
    ]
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
    number = f"{page.numbers[0].value} {page.numbers[0].detail.removeprefix('95%')}"
    said = [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", number)]
    assert f"{page.numbers[0].value} rainbow trout (all sizes) per mile" in page.answer
    assert said == pytest.approx([value * 1.609344 for value in known], rel=0.05)
