"""The chance that a design sees a fall: simulate the coming surveys, and fit a trend to each run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.series.change_points import LEVEL
from thalweg.models.series.kernel import contrasts_of, regress
from thalweg.models.series.line import USUAL_PRIORS, autocorrelations, line_terms, runs_of_years
from thalweg.models.survey_plan.program import RUNS, Capture, SurveyProgram

# The place of the slope from next season on, among the coefficients.
COMING_SLOPE = 1
AUTOCORRELATIONS, SIGMAS = autocorrelations(4), 14
NEXT_TO_NONE = 1e-6


@dataclass(frozen=True)
class Design:
    """The program's first `full` places get a full visit, and the next `one_pass` a single pass."""

    full: int
    one_pass: int
    # Years from one survey to the next.
    every: int

    def places(self, program: SurveyProgram) -> pd.DataFrame:
        places = program.places.head(self.full + self.one_pass)
        return places.assign(is_full=np.arange(len(places)) < self.full)


def visit_information(capture: Capture, fish: float, is_full: bool, own_variance: float) -> Floats:
    """What one visit says of two things: the year's log abundance, and its logit of capture.

    Its catch shows only their sum. A full visit also shows its own chance of capture.
    """
    p, passes = capture.probability, capture.passes if is_full else 1
    if capture.is_removal:
        caught, process = 1 - (1 - p) ** passes, capture.process_variance
        # How far the log of the catch moves with the logit, and how far it moves by chance.
        sensitivity, noise = passes * p * (1 - caught) / caught, (1 - caught) / (fish * caught)
        on_pass = (1 - p) ** np.arange(passes)
        spread = np.cov(np.arange(passes), aweights=on_pass, ddof=0)
        of_capture = float(fish * caught * spread * p**2)
    else:
        process = capture.process_variance / (capture.classes * passes)
        sensitivity, noise = 1 - p, (1 - p) / (fish * p * passes)
        of_capture = fish * capture.recapture_rate * (1 - p) if is_full else 0.0
    shows = np.array([[1, sensitivity], [0, 1]])
    errors = np.diag([own_variance + noise, 1 / max(of_capture, NEXT_TO_NONE)])
    errors += process * np.outer(shows[:, 1], shows[:, 1])
    return np.asarray(shows.T @ np.linalg.solve(errors, shows))


def survey_errors(
    program: SurveyProgram, design: Design, surveys: int, own_variance: float
) -> Floats:
    """The covariance of the surveys' errors, if each place departs from the rest by `own_variance`."""
    places, each = design.places(program), np.eye(surveys)
    if (capture := program.capture) is None:
        return np.asarray(each * (own_variance + places["variance"].mean()) / len(places))
    information = np.sum(
        [
            visit_information(capture, row.fish, row.is_full, own_variance)
            for row in places.itertuples()
        ],
        axis=0,
    )
    joint, steps = np.kron(information, each), np.diff(each, axis=0)
    # The chance of capture takes a random step from one survey to the next.
    joint[surveys:, surveys:] += steps.T @ steps / max(capture.year_variance, NEXT_TO_NONE)
    return np.linalg.inv(joint)[:surveys, :surveys]


def _shared_years(program: SurveyProgram, years: Indices, rng: np.random.Generator) -> Floats:
    """By run, for these years. Each run has its own draw of how much the years vary."""
    departures, rho = rng.normal(size=(years[-1] - years[0] + 1, RUNS)), program.autocorrelation
    for year in range(1, len(departures)):
        departures[year] = rho * departures[year - 1] + np.sqrt(1 - rho**2) * departures[year]
    return np.asarray((program.sigma * departures[years - years[0]]).T)


def chance_of_a_fall(years: Indices, logs: Floats, errors: Floats) -> Floats:
    """Return, for each row of `logs`, the chance that the fish fell from year 0 on.

    The years before have a slope of their own, so they say only where the fall starts.
    """
    # The line runs through all years, and this term gives the earlier ones another slope.
    terms = np.c_[line_terms(years.astype(float)), years.clip(max=0)]
    slope_sd, sigma_sd = USUAL_PRIORS
    most_sigma = 0.1 + 3 * float(np.quantile(np.diff(logs).std(axis=1), 0.9))
    grid = runs_of_years(years.astype(float), AUTOCORRELATIONS, most_sigma, SIGMAS, sigma_sd)
    contrasts, prior_sd = (
        contrasts_of(grid.patterns, grid.sigmas, errors),
        np.array([LEVEL.sd, slope_sd, slope_sd]),
    )
    trends = regress(contrasts, grid.log_prior[..., None], logs, terms[None], prior_sd)
    return trends.chance_negative(COMING_SLOPE)


def simulated_surveys(
    program: SurveyProgram, design: Design, slope: float, years: int, perfect: bool
) -> tuple[Indices, Floats, Floats]:
    """The years, each run's log estimates, and the covariance of the errors that they state.

    The coming surveys run from next season until `years` after it. `perfect` ones have no error.
    """
    coming = np.arange(0, years + 1, design.every)
    errors = stated = np.zeros((len(coming), len(coming)))
    if not perfect:
        # An estimate's own interval is for the places that were surveyed, and not for all the river.
        # New places each year are a sample of the river, and their scatter shows its error.
        stated = survey_errors(
            program, design, len(coming), program.place_variance * program.is_a_sample
        )
        errors = survey_errors(program, design, len(coming), program.place_variance)
        lasting = program.place_autocorrelation ** np.abs(coming[:, None] - coming)
        of_places = program.place_variance / (design.full + design.one_pass)
        errors += of_places * (lasting - np.eye(len(coming)))
    when, errors = np.r_[program.past_years, coming], block_diag(program.past_errors, errors)
    # Every design meets the same runs of years, so that chance does not decide their order.
    of_years, of_errors = np.random.default_rng(0).spawn(2)
    noise = of_errors.normal(size=(when[-1] - when[0] + 1, RUNS))[when - when[0]]
    root = np.linalg.cholesky(errors + NEXT_TO_NONE * np.eye(len(when)))
    logs = slope * when.clip(0) + _shared_years(program, when, of_years) + (root @ noise).T
    return when, logs, block_diag(program.past_stated, stated)
