import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, command, near, prepared, read
from scipy import stats
from scipy.special import logit
from simulated.entrainment import simulate_salvage
from simulated.fishery import River, Rules, mean_spawners, surveyed_river

from thalweg.data import read_tables
from thalweg.models import fit
from thalweg.models.options import decision, life_table
from thalweg.models.options.adult_equivalents import chance_of_maturing
from thalweg.models.options.choices import Option
from thalweg.models.options.goals import Goal, series_for
from thalweg.models.options.plan import ANY

YPR = {"linf_mm": 1000, "k": 0.15, "t0": 0, "length_cv": 0, "max_age": 20, "survival": 0.8}
YPR |= {"maturity_mm": 500, "vulnerable_mm": 500, "compensation": 3}
FISHED = "option,capture\nUnfished,0\nFished,0.2"


def plan_of(table=FISHED, **settings):
    return prepared("options", read(table, "options.csv"), **(YPR | {"draws": 50} | settings))


def test_yprs_known_answers():
    plan = plan_of()
    found = [
        (plan.outcome(o).recruits(ANY)[0], plan.outcome(o).steady("spawners", ANY)[0])
        for o in plan.options
    ]
    assert np.ravel(found) == pytest.approx([0.6667, 1.3257, 0.1858, 0.2110], rel=0.01)
    captures = np.arange(0.1, 0.13, 0.0005)
    kept = [plan.outcome(Option("", capture=c)).steady("harvest", ANY)[0] for c in captures]
    assert captures[np.argmax(kept)] == pytest.approx(0.115, rel=0.01)
    released = plan_of(
        "option,capture,released,release_mortality\nToday,0.2,40%,0.3", survival=0.8187
    ).outcome()
    assert [released.steady(m, ANY)[0] for m in ("catch", "harvest")] == pytest.approx(
        [0.0929, 0.0558], rel=0.01
    )


def test_the_command_needs_no_table_but_the_options(tmp_path):
    (tmp_path / "options.csv").write_text(FISHED)
    flags = [part for key, value in YPR.items() for part in ("--set", f"{key}={value}")]
    assert command("fit", "options", tmp_path / "options.csv", *flags, "--out", tmp_path) == 0
    estimates = pd.read_csv(tmp_path / "estimates.csv").query("quantity == 'spawners_ratio'")
    assert estimates["median"].tolist() == pytest.approx([1, 0.159], rel=0.01)
    table = pd.read_csv(tmp_path / "decision_table.csv").set_index(["compensation", "option"])
    assert table.loc[("strong", "Fished"), "spawners_ratio"] > 0.5


def test_with_steady_recruitment_the_gain_is_the_per_recruit_sum():
    plan = plan_of("option,canal_loss,capture\nToday,0.1,0.2\nLess,0.02,", compensation=1e9)

    def spawners(canal):
        alive, total = 1, 0
        for age in range(1, 21):
            total += alive * (age >= 5)
            alive *= 0.8 * (1 - canal) * (0.8 if age >= 5 else 1)
        return total

    assert plan.ratio(plan.options[1], "spawners", ANY) == pytest.approx(
        spawners(0.02) / spawners(0.1)
    )


def test_fates_equal_those_of_a_fine_grid_of_lengths():
    one = np.ones(1)
    fish = life_table.Fish(
        600 * one,
        0.3 * one,
        0 * one,
        0.12 * one,
        8,
        350 * one,
        250 * one,
        (200, 320),
        np.array([[2, 1, 0.5]]),
    )
    pressure = life_table.Pressure(0.1 * one, 0.4 * one, 0.3 * one, 0.1 * one, 380, 300, 450)
    mm = fish.length_mm.T * (1 + 0.12 * stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000))
    canal = 0.1 * np.select([mm <= 200, mm <= 320], [2, 1], 0.5) * (mm < 380)
    caught, kept = 0.4 * (mm >= 250), 0.7 * ((mm >= 300) & (mm <= 450))
    found = life_table.fates(fish, pressure)
    spared = (1 - canal) * (1 - caught * (kept + (1 - kept) * 0.1))
    assert found.spared[0] == pytest.approx(spared.mean(axis=1), abs=1e-4)
    assert found.harvest[0] == pytest.approx((caught * kept).mean(axis=1), abs=1e-4)
    assert fish.eggs[0] / 1e8 == pytest.approx((mm**3 * (mm >= 350)).mean(axis=1) / 1e8, abs=1e-3)


