"""Every analysis on the least input that it accepts, from its files to its briefing."""

import pytest
from helpers import command
from least_inputs import LEAST, TOO_LITTLE, Case, sites
from walking import (
    briefing_of,
    check_briefing,
    check_fit,
    check_summaries,
    check_view,
    fit_command,
    workspace_of,
    write_tables,
)

from thalweg.components.figures.diagnostics import parameters
from thalweg.models import load_fit
from thalweg.models.registry import ANALYSES
from thalweg.pages.tabs import TABS

pytestmark = pytest.mark.usefixtures("pages_without_a_server")

FILES = {"estimates.csv", "fit.json", "posterior.nc", "figures.html"}


def views_beside(analysis):
    """Those of the tab that shows the analysis, except the views of other analyses."""
    tab = next(tab for tab in TABS.values() if any(analysis in v.shows for v in tab.views))
    return [(tab, view) for view in tab.views if analysis in view.shows or not view.shows]


def answer_of(case, folder):
    """The page of the view that shows the case's analysis."""
    write_tables(case, folder)
    tab, view = next((t, v) for t, v in views_beside(case.analysis) if case.analysis in v.shows)
    return check_view(tab, view, workspace_of(folder), case.settings | case.link)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_least_input_goes_through_to_the_briefing(analysis, tmp_path):
    case = LEAST[analysis]
    assert fit_command(case, tmp_path) == 0
    assert {path.name for path in (tmp_path / "results").iterdir()} >= FILES
    check_fit(load_fit(tmp_path / "results"))

    # Analyses that have the same tables also have the same Overview, and the same further views.
    first_with_tables = next(other for other in LEAST.values() if other.tables == case.tables)
    workspace, answered = workspace_of(tmp_path), []
    for tab, view in views_beside(analysis):
        if not view.shows and case is not first_with_tables:
            continue
        page = check_view(tab, view, workspace, case.settings | case.link)
        if analysis in view.shows:
            assert page.error is None
        if analysis in [request.name for request in page.requests[:1]]:
            answered.append(page)
    check_briefing(briefing_of(answered, workspace))
    if case is first_with_tables:
        check_summaries(workspace, case.settings)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_less_than_the_least_is_refused_in_words(analysis, tmp_path, capsys):
    case = TOO_LITTLE[analysis]
    assert fit_command(case, tmp_path) == 2
    assert not (tmp_path / "results").exists()
    assert case.refusal in capsys.readouterr().err
    assert answer_of(case, tmp_path).error


def test_three_removal_sites_in_one_year(shared, tmp_path):
    file = shared / "cases" / "agency_files" / "few_sites_fit_crash.csv"
    assert command("fit", "abundance", file, "--out", tmp_path) == 0
    written = {path.name for path in tmp_path.iterdir()}
    assert written >= FILES | {"survey_check.csv", "each_fish.csv"}
    fit = load_fit(tmp_path)
    assert fit.value("density", size_class="all").median == pytest.approx(843, rel=0.02)
    check_fit(fit)
    for position, row in enumerate(fit.rows("site_density").itertuples()):
        assert fit.chains("site_density")[:, :, position].mean() == pytest.approx(row.mean, 1e-4)
    assert "Fish per km at a site: 2020: all: F" in parameters(fit).frame["Parameter"].tolist()


def test_a_first_year_is_not_compared_with_itself(tmp_path):
    condition = answer_of(LEAST["condition"], tmp_path)
    assert "than usual" not in condition.answer + condition.gist
    # The fish were made to weigh 1.045 times their length cubed, over 100,000.
    assert "a 166 mm fish weighed about 48 g" in condition.answer
    assert "average year" not in answer_of(LEAST["age-composition"], tmp_path).answer


def test_a_lone_reader_is_not_said_to_be_unbiased(tmp_path):
    page = answer_of(LEAST["ageing-error"], tmp_path)
    assert not page.fits[0].has("bias")
    assert "bias" not in page.answer
    assert "One reader alone cannot show" in page.cautions("note")[0]


def test_an_estimate_without_limits_is_given_no_interval(tmp_path):
    (tmp_path / "abundance.csv").write_text("year,density\n2020,500\n")
    tab = TABS["/abundance"]
    view = next(view for view in tab.views if view.name == "table")
    page = check_view(tab, view, workspace_of(tmp_path), {})
    assert page.answer.startswith("In 2020 there were about 500 fish")
    assert "95%" not in page.answer + page.numbers[0].detail


def test_a_curve_needs_spawners_that_differ(tmp_path):
    broods = "brood_year,spawners,recruits\n2018,100,900\n2019,100,700\n2020,100,1000\n"
    page = answer_of(Case("stock-recruit", {"stock_recruit": broods}), tmp_path)
    assert "same number of spawners" in str(page.error)


@pytest.mark.parametrize("analysis", ["multisession", "efficiency", "count-abundance"])
def test_an_estimate_from_one_recapture_says_so(analysis, tmp_path):
    cautions = answer_of(LEAST[analysis], tmp_path).cautions()
    assert "Only one fish was recaptured, so the priors weigh heavily." in cautions


def test_a_lone_site_has_the_same_estimate_as_its_survey(tmp_path):
    survey = answer_of(LEAST["abundance"], tmp_path)
    tab = TABS["/abundance"]
    view = next(view for view in tab.views if view.name == "sites")
    site = check_view(tab, view, workspace_of(tmp_path), LEAST["abundance"].settings)
    assert site.numbers[0].value == survey.numbers[0].value
    assert site.numbers[0].detail == survey.numbers[0].detail


def test_growth_within_one_year_of_age(tmp_path):
    fish = "year,length_mm,age,count\n2020,100,1.1,8\n2020,110,1.4,1\n2020,120,1.8,1\n"
    answer = answer_of(Case("growth", {"captures": fish}), tmp_path).answer
    assert answer.startswith("In 2020 age-1 fish averaged")


def test_a_fish_caught_only_on_the_last_pass_is_counted(tmp_path):
    captures = LEAST["efficiency"].tables["captures"] + "2021,Creek,2,150,Z\n"
    case = Case("abundance", {"captures": captures, "sites": sites(2020, 2021)})
    page = answer_of(case, tmp_path)
    cautions = " ".join(page.cautions())
    assert page.fits[0].table("sites")["caught"].iloc[-1] == 1
    assert "In 2021 no fish was marked before a last pass" in cautions
    assert "None was caught" not in cautions
