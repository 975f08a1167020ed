"""Age-1 fish against egg loss."""

import numpy as np

from thalweg.components.figures import stock_recruit as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import (
    chance,
    percent,
    signed_percent,
    span,
)
from thalweg.data.kinds.species import species_in
from thalweg.models.core.result import Estimate
from thalweg.models.stock_recruit.age_ratio import chance_of_harm, change_in_recruits


def age_ratio(page: Page) -> None:
    species = page.species(species_in(page.tables.table("age_counts").frame))
    loss = page.slider("loss", "Egg loss", 30, (1, 60, 1), "%")
    fit = page.result("age-ratio", species=species).fit
    change = Estimate.of(change_in_recruits(fit.draws("effect"), np.array([loss]))[:, 0])
    page.answer = (
        f"An egg loss of {loss:g}% instead of 10% goes with about {percent(abs(change.median))} "
        f"{'fewer' if change.median < 0 else 'more'} age-1 fish (95% interval {span(change, signed_percent)})."
    )
    page.number("Change in age-1 fish", change, signed_percent)
    page.fact("Chance that egg loss costs fish", chance(chance_of_harm(fit.draws("effect"))))
    page.fact("Spawn years", str(len(fit.table("years"))))
    page.show(*figures.age_ratio_figures(fit))
