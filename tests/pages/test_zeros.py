"""A zero is a count, in abundance, stock-recruitment, entrainment and all their views."""

import numpy as np
import pytest
from helpers import read
from least_inputs import Case, table
from scipy import stats
from walking import check_fit, check_view, workspace_of, write_tables

from thalweg.models import fit
from thalweg.pages.tabs import TABS

pytestmark = pytest.mark.usefixtures("pages_without_a_server")

BROODS = [
    (2012, 100, 900),
    (2013, 300, 1500),
    (2014, 600, 1400),
    (2015, 50, 400),
    (2016, 900, 1900),
]
HEADING = "brood_year,spawners,recruits"
ENTRAINMENT = {
    "abundance": table(
        "year,density,cv,unit",
        [(2018 + i, fish, 0.2, "fish") for i, fish in enumerate([900, 700, 400, 100, 0, 0])],
    ),
    "salvage": table(
        "year,canal,count", [(2018 + i, "Main", n) for i, n in enumerate([9, 0, 5, 2, 1, 0])]
    ),
    "expansion": "entrained,salvaged,log_sd\n100,10,0.3\n",
}


def pages_of(analysis, tables, folder):
    """Every view of the analysis's tab, by name, each checked for nonsense."""
    write_tables(Case(analysis, tables), folder)
    workspace = workspace_of(folder)
    tab = next(tab for tab in TABS.values() if any(analysis in v.shows for v in tab.views))
    return {view.name: check_view(tab, view, workspace, {}) for view in tab.views}


def test_a_brood_without_recruits_is_censored():
    """The posterior mean of `sigma` is held to a numerical integral of the censored likelihood."""
    broods = [*BROODS, (2017, 200, 0)]
    result = fit("stock-recruit", read(table(HEADING, broods)), priors="gerrard")
    a, b, sigma = np.meshgrid(
        np.geomspace(0.5, 2000, 90), np.geomspace(1e-5, 0.1, 90), np.linspace(0.03, 5, 120)
    )
    log_density = stats.norm.logpdf(a, 500, 250) + np.log(a * b)
    for _, spawners, recruits in broods:
        log_recruits = stats.norm(np.log(a * spawners / (1 + b * spawners)), sigma)
        if recruits:
            log_density += log_recruits.logpdf(np.log(recruits))
        else:
            # Half of the poorest other brood's 400 recruits.
            log_density += log_recruits.logcdf(np.log(200))
    exact = np.average(sigma, weights=np.exp(log_density - log_density.max()))
    assert result.rows("sigma")["mean"].item() == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("autocorrelated", [False, True])
def test_a_failed_brood_lowers_the_curve(autocorrelated):
    without, failed = (
        fit("stock-recruit", read(table(HEADING, rows)), autocorrelated=autocorrelated)
        for rows in (BROODS, [*BROODS, (2017, 700, 0)])
    )
    assert failed.value("capacity").median < without.value("capacity").median
    assert any("no recruits from 2017" in warning for warning in failed.warnings)


def test_a_stock_that_ends_in_no_spawners_is_below_its_limit(tmp_path):
    broods = table(HEADING, [*BROODS, (2017, 200, 0), (2018, 0, 3), (2019, 0, 0)])
    pages = pages_of("stock-recruit", {"stock_recruit": broods}, tmp_path)
    status = pages["status"]
    assert status.answer == "In 2019 there were no spawners: below the limit."
    cautions = " ".join(status.cautions())
    assert "no recruits from 2017" in cautions
    assert "nothing about the curve: 2018 and 2019" in cautions
    check_fit(status.fits[0])


def test_an_estimate_of_zero_is_said_plainly(tmp_path):
    pages = pages_of("abundance", {"abundance": ENTRAINMENT["abundance"]}, tmp_path)
    assert pages["table"].answer == "In 2023 no fish (all sizes) were found."


def test_entrainment_from_a_river_that_empties(tmp_path):
    pages = pages_of("entrainment", ENTRAINMENT, tmp_path).values()
    page = next(page for page in pages if page.fits)
    assert page.fits[0].table("years")["year"].tolist() == list(range(2018, 2023))
    cautions = " ".join(page.cautions())
    assert "In 2022 fish were salvaged though the survey found none" in cautions
    assert "no share to lose: 2023" in cautions
    check_fit(page.fits[0])
