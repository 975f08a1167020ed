"""The Columbia chain: fidelity, efficiency, observers and totals."""

import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, holds, near, prepared, read
from scipy import stats
from scipy.special import expit, gammaln

from thalweg.data.examples.example import indexing_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate import columbia
from thalweg.models import fit
from thalweg.models.indexing.efficiency import marks_by_visit
from thalweg.models.indexing.encounters import encounters
from thalweg.models.indexing.settings import StageSettings
from thalweg.models.indexing.site_fidelity import standardised
from thalweg.models.indexing.visits import boat_counts, catches

TABLES = indexing_tables()


def test_fidelity_likelihood():
    data, model = built("site-fidelity", TABLES)
    logp, a, b = at_a_point(model, "intercept", "length_effect", likelihood=["stayed"])
    chance = expit(a + b * stats.zscore(data.fish["length_mm"], ddof=1))
    assert logp == pytest.approx(stats.bernoulli.logpmf(data.fish["stayed"], chance).sum())


@pytest.mark.parametrize("uncertainty", ["carried", "published"])
def test_efficiency_likelihood(uncertainty):
    marks, model = built("efficiency", TABLES, uncertainty=uncertainty)
    extra = ["fidelity_deviate"] * (uncertainty == "carried")
    logp, efficiency, *deviate = at_a_point(model, "by_session", *extra, likelihood=["recaptures"])
    visits = marks.visits.merge(marks.sessions.assign(efficiency=efficiency))
    if deviate:
        a, b = (
            marks.fidelity.mean(axis=0) + np.linalg.cholesky(np.cov(marks.fidelity.T)) @ deviate[0]
        )
        fidelity = expit(a + b * visits["length"].to_numpy())[None]
    else:
        draws = expit(marks.fidelity[:, :1] + np.outer(marks.fidelity[:, 1], visits["length"]))
        fidelity = stats.norm.ppf(
            np.linspace(0.001, 0.999, 500)[:, None], draws.mean(0), draws.std(0)
        )
    given = stats.binom.pmf(
        visits["recaptured"], visits["tagged"], visits["efficiency"].to_numpy() * fidelity
    )
    ways = np.log(
        stats.binom.pmf(visits["recaptured"], visits["tagged"], 0.5) * 2.0 ** visits["tagged"]
    )
    assert logp + ways.sum() == pytest.approx(np.log(given.mean(axis=0)).sum(), abs=0.02)


def test_observer_likelihood():
    lengths, model = built("observer-bias", TABLES)
    logp, bias, spread, weight = at_a_point(
        model, "bias", "spread", "share", likelihood=["estimates"]
    )
    centres, plain = lengths.centres_mm, 0
    for row in lengths.estimated.itertuples():
        who, share = lengths.observers.index(row.observer), weight[lengths.years.index(row.year)]
        density = (
            share @ stats.norm.pdf(row.length_mm, bias[who] * centres, spread[who]) / share.sum()
        )
        plain += row.count * np.log(density * np.sqrt(2 * np.pi) + 1e-12)
    assert logp == pytest.approx(plain)


def test_count_likelihood():
    index, model = built("count-abundance", TABLES)
    names = ("by_cell", "log_rate", "count_multiplier", "overdispersion")
    logp, cells, rate, multiplier, cv = at_a_point(model, *names, likelihood=["fish"])
    grid = pd.MultiIndex.from_product(
        [index.stages, index.years, index.site_km.index], names=["life_stage", "year", "site"]
    )
    visits = index.visits.join(pd.Series(cells, grid, name="cell"), on=grid.names)
    stage = visits["life_stage"].map(index.stages.index)
    mean = (
        np.exp(visits["cell"] + rate[visits["rate"]])
        * visits["km"]
        * multiplier[stage] ** visits["counted"]
    )
    shape = cv[stage] ** -2
    plain = stats.nbinom.logpmf(visits["fish"], shape, shape / (shape + mean))
    assert logp == pytest.approx((plain + gammaln(visits["fish"] + 1)).sum())


def test_the_chain_recovers_the_reports_parameters():
    totals, fidelity = fit("count-abundance", TABLES), fit("site-fidelity", TABLES)
    efficiency, observers = fit("efficiency", TABLES), fit("observer-bias", TABLES)
    assert totals.converged
    at = standardised(
        np.array([columbia.LENGTH_MEAN, columbia.LENGTH_MEAN + columbia.LENGTH_SD]),
        fidelity.table("fish"),
    )
    slope = columbia.FIDELITY_SLOPE / (at[1] - at[0])
    assert near(fidelity, "length_effect", slope, 3)
    assert near(fidelity, "intercept", columbia.FIDELITY - slope * at[0], 3)
    for name, (bias, error) in columbia.OBSERVERS.items():
        assert near(observers, "bias", bias, 3, observer=name)
        assert near(observers, "error_mm", error, 3, observer=name)
    truth = columbia.index_program()[1]
    for name, stage in columbia.STAGES.items():
        assert near(efficiency, "intercept", stage.logit_efficiency, 3, life_stage=name)
        assert near(efficiency, "sigma_session", stage.sigma_session, 3, life_stage=name)
        for quantity in (
            "log_density",
            "count_multiplier",
            "sigma_site",
            "sigma_year",
            "sigma_site_year",
            "overdispersion",
        ):
            assert near(totals, quantity, getattr(stage, quantity), 3, life_stage=name), quantity
        assert (
            sum(
                holds(totals, "abundance", fish, year=year, life_stage=name)
                for year, fish in truth[name].items()
            )
            >= 9
        )
    assert 0.8 < totals.value("evenness", year=2015, life_stage="adult").median < 1


