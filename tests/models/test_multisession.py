import numpy as np
import pytest
from helpers import at_a_point, built, holds, near, prepared, read
from scipy import stats
from scipy.special import expit
from simulated.histories import CAHILL, simulate_histories

from thalweg.data import read_tables
from thalweg.models import fit


def test_quadrature_equals_a_brute_force_integral():
    sessions, model = built("multisession", simulate_histories())
    logp, log_fish, logit_p, sigma = at_a_point(
        model, "log_fish", "logit_p", "sigma", likelihood=["histories"]
    )
    z, plain = np.linspace(-9, 9, 3001), 0
    for i, (_, rows) in enumerate(sessions.histories.groupby("year")):
        p = expit(logit_p[i] + sigma[i] * z[:, None])
        chances = {
            history: np.trapezoid(
                stats.bernoulli.pmf(list(map(int, history)), p).prod(axis=1) * stats.norm.pdf(z), z
            )
            for history in ("0000", *rows["history"])
        }
        plain += (rows["count"] * (log_fish[i] + np.log(rows["history"].map(chances)))).sum()
        plain -= np.exp(log_fish[i]) * (1 - chances["0000"])
    assert logp == pytest.approx(plain, abs=0.05)


def test_recovers_cahills_table_a1():
    result = fit("multisession", simulate_histories(1))
    assert result.converged
    assert (
        sum(holds(result, "abundance", fish, year=year) for year, (fish, _, _) in CAHILL.items())
        >= 6
    )
    assert all(holds(result, "sigma", sigma, year=year) for year, (_, sigma, _) in CAHILL.items())
    assert 0.05 < result.table("discrepancy").eval("replicated > observed").mean() < 0.95


@pytest.mark.parametrize("trend", [True, "length"])
def test_recovers_a_trend(trend):
    result = fit("multisession", simulate_histories(2, slope=np.log(1 - 0.066)), trend=trend)
    assert result.converged
    assert near(result, "percent_per_year", -6.6, 2.5)
    assert result.value("percent_per_year").upper < 0


def test_hares(shared):
    result = fit("multisession", read_tables(shared / "real" / "hare.csv"))
    assert result.converged
    assert all(
        holds(result, q, value) and near(result, q, value)
        for q, value in {"abundance": 92.0, "sigma": 0.97}.items()
    )


def test_histories_come_from_tagged_captures():
    rows = [
        "2020,1,300,a",
        "2020,3,302,A",
        "2020,2,260,b",
        "2020,1,100,small",
        "2020,2,300,",
        "2021,1,300,c",
    ]
    sessions = prepared(
        "multisession", read("\n".join(["year,pass,length_mm,tag", *rows]), "captures.csv")
    )
    assert sessions.histories["history"].tolist() == ["010", "101"]
    untagged, once, few = sessions.warnings
    assert "the priors weigh heavily" in few
    assert "had no tag" in untagged
    assert "twice in 2021" in once
