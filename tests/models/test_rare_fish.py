"""A rare species keeps all its catches, and no estimate is below the fish that were in hand."""

import numpy as np
import pandas as pd
import pytest
from helpers import prepared
from simulated.faults import Faults, simulate_faults
from simulated.programs import SurveyPractice, simulate_program

from thalweg.data.simulate.canals import simulate_canal_study
from thalweg.models import fit
from thalweg.models.survey.clips import unmarked_below

COLUMNS = ["year", "site", "pass", "length_mm", "count"]


def program(marks="tags", **practices):
    plan = SurveyPractice(**{"years": 4, "sites": 2, "marks": marks} | practices)
    return dict(simulate_program(plan)[0])


def with_2023(tables, rows, site=None):
    """The catch of 2023, or of one site that year, is replaced by these untagged new fish."""
    fish = tables["captures"].drop(columns="date")
    gone = (fish["year"] == 2023) & ((fish["site"] == site) | (site is None))
    # A row of another species shows that a pass was fished.
    fished = fish[gone].drop_duplicates(["site", "pass"]).assign(species="BNTR", tag="")
    new = pd.DataFrame([(2023, *row) for row in rows], columns=COLUMNS)
    parts = [
        fish[~gone],
        fished.assign(recapture=False),
        new.assign(species="RNTR", recapture=False),
    ]
    return tables | {"captures": pd.concat(parts, ignore_index=True)}


@pytest.mark.parametrize(("marks", "in_hand"), [("clips", 3), ("tags", 2)])
def test_three_fish_on_later_passes_are_not_none(marks, in_hand):
    tables = with_2023(program(marks), [("Site 1", 2, 300, 1), ("Site 1", 3, 300, 2)])
    survey = prepared("abundance", tables, species="RNTR")
    last = survey.visits["year"] == 2023
    assert survey.unmarked[last].sum() == 3
    assert survey.handled[last].sum() == in_hand
    assert survey.visits["passes"][last].tolist() == [3, 3]
    assert not any("was caught in" in warning for warning in survey.warnings)


@pytest.mark.parametrize("method", ["pooled", "published"])
def test_a_site_with_fish_only_on_its_last_pass_has_at_least_those(method):
    tables = with_2023(program(density=300), [("Site 1", 3, 320, 40)], "Site 1")
    result = fit("abundance", tables, species="RNTR", method=method, size_edges="none")
    assert result.value("site_density", site="Site 1", year=2023).lower >= 40


def test_passes_and_fish_that_the_model_is_not_given_are_still_in_hand():
    rows = [("Site 1", 1, 320, 12), ("Site 1", 2, 320, 90), ("Site 1", 2, None, 5)]
    survey = prepared("abundance", with_2023(program(), rows, "Site 1"), species="RNTR")
    (visit,) = survey.visits.query("year == 2023 and site == 'Site 1'").index
    by_class, by_visit = survey.in_hand()
    assert (survey.handled[visit].sum(), by_class[visit].sum(), by_visit[visit]) == (12, 90, 95)


def test_one_large_recapture_sets_no_least_size_at_its_site():
    tables = program("clips", sites=3)
    fish = tables["captures"]
    again = fish[(fish["site"] == "Site 1") & fish["recapture"]]
    one_left = fish.drop(again.index.drop(again["length_mm"].idxmax()))
    survey = prepared("abundance", tables | {"captures": one_left})
    assert not any("None is taken as clipped under" in warning for warning in survey.warnings)


def test_one_tagged_fish_sets_no_least_size_for_the_survey():
    lengths = np.arange(100.0, 400, 5)
    captures = pd.DataFrame(
        {"pass": 1, "length_mm": lengths, "tag": np.where(lengths == 250, "A", "")}
    )
    captures = pd.concat([captures, captures.assign(**{"pass": 2})]).assign(year=2020)
    sites = pd.DataFrame({"year": [2020], "site": "A", "length_km": 1, "passes": 2})
    assert prepared("abundance", {"captures": captures, "sites": sites}).settings.floor_mm == 0


def test_many_marks_that_are_all_large_still_show_a_least_size():
    lengths = pd.Series(np.arange(100.0, 400))
    assert unmarked_below(lengths, lengths * 0 + 0.2, lengths[lengths >= 250][::5], 12) == 250


def test_multisession_is_not_below_the_fish_that_it_could_not_follow():
    tables = dict(simulate_faults(Faults(years=1, sites=1, capture=0.6, fish_at_a_site=40)))
    untagged = tables["captures"].head(1).assign(tag="", count=200)
    tables["captures"] = pd.concat([tables["captures"], untagged])
    assert fit("multisession", tables, min_length_mm=0).draws("abundance").min() > 200


def test_index_abundance_is_not_below_the_fish_in_hand():
    tables = simulate_faults(Faults(years=3, sites=2, capture=0.7, fish_at_a_site=30))
    result = fit("count-abundance", tables, stage_edges="none")
    in_hand = tables["captures"].groupby("year")["tag"].nunique().to_numpy()
    assert (result.draws("abundance", life_stage="all") >= in_hand).all()


def test_a_canal_took_at_least_the_fish_that_were_counted_in_it_on_one_day():
    tables = dict(simulate_canal_study())
    surveys = tables["canal_surveys"].assign(sd=np.nan, cv=np.nan)
    surveys.loc[surveys["abundance"].idxmax(), "abundance"] *= 20
    result = fit("canal-auc", tables | {"canal_surveys": surveys})
    assert result.converged
    assert result.draws("total").min() >= surveys["abundance"].max() * 0.999
