"""Pages say which fish they are about, and lead with a caution that could reverse the answer."""

import pytest
from walking import check_view, workspace_of

from thalweg.pages.tabs import TABS

pytestmark = pytest.mark.usefixtures("pages_without_a_server")


def view(path, name, workspace, **query):
    tab = TABS[path]
    return check_view(tab, next(v for v in tab.views if name in (v.name, None)), workspace, query)


def test_abundance_and_trend_are_of_wild_fish_until_the_filter_says_otherwise(shared):
    workspace = workspace_of(shared / "cases" / "trouble" / "stocked")
    held_out = {"abundance.held_out": "true"}
    page = view("/abundance", "estimates", workspace, **held_out)
    assert "wild brook trout" in page.answer
    trend = view("/trend", None, workspace, **held_out)
    assert "Origin: Wild" in trend.caption.filters
    assert trend.cautions()[0].startswith("These are wild fish only")
    both = view("/abundance", "catches", workspace, **held_out, **{"abundance.origin": "all"})
    assert "can hide a decline" in both.cautions()[0]


def test_survey_check_shows_that_marks_leave(shared):
    page = view("/abundance", "catches", workspace_of(shared / "cases" / "trouble" / "marks_leave"))
    assert page.cautions()[0].startswith("Older tags come back less often")
    (tested,) = (exhibit for exhibit in page.exhibits if exhibit.name == "assumptions")
    assert tested.table()["What the counts show"].tolist() == ["Fails: they leave"]
