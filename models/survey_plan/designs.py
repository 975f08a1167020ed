"""The designs that a number of crew days would buy, ranked beside today's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, listed, plural
from thalweg.models.survey_plan.power import (
    Design,
    chance_of_a_fall,
    simulated_surveys,
    survey_errors,
)
from thalweg.models.survey_plan.program import SurveyProgram

INTERVALS, MOST_MIXES, MOST_SHOWN, LEAST_SURVEYS = (1, 2, 3), 6, 5, 3
DAYS_FOR_A_PASS, DAYS_FOR_A_VISIT = 0.5, 1.0
# So that rounding cannot put a design over a budget that it just meets.
SLACK_DAYS = 1e-6
HORIZONS, POWER = (4, 6, 8, 10, 12, 15, 18, 21, 24, 30, 36, 48, 60), 0.8
# More places hardly help if perfect surveys would add less than this to the chance.
LITTLE_GAIN = 0.1
SWINGS_DOMINATE = "Swings between years dominate, so more sites hardly help."


def usual_days(program: SurveyProgram) -> tuple[float, float]:
    """For a full visit and for a single pass, until the user says."""
    full = program.capture.passes * DAYS_FOR_A_PASS if program.capture else DAYS_FOR_A_VISIT
    return full, DAYS_FOR_A_PASS


def todays_design(program: SurveyProgram) -> Design:
    full = int(program.places["was_full"].sum())
    return Design(full, int(program.places["was_surveyed"].sum()) - full, program.every)


def days_a_year(
    program: SurveyProgram, design: Design, full_days: float, one_pass_days: float
) -> float:
    places = design.places(program)
    days = places["visits"] * np.where(places["is_full"], full_days, one_pass_days)
    return float(days.sum() / design.every)


@dataclass(frozen=True, eq=False)
class SurveyPlan:
    program: SurveyProgram
    crew_days: float
    full_days: float
    one_pass_days: float
    # The share of the fish that is lost over so many years.
    fall: float
    years: int
    # A fall is seen once the surveys give it this chance.
    sure: float

    def days(self, design: Design) -> float:
        return days_a_year(self.program, design, self.full_days, self.one_pass_days)

    def chance(self, design: Design, years: int | None = None, perfect: bool = False) -> float:
        """Over other `years`, the fish go on falling at the same rate."""
        if (years := years or self.years) // design.every + 1 < LEAST_SURVEYS:
            return 0.0
        slope = float(np.log1p(-self.fall) / self.years)
        surveys = simulated_surveys(self.program, design, slope, years, perfect)
        return float(np.mean(chance_of_a_fall(*surveys) >= self.sure))

    def _bought(self, crew_days: float, every: int) -> list[Design]:
        """From the fewest full visits to the most. Days that are left over go to single passes."""
        program, days = self.program, crew_days * every + SLACK_DAYS
        most = int((program.places["visits"].cumsum() * self.full_days <= days).sum())
        # No design drops a place that is in trouble or under a change, while today's days would cover it.
        kept = program.places["is_kept"] & program.places["was_full"]
        if most < kept.sum() and crew_days < self.crew_days:
            return []
        if not most or self.years // every + 1 < LEAST_SURVEYS:
            return []
        if program.capture is None:
            return [Design(most, 0, every)]
        mixes = []
        for full in sorted({round(count) for count in np.linspace(1, most, MOST_MIXES)}):
            left = int((days - full * self.full_days) / self.one_pass_days)
            mixes.append(Design(full, min(left, len(program.places) - full), every))
        return mixes

    @cached_property
    def ranked(self) -> dict[Design, float]:
        """The best few that can be afforded, and today's, each with its chance. Today's is last if too dear."""
        designs = [design for every in INTERVALS for design in self._bought(self.crew_days, every)]
        today = todays_design(self.program)
        if self.days(today) <= self.crew_days + SLACK_DAYS:
            designs.append(today)
        if not designs:
            raise InputError("So few crew days would not cover one full visit, even if saved up.")
        chances = {design: self.chance(design) for design in dict.fromkeys([*designs, today])}

        def order(design: Design) -> tuple[bool, float, float]:
            return (
                self.days(design) > self.crew_days + SLACK_DAYS,
                -round(chances[design], 2),
                self.days(design),
            )

        shown = sorted(dict.fromkeys(designs), key=order)[:MOST_SHOWN]
        # What half the days would do is worth seeing, however it ranks.
        if halves := self._bought(self.days(shown[0]) / 2, shown[0].every):
            chances |= {design: self.chance(design) for design in halves if design not in chances}
            shown.append(min(halves, key=order))
        return {
            design: chances[design] for design in sorted(dict.fromkeys([*shown, today]), key=order)
        }

    @property
    def best(self) -> Design:
        return next(iter(self.ranked))

    @cached_property
    def chance_if_perfect(self) -> float:
        return max(self.chance(Design(1, 0, 1), perfect=True), *self.ranked.values())

    @property
    def swings_dominate(self) -> bool:
        program, best = self.program, self.ranked[self.best]
        error = survey_errors(program, self.best, LEAST_SURVEYS, program.place_variance)[1, 1]
        is_precise = len(program.places) > 1 and error < np.median(program.sigma) ** 2
        return bool(is_precise and best < POWER and self.chance_if_perfect - best < LITTLE_GAIN)

    @cached_property
    def over_time(self) -> dict[Design, pd.Series]:
        """For the best design and today's: the chance by years, until it is 90%."""
        curves = {}
        for design in dict.fromkeys([self.best, todays_design(self.program)]):
            chances: dict[int, float] = {}
            for years in sorted({*HORIZONS, self.years}):
                chances[years] = self.chance(design, years)
                if chances[years] > 0.9 and years >= self.years:
                    break
            curves[design] = pd.Series(chances)
        return curves

    @property
    def years_needed(self) -> int | None:
        """Until the best design has an 80% chance, if that is within `HORIZONS`."""
        chances = self.over_time[self.best].cummax()
        if chances.iloc[-1] < POWER:
            return None
        return int(np.ceil(np.interp(POWER, chances, chances.index)))

    def chances_by_year(self) -> pd.DataFrame:
        names = {todays_design(self.program): "Today's design", self.best: "The best design"}
        return pd.concat(
            pd.DataFrame({"design": names[design], "years": chances.index, "chance": chances})
            for design, chances in self.over_time.items()
        )

    def name(self, design: Design) -> str:
        noun, capture = self.program.noun, self.program.capture
        noun = f"new {noun}" if self.program.is_a_sample else noun
        what = f"{design.full} {plural(noun, design.full)}"
        if capture:
            what += " by removal" if capture.is_removal else " by mark-recapture"
            if design.one_pass and design.full:
                what += f" and {design.one_pass} by one pass"
            elif design.one_pass:
                what = f"{design.one_pass} {plural(noun, design.one_pass)} by one pass"
        elif len(self.program.places) == 1:
            what = "One survey"
        return f"{what}, {'every year' if design.every == 1 else f'every {design.every} years'}"

    def table(self) -> pd.DataFrame:
        rows = []
        for design, chance in self.ranked.items():
            places = design.places(self.program).sort_values("name")
            places = places.iloc[:0] if self.program.is_a_sample else places
            rows.append(
                {
                    "design": self.name(design),
                    "is_today": design == todays_design(self.program),
                    "every": design.every,
                    "full": listed(places.loc[places["is_full"], "name"], len(places)),
                    "one_pass": listed(places.loc[~places["is_full"], "name"], len(places)),
                    "crew_days": round(self.days(design), 2),
                    "chance": chance,
                }
            )
        return pd.DataFrame(rows)