def test_a_gain_agrees_with_a_population_followed_fish_by_fish():
    river, screen = River(), Rules(screened_from_mm=100)
    options = pd.DataFrame(
        [{"option": "Today"} | vars(Rules()), {"option": "Screen"} | vars(screen)]
    )
    typed = {name: getattr(river, name) for name in YPR if hasattr(river, name)}
    predicted = fit("options", {"options": options}, **typed).value(
        "spawners_ratio", option="Screen"
    )
    assert predicted.median == pytest.approx(
        mean_spawners(river, screen, 1) / mean_spawners(river, Rules(), 1), rel=0.02
    )


def test_paths_start_at_today_and_settle_at_the_steady_ratio():
    plan = plan_of(
        "option,canal_loss\nToday,0.1\nNone,0",
        survival=0.5,
        k=0.4,
        compensation=20,
        recruitment_sd=0,
    )
    path = plan.path_ratio(plan.options[1], "spawners", ANY)[0]
    assert path[0] == 1
    assert path[-1] == pytest.approx(plan.ratio(plan.options[1], "spawners", ANY)[0], rel=0.002)


def test_angling_reaches_only_the_share_of_the_river_that_is_fished():
    half, whole = plan_of(fished_share=0.5), plan_of("option,capture\nUnfished,0\nFished,0.1")
    assert half.ratio(half.options[1], "spawners", ANY) == pytest.approx(
        whole.ratio(whole.options[1], "spawners", ANY)
    )


def test_the_unknown_that_could_change_the_choice_comes_first():
    table = "option,canal_loss,capture,released\nToday,0.02,0.3,1\nNo canal,0,,\nNo angling,,0,"
    plan = plan_of(table, release_mortality="0,0.4", linf_mm="950,1050", compensation=20, draws=500)
    rows = decision.unknowns(plan, plan.options)
    assert rows["input"][0] == "Release mortality"
    assert rows["worth"][0] > 0 == rows["worth"][1]


def test_blanks_that_decide_the_answer_are_named():
    plan = plan_of(
        "option,capture,released,min_length_mm\nToday,.1,1,600\nClose,0,,600\nNo limit,,,"
    )
    assert [option.name for option in plan.options] == ["Today", "Close", "No limit"]
    assert any("every released fish is taken to live" in said for said in plan.warnings)
    assert "same fish as today" in decision.cautions(plan, plan.options)[0]


def test_a_young_fish_is_worth_its_chance_of_living_to_spawn():
    # Age 1 is 139 mm, age 2 is 259 mm, and fish mature at 5.
    assert chance_of_maturing(plan_of())[0, :3] == pytest.approx([0.8**4, 0.8**4, 0.8**3], rel=1e-4)


@pytest.mark.parametrize(
    ("table", "settings", "said"),
    [
        (FISHED, {"survival": 1.2}, "survival cannot be 1.2: it is at most 1"),
        (FISHED, {"survival": "0.8,0.6"}, "lower end first"),
        (FISHED, {"maturity_mm": 1200}, "cannot replace itself"),
        (FISHED, {"linf_mm": None}, "No fit here gives the asymptotic length"),
        ("option,capture\nToday,0.6", {}, "cannot replace itself"),
        ("option,capture\nToday,20", {}, "this is a share"),
        ("option,capture\nToday,2", {}, "kill more fish than there are"),
        ("option,min_length_mm,max_length_mm\nSlot,500,400", {}, "ends are reversed"),
        ("option,canal_flow_m3s\nToday,20", {}, "a flow cannot be judged"),
    ],
)
def test_bad_input_gets_a_sentence(table, settings, said):
    with pytest.raises(ValueError, match=said):
        plan_of(table, **settings)


def test_todays_deaths_are_taken_out_of_a_fitted_survival():
    plan, fitted = prepared("options", read_tables()), fit("population").value("survival")
    alive = plan.outcome().alive
    assert np.median(plan.natural) > fitted.median + 0.02
    assert np.median(alive[:, 2:].sum(axis=1) / alive[:, 1:].sum(axis=1)) == pytest.approx(
        fitted.median, abs=0.003
    )
    with pytest.raises(ValueError, match="deaths exceed all the deaths"):
        prepared("options", read_tables(), capture=1, released=0, fished_share=1, vulnerable_mm=0)


