"""Each of the reports' figures by its number, and the filters for year and covariate."""

import pytest
from helpers import ROOT, filled, holds
from simulated.sizes import simulate_sizes

from thalweg.components.plotting.captions import captioned_csv
from thalweg.components.views.chips import not_used
from thalweg.data.inputs import as_tables
from thalweg.data.workspaces import workspaces
from thalweg.models import fit
from thalweg.pages.reports.figures import FIGURES, REPORTS, as_markdown


@pytest.mark.parametrize("report", REPORTS)
def test_every_link_opens_on_its_figure_with_its_filters_set(report):
    for figure in (f for f in FIGURES if f.report == report and f.path):
        page = filled(figure.path, **figure.query)
        assert (page.error, page.exhibits[0].name) == (None, figure.exhibit), figure
        for control in (c for c in page.controls if c.name in figure.query):
            assert str(control.value).lower() == figure.query[control.name].lower(), figure
        caption = page.caption_for(page.exhibits[0])
        assert figure.number in captioned_csv(page.exhibits[0], caption).decode()


def test_the_docs_have_the_same_list():
    assert (ROOT / "docs" / "figures.md").read_text(encoding="utf-8").strip() == as_markdown()


def test_the_salvage_table_has_all_23_years():
    table = filled("/entrainment", figure="salvage").exhibits[0].table()
    assert table.filter(like="Carseland").iloc[:, 0].count() == 23


def test_entrainment_takes_its_years():
    years = set(
        filled("/entrainment", first_year="2001", exclude_years="2012")
        .fits[0]
        .table("years")["year"]
    )
    assert years == set(filled("/entrainment").fits[0].table("years")["year"]) - {1999, 2000, 2012}


def test_stock_recruitment_takes_its_years():
    broods = filled("/stock-recruitment", first_year="2008").fits[0].table("broods")
    assert broods.query("used")["brood_year"].min() == 2008


def test_a_lone_ratios_error_is_in_the_range_and_the_reports_is_a_click_away():
    def limits(page):
        return [float(end.replace(",", "")) for end in page.numbers[1].detail[5:].split(" to ")]

    page = filled("/entrainment")
    ((_, path, query),) = page.links
    reports = filled(path, **query)
    assert page.numbers[1].value == reports.numbers[1].value
    assert limits(page)[1] / limits(page)[0] > 3.5 > 2 > limits(reports)[1] / limits(reports)[0]


def test_a_filter_that_a_view_cannot_use_is_named():
    query = {"view": "design", "first_year": "2010", "size_class": ">250"}
    chips = not_used(query, filled("/entrainment", **query).controls)
    assert [chip.words for chip in chips] == [
        "Not used here: from 2010",
        "Not used here: size over 250 mm",
    ]
    assert not_used({"first_year": "2010"}, filled("/trend", first_year="2010").controls) == []


@pytest.mark.parametrize("path", ["/abundance", "/trend"])
def test_a_covariate_is_drawn_along_the_years(path):
    plot = filled(path, workspace="district", covariate="Summer low flow").exhibits[0]
    assert plot.panels[1:] == ["Summer low flow (m³/s)"]


def test_the_planner_warns_that_hardly_a_tag_is_read_twice():
    plain, planned = (filled("/entrainment", view="design", dummy_tags=n) for n in ("0", "200"))
    assert plain.cautions("alarm")[0].startswith("Under one fish would be read on both")
    assert not planned.cautions("alarm")
    assert float(planned.numbers[0].value[:-1]) > float(plain.numbers[0].value[:-1])


def test_growth_is_linked_to_flow_and_not_to_the_day_of_the_survey():
    tables = as_tables(simulate_sizes(effect=0.05))
    page = filled("/growth", workspace=workspaces.create("Sizes", tables.all()).id, view="why")
    assert "shorter age-1 brown trout the same year" in page.answer
    assert holds(page.fits[0], "effect", 0.05, covariate="flow", lag=0)
    late = (
        fit("drivers", simulate_sizes(seed, 0, "flow"), response="length_at_age")
        for seed in range(5)
    )
    assert sum((result.table("drivers")["verdict"] == "link").any() for result in late) <= 1


@pytest.mark.parametrize("response", ["condition", "young_length"])
def test_mack_creeks_own_density_is_a_candidate(real_examples, response):
    result = fit("drivers", real_examples["mack-creek"], response=response)
    assert set(result.table("drivers")["covariate"]) == {"Fish density"}
    assert len(result.table("annual")) > 20
