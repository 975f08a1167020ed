"""Small surveys of every shape give an estimate with all its files and views, or a refusal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from least_inputs import Case, table
from walking import check_fit, check_view, fit_command, workspace_of

from thalweg.models import load_fit
from thalweg.models.series.visits import is_a_district
from thalweg.pages.tabs import TABS

SITE_KM, MANY_FISH, REFUSED = 0.1, 60, 2
SURVEY_VIEWS = ("estimates", "sites", "catches", "capture")
# These give every kind of mark, one pass, one site, and empty sites. To search further, use a range.
SEEDS = (2, 7, 8, 10, 11, 12)
# Too few to converge, which is not the point here.
FEW_DRAWS = {"abundance.chains": "2", "abundance.draws": "30", "abundance.tune": "60"}


@dataclass(frozen=True)
class Shape:
    sites: int
    years: int
    passes: int
    # `removal` holds the fish out. The others put them back with that kind of mark.
    marks: str
    fish_per_site: int
    empty_sites: int
    sizes: int


def random_shape(seed):
    """Small surveys are the likeliest, since most creeks have them."""
    rng = np.random.default_rng(seed)
    sites = int(rng.choice([1, 1, 2, 3, 6]))
    return Shape(
        sites=sites,
        years=int(rng.choice([1, 1, 2, 3])),
        passes=int(rng.choice([1, 2, 2, 3, 3, 4])),
        marks=("removal", "tags", "clips")[seed % 3],
        fish_per_site=int(rng.choice([2, 10, MANY_FISH, MANY_FISH])),
        empty_sites=int(rng.integers(sites)),
        sizes=int(rng.choice([0, 1, 3])),
    )


def fish_one_site(shape, year, site, rng):
    """Rows of captures, and how many different fish they are."""
    lengths = rng.choice([150, 230, 320][: shape.sizes] or [""], shape.fish_per_site)
    rows, seen = [], set()
    for number in range(1, shape.passes + 1):
        for fish in np.flatnonzero(rng.random(shape.fish_per_site) < 0.5):
            if shape.marks == "removal" and fish in seen:
                continue
            tag = f"T{year}{site}x{fish}" if shape.marks == "tags" else ""
            recapture = "yes" if fish in seen else "no"
            rows.append((year, site, number, lengths[fish], tag, recapture))
            seen.add(fish)
    return rows, len(seen)


def survey(shape, seed):
    """The survey, and the number of different fish handled at each year and site."""
    rng, rows, handled = np.random.default_rng(seed), [], {}
    for year in range(2020, 2020 + shape.years):
        for number in range(shape.sites):
            site, caught, fish = f"S{number}", [], 0
            if number >= shape.empty_sites:
                caught, fish = fish_one_site(shape, year, site, rng)
            rows += caught
            handled[year, site] = fish
    visits = [(year, site, SITE_KM, shape.passes) for year, site in handled]
    tables = {
        "captures": table("year,site,pass,length_mm,tag,recapture", rows),
        "sites": table("year,site,length_km,passes", visits),
    }
    settings = {"abundance.design": "removal"} if shape.marks == "removal" else {}
    return Case("abundance", tables, settings | FEW_DRAWS), pd.Series(handled)


def check_estimates(fit, shape, handled):
    """Every visit has an estimate, of at least the fish handled there and near those present."""
    at_sites = fit.rows("site_density", size_class="all").set_index(["year", "site"])
    assert sorted(at_sites.index) == sorted(handled.index)
    assert np.isfinite(at_sites[["lower", "median", "upper"]]).all(axis=None)
    too_low = at_sites["lower"].reindex(handled.index) * SITE_KM < handled - 0.001
    if too_low.any():
        assert "may be below the number handled" in " ".join(fit.warnings)
    if shape.fish_per_site == MANY_FISH:
        true_density = MANY_FISH / SITE_KM * (1 - shape.empty_sites / shape.sites)
        by_year = fit.rows("density", size_class="all")["median"]
        assert by_year.between(true_density / 2, true_density * 2).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("pages_without_a_server")
def test_a_survey_of_any_shape_is_estimated_or_refused(seed, tmp_path):
    shape = random_shape(seed)
    case, handled = survey(shape, seed)
    status = fit_command(case, tmp_path)
    if shape.passes == 1:
        assert status == REFUSED
    elif shape.fish_per_site == MANY_FISH:
        assert status != REFUSED
    if status != REFUSED:
        fit = load_fit(tmp_path / "results")
        check_fit(fit)
        check_estimates(fit, shape, handled)
        each_fish = pd.read_csv(tmp_path / "results" / "each_fish.csv")
        assert len(each_fish) == len(case.tables["captures"].splitlines()) - 1
    workspace, tab = workspace_of(tmp_path), TABS["/abundance"]
    for view in tab.views:
        if view.name in SURVEY_VIEWS:
            page = check_view(tab, view, workspace, case.settings)
            if view.name == "estimates" and is_a_district(workspace.tables):
                assert [fit.analysis for fit in page.fits] == ["network"]
            elif view.name == "estimates":
                assert bool(page.error) == (status == REFUSED)