def test_a_goal_inside_a_size_class_lies_between_those_at_its_edges():
    survey, tables = fit("abundance"), read_tables()
    at = {
        mm: series_for(Goal(1, mm), survey, tables, "RNTR").years["density"]
        for mm in (250, 275, 300)
    }
    assert at[250].tolist() == pytest.approx(
        survey.rows("river_density", size_class=">250")["median"].tolist(), rel=1e-3
    )
    assert ((at[300] < at[275]) & (at[275] < at[250])).all()


def test_madison_reaches_a_decision_table_from_typed_life_history(shared):
    typed = {"linf_mm": "480,560", "k": "0.3,0.45", "survival": "0.5,0.7", "maturity_mm": "280,340"}
    result = fit("options", read_tables(shared / "real" / "madison_varney"), **typed)
    assert result.value("spawners_ratio", option="A quarter less angling").lower > 1
    assert set(result.table("decision")["compensation"]) == {"weak", "strong"}
    assert "broad guesses stand in" in result.warnings[0]


def test_population_likelihood_equals_scipy():
    cohorts, model = built("population", read_tables())
    names = ("log_recruits", "survival", "age1_level", "sigma_year", "sigma_extra")
    logp, logs, survival, age1, shared, extra = at_a_point(model, *names, likelihood=["estimates"])
    recruits = dict(zip(range(cohorts.years[-1], 0, -1), np.exp(logs[::-1]), strict=False))

    def fish(year, age):
        ages = range(age, 300 if age == cohorts.plus_age else age + 1)
        # The fifth cohort of the plus group stands for all older ones.
        return sum(recruits[year - min(a, age + 4) + 1] * survival ** (a - 1) for a in ages)

    seen, years = cohorts.seen, cohorts.seen["year"].to_numpy()
    mean = [np.log(fish(row.year, row.age)) + age1 * (row.age == 1) for row in seen.itertuples()]
    covariance = (
        cohorts.covariance + extra**2 * np.eye(len(seen)) + shared**2 * (years[:, None] == years)
    )
    assert logp == pytest.approx(
        stats.multivariate_normal.logpdf(seen["log_mean"], mean, covariance)
    )


def test_population_recovers_survival_and_follows_recruitment_across_a_gap():
    tables, truth = surveyed_river(River(), Rules(), 1, years=7, skipped=[2011])
    result = fit("population", tables)
    survival = truth.loc[:, 3:].iloc[1:].sum(axis=None) / truth.loc[:, 2:].iloc[:-1].sum(axis=None)
    assert result.converged
    assert result.value("survival").median == pytest.approx(survival, rel=0.1)
    assert np.corrcoef(result.rows("recruits")["median"], truth[1])[0, 1] > 0.8
    assert near(result, "recruits", truth.loc[2011, 1], 3, year=2011)
    assert not any("do not track" in warning for warning in result.warnings)


def test_the_canals_loss_varies_between_years_as_it_has_and_todays_figure_stays():
    fish = {"linf_mm": 500, "k": 0.3, "survival": 0.7, "maturity_mm": 300, "capture": 0}
    tables = simulate_salvage(1, years=20, share=0.08, sigma=0.9)
    plan = prepared("options", tables, **fish, recruitment_sd=0, compensation=10)
    fitted, today = fit("entrainment", tables), plan.today
    assert today.share_lost(today.option) == pytest.approx(fitted.value("mean_proportion").median)

    losses = today.yearly_loss(today.option, plan.loss_deviates)
    between_years = np.median(logit(losses).std(axis=0, ddof=1))
    assert between_years == pytest.approx(fitted.value("sigma").median, rel=0.05)
    assert losses.mean() > 1.15 * today.canal_loss.mean()
    assert today.pressure(today.option).canal_loss.mean() == pytest.approx(losses.mean(), rel=0.02)

    # Recruitment is steady here, so only the canal moves the stock about where it has settled.
    unchanged = plan.path(today.option, "spawners", ANY)[:, -1]
    assert unchanged.std() > 0.05
    assert unchanged.mean() == pytest.approx(1, abs=0.02)
    # Every option meets the same good and bad years.
    assert (plan.path_ratio(Option("Less", canal_times=0.9), "spawners", ANY) >= 1).all()