@pytest.mark.slow
def test_passing_on_only_the_mean_is_surer_than_it_should_be():
    carried, published = (
        fit("count-abundance", TABLES, uncertainty=how).rows("abundance")
        for how in ("carried", "published")
    )
    assert (carried["sd"] / carried["mean"]).mean() > 1.2 * (
        published["sd"] / published["mean"]
    ).mean()
    assert np.median(carried["median"] / published["median"]) == pytest.approx(1, abs=0.1)


def test_a_tagged_fish_belongs_to_the_site_of_its_last_capture():
    rows = ["1,A,x", "1,A,y", "2,B,x", "3,B,x", "3,A,y"]
    captures = read(
        "year,pass,site,tag\n" + "\n".join(f"2020,{row}" for row in rows), "captures.csv"
    )
    fished = pd.DataFrame(
        [(2020, site, n) for site in "AB" for n in (1, 2, 3, 4)], columns=["year", "site", "pass"]
    )
    fish = encounters(captures.table("captures"), None).assign(life_stage="all")
    fished["moment"] = fished["pass"]
    visits = marks_by_visit(fish, fished)[["pass", "site", "tagged", "recaptured"]]
    assert visits.to_numpy().tolist() == [
        [2, "A", 2, 0],
        [3, "A", 1, 1],
        [3, "B", 1, 1],
        [4, "A", 1, 0],
        [4, "B", 1, 0],
    ]


def test_counts_are_corrected_before_they_are_split_and_empty_visits_are_zeros():
    counts = "year,site,observer,length_mm,count\n2015,c01,C,260,3\n2015,C02,C,,0"
    tables = type(TABLES)(
        [*TABLES.only(["sites", "captures"]).all(), *read(counts, "boat_counts.csv").all()]
    )
    settings = StageSettings(stage_edges=(150, 300))
    visits, _ = boat_counts(tables, settings, ["subadult", "adult"], fit("observer-bias", TABLES))
    assert visits["fish"].tolist() == [0, 3, 0, 0]


def test_an_observer_or_site_seen_once_and_a_year_without_recaptures():
    frames = {
        kind: TABLES[kind].query("year >= 2013") for kind in ("captures", "sites", "boat_counts")
    }
    frames["captures"].loc[frames["captures"]["year"] == 2013, "tag"] = ""
    frames["boat_counts"].loc[frames["boat_counts"].index[0], "observer"] = "Once"
    frames["sites"] = pd.concat([frames["sites"], frames["sites"].tail(1).assign(site="New")])
    totals = fit("count-abundance", frames)
    said = " ".join(totals.warnings)
    assert totals.converged
    assert "no recapture in 2013" in said
    assert "New: surveyed in one year only" in said
    assert "Once estimated under 30" in " ".join(totals.record.built_on["observer-bias"].warnings)
    truth = columbia.index_program()[1].loc[2013, "adult"]
    assert totals.value("abundance", year=2013, life_stage="adult").median == pytest.approx(
        truth, rel=0.5
    )


def test_a_survey_without_recaptures_is_refused():
    with pytest.raises(ValueError, match="no tagged fish was caught in two sessions"):
        prepared(
            "site-fidelity", read("year,site,pass,tag\n2020,A,1,x\n2020,A,2,y", "captures.csv")
        )


def test_unmeasured_fish_and_sites_that_were_only_counted_are_no_zero_catches():
    tables = as_tables(
        {
            "captures": pd.DataFrame(
                {"year": 2020, "site": list("AAB"), "length_mm": [400, None, None]}
            ),
            "sites": pd.DataFrame({"year": 2020, "site": list("ABCD"), "length_km": 2}),
            "boat_counts": pd.DataFrame({"year": [2020], "site": "C", "length_mm": 400}),
        }
    )
    visits, _ = catches(tables, StageSettings(stage_edges=(300,)), ["adult"])
    assert visits[["site", "km", "fish"]].to_numpy().tolist() == [["A", 1, 1], ["D", 2, 0]]


def test_without_passes_moves_follow_the_dates():
    rows = ["09-01,A,", "09-08,A,", "09-15,A,x", "09-20,B,x"]
    captures = read("date,site,tag\n" + "\n".join(f"2020-{row}" for row in rows), "captures.csv")
    moves = encounters(captures.table("captures"), None).dropna(subset="next_site")
    assert moves[["site", "next_site"]].to_numpy().tolist() == [["A", "B"]]
