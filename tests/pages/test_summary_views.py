"""The views of the annual summaries, and the totals on Abundance."""

import pandas as pd
import pytest
from helpers import filled, read
from least_inputs import ONE_YEAR

from thalweg.components.views.page import Page
from thalweg.data.examples.example import example_tables
from thalweg.data.inputs import as_tables
from thalweg.data.tables.tables import Tables
from thalweg.pages.abundance import reported, summaries
from thalweg.pages.filters.abundance_source import choose_survey
from thalweg.pages.growth import summaries as growth
from thalweg.pages.tabs import TABS


def tables_of(case, **settings):
    return Tables(
        [t for kind, text in case.items() for t in read(text, f"{kind}.csv").all()], settings
    )


def test_only_biomass_waits_for_a_fit_and_it_shows_the_catch_meanwhile(empty_home):
    def page(view):
        return Page(example_tables(), {}).fill(view)

    for view in (summaries.catch_per_effort, summaries.species, growth.lengths, growth.psd):
        assert page(view).answer
    for view, name in (
        (summaries.biomass, "weight-caught"),
        (summaries.annual_table, "annual-table"),
    ):
        assert (page(view).waiting_for.name, page(view).exhibits[0].name) == ("abundance", name)


@pytest.mark.parametrize(("path", "view"), [("/abundance", "biomass"), ("/growth", "psd")])
def test_the_numbers_and_the_table_follow_the_filters(path, view):
    every, early = filled(path, view=view), filled(path, view=view, last_year="2013")
    site = next(c for c in every.controls if c.name == "place")
    one_site = filled(path, view=view, place=list(site.options)[1])
    assert early.exhibits[1].table()["Year"].max() == 2013
    assert len({page.numbers[0].detail for page in (every, early, one_site)}) == 3


def test_the_annual_table_goes_without_biomass_rather_than_ask():
    page = Page(tables_of(ONE_YEAR), {}).fill(summaries.annual_table)
    assert page.exhibits[0].frame.to_dict("records") == [{"Year": 2020, "Catch per km": "80*"}]
    assert "held out" in page.cautions("note")[0]


def test_biomass_is_in_pounds_per_mile_where_units_are_imperial():
    metric = filled("/abundance", view="annual").exhibits[0].table()
    tables = Tables(example_tables().all(), example_tables().settings)
    tables.imperial = True
    imperial = Page(tables, {}).fill(summaries.annual_table).exhibits[0].table()
    expected = 3.548 * metric["Biomass (kg per km)"]
    assert imperial["Biomass (lb per mile)"].tolist() == pytest.approx(expected.tolist(), 0.01)
    assert imperial["Catch: fish"].equals(metric["Catch: fish"])


def test_a_total_says_which_length_it_is_for():
    assert filled("/abundance").numbers[1].label.endswith("km fished")
    estimates = {"abundance": "year,fish per km\n2020,500\n"}
    tables = tables_of(estimates, **{"entrainment.reach_km": "20"})
    total = Page(tables, {}).fill(reported.table_estimates).numbers[1]
    assert str(total) == "Total in the 20 km of river: 10,000"


def test_growth_opens_on_sizes_only_where_it_has_nothing_else():
    lengths = {"captures": "year,length_mm\n2020,100\n"}
    tagged = {"recaptures": "release_length_mm,recapture_length_mm,years_at_large\n200,270,1\n"}
    assert TABS["/growth"].view({}, tables_of(lengths)).name == "lengths"
    assert TABS["/growth"].view({}, tables_of(lengths | tagged)).name == "tags"


def test_a_link_to_one_of_the_reports_classes_gets_those_fish():
    lengths_mm = [*range(40, 190), *range(40, 190), 210]
    captures = pd.DataFrame({"year": 2020, "site": "A", "pass": 1, "length_mm": lengths_mm})
    sites = pd.DataFrame({"year": [2020], "site": "A", "length_km": 1})
    tables = as_tables({"captures": captures, "sites": sites})
    assert choose_survey(Page(tables, {})).classes == ["<=75", "76-100", "101-150", ">150"]
    assert choose_survey(Page(tables, {"size_class": "<=200"})).classes == ["<=200", ">200"]
