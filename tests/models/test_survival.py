import numpy as np
import pytest
from helpers import at_a_point, built, near, prepared, read
from scipy import stats
from scipy.special import expit, gammaln

from thalweg.data import read_tables
from thalweg.data.examples.example import indexing_tables
from thalweg.data.simulate import columbia
from thalweg.models import fit


def without_2009():
    tables = indexing_tables()
    return {kind: tables[kind].query("year != 2009") for kind in ("captures", "sites")}


def test_likelihood_with_a_year_that_had_no_survey():
    returns, model = built("survival", without_2009(), by_year=True)
    logp, survival, capture = at_a_point(model, "by_interval", "by_year", likelihood=["returns"])
    capture, plain = expit(capture) * (np.array(returns.years) != 2009), 0
    for i, released in enumerate(returns.released):
        unseen, chances = 1, np.zeros(len(capture))
        for j in range(i + 1, len(capture)):
            unseen *= expit(survival[j - 1])
            chances[j], unseen = unseen * capture[j], unseen * (1 - capture[j])
        counts = np.r_[returns.next_seen[i], released - returns.next_seen[i].sum()]
        if released:
            plain += stats.multinomial.logpmf(counts, released, np.r_[chances, 1 - chances.sum()])
            plain -= gammaln(released + 1) - gammaln(counts + 1).sum()
    assert logp == pytest.approx(plain)
    assert "no survey in 2009" in returns.warnings[0]


def test_recovers_the_reports_parameters_across_a_gap():
    result = fit("survival", without_2009(), by_year=True)
    assert result.converged
    assert near(result, "mean_survival", expit(columbia.SURVIVAL), 3)
    assert near(result, "mean_capture", expit(columbia.CAPTURE), 3)
    assert near(result, "sigma_year", columbia.SIGMA_SURVIVAL, 3)
    assert near(result, "effort_effect", columbia.EFFORT_EFFECT, 3)
    assert 2009 in set(result.rows("survival")["year"]) - set(result.rows("capture")["year"])


def test_dippers(shared):
    result = fit("survival", read_tables(shared / "real" / "dipper.csv"))
    assert result.converged
    assert result.value("survival").median == pytest.approx(0.560, abs=0.005)
    assert result.value("capture").median == pytest.approx(0.903, abs=0.005)


def test_releases_and_next_captures_by_hand():
    rows = ["2001,a,", "2001,b,", "2002,A,", "2002,a,", "2002,c,no", "2004,a,", "2004,b,"]
    returns = prepared("survival", read("\n".join(["year,tag,released", *rows]), "captures.csv"))
    assert returns.surveyed.tolist() == [1, 1, 0, 1]
    assert returns.released.tolist() == [2, 1, 0, 2]
    assert returns.next_seen[:2].tolist() == [[0, 1, 0, 1], [0, 0, 0, 1]]


@pytest.mark.parametrize(
    ("histories", "words"), [("100\n010", "no tagged fish"), ("11\n10", "fewer than three")]
)
def test_too_little_is_refused(histories, words):
    with pytest.raises(ValueError, match=words):
        prepared("survival", read(f"history\n{histories}", "histories.csv"))
