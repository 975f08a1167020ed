"""A canal's salvage is of all sizes, and is set against some sizes only once it is scaled to them."""

import numpy as np
import pandas as pd
import pytest
from helpers import filled, prepared

from thalweg.data.inputs import as_tables
from thalweg.data.problems import InputError
from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces import workspaces
from thalweg.models.core.cautions import kind_of
from thalweg.models.entrainment.same_sizes import is_in_class

YEARS = [2020, 2021, 2022]


def canal(*size_classes, lengths=True):
    """Each year 100 fish are salvaged. In 2020 ten are over 500 mm, in 2021 thirty, and 2022 has no lengths."""
    rows = [(year, size, 1000.0, 0.1) for size in size_classes for year in YEARS]
    tables = {
        "abundance": pd.DataFrame(rows, columns=["year", "size_class", "density", "cv"]),
        "salvage": pd.DataFrame({"year": YEARS, "canal": "Main", "count": 100}),
        "expansion": pd.DataFrame({"entrained": [1000], "salvaged": 100, "log_sd": 0.3}),
    }
    if lengths:
        # Crews measure every large fish and some of the small ones.
        measured = {
            "year": [2020, 2020, 2021, 2021],
            "length_mm": [150, 520] * 2,
            "count": [9, 10, 7, 30],
        }
        tables["salvage_lengths"] = pd.DataFrame(measured).assign(canal="Main")
    return tables


def test_the_salvage_is_scaled_to_the_size_class_by_its_lengths():
    losses = prepared("entrainment", canal("all", ">500"), size_class=">500", reach_km=10)
    assert losses.years["salvage"].tolist() == [10, 30, 20]
    assert losses.years["share"].tolist() == pytest.approx([0.01, 0.03, 0.02])
    assert any("No salvaged fish were measured in 2022" in text for text in losses.warnings)
    assert prepared("entrainment", canal("all", ">500")).years["salvage"].tolist() == [100] * 3


@pytest.mark.parametrize(("size", "lengths"), [(">500", False), (">600", True), ("adult", True)])
def test_a_size_class_that_the_salvage_cannot_match_is_refused(size, lengths):
    with pytest.raises(InputError, match="size class"):
        prepared("entrainment", canal("all", size, lengths=lengths), size_class=size)


def test_with_nothing_wider_and_no_lengths_the_share_is_flagged_as_overstated():
    losses = prepared("entrainment", canal(">500", ">250", lengths=False))
    assert losses.settings.size_class == ">250"
    assert [kind_of(text) for text in losses.warnings if "overstated" in text] == ["weighty"]
    page = filled("/entrainment", abundance_source="table")
    assert "at most about 16%" in page.answer
    assert "at most" in page.tile.unit


def test_a_length_on_an_edge_is_in_the_class_below():
    lengths = pd.Series([200, 201, 250, 251])
    found = [lengths[is_in_class(lengths, name)].tolist() for name in ("<=200", "201-250", ">250")]
    assert found == [[200], [201, 250], [251]]


def test_the_page_gives_the_loss_of_large_fish_and_its_neighbours_that_of_all():
    large, every = filled("/entrainment", size_class=">500"), filled("/entrainment")
    assert large.answer.endswith("rainbow trout over 500 mm.")
    assert "over 500 mm" in large.tile.label
    lost = [page.fits[0].value("mean_entrained").median for page in (large, every)]
    assert lost[0] < 0.05 * lost[1]
    link = {"size_class": ">500", "entrainment.size_class": ">500"}
    assert filled("/entrainment", view="what-if", **link).fits[0].settings["size_class"] == "all"
    assert filled("/options", **link).answer == filled("/options").answer


def test_without_lengths_an_old_link_to_a_size_class_gives_all_sizes():
    tables = as_tables(canal("all", ">500", lengths=False))
    river = workspaces.create("No salvage lengths", tables.all()).id
    page = filled(
        "/entrainment", workspace=river, size_class=">500", **{"entrainment.reach_km": "10"}
    )
    assert "size_class" not in [control.name for control in page.controls]
    assert page.fits[0].settings["size_class"] == "all"


def test_options_takes_as_many_large_fish_whether_the_loss_is_fitted_to_them_or_to_all():
    """With an abundance of only the fish over 250 mm, the canal's sizes are relative to those."""
    example = workspaces.open_workspace().tables
    plan = prepared("options", example)
    large = prepared("entrainment", example, size_class=">250").years
    large = large[["year", "density", "lower", "upper"]].assign(species="RNTR", size_class=">250")
    others = [table for table in example.all() if table.kind != "abundance"]
    tables = Tables([*others, simulated("abundance", large)], example.settings)
    scaled = prepared("options", tables, **{"entrainment.abundance_source": "table"})
    tolls = [np.median(p.today.canal_loss * p.fish.canal_selectivity[:, 3]) for p in (plan, scaled)]
    assert tolls[1] == pytest.approx(tolls[0], rel=0.25)
