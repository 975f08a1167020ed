"""What the fish that a canal takes are worth to the population."""

import numpy as np

from thalweg.components.figures import options as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, percent
from thalweg.data.kinds.species import in_a_sentence
from thalweg.models.core.result import Estimate
from thalweg.models.entrainment.entrainment import NONE
from thalweg.models.entrainment.salvage import expansion_for, mean_entrained
from thalweg.models.entrainment.same_sizes import is_scaled
from thalweg.models.options.adult_equivalents import adults_per_fish, losses_by_size, share_up_to
from thalweg.models.options.canal import salvaged_lengths
from thalweg.pages.entrainment.losses import choose_canal
from thalweg.pages.filters.plan import plan_for


def adult_equivalents(page: Page) -> None:
    page.tables.require("salvage_lengths", "salvage", "expansion")
    species, canal = choose_canal(page, "salvage_lengths")
    plan = plan_for(page, species, canal)
    page.table("salvage_lengths")
    page.caution("doubt", *expansion_for(page.tables, species, canal).warnings)
    fit = next((fit for fit in page.fits if fit.settings.get("covariate") == NONE), None)
    if fit and not is_scaled(fit):
        every_draw = fit.draws("mean_entrained")
        lost = np.resize(every_draw, len(plan.natural))
    else:
        lost = every_draw = mean_entrained(page.tables, species, canal, len(plan.natural))
    fish, adults = losses_by_size(plan, salvaged_lengths(page.tables, species, canal), lost)
    equivalents = adults.sum(axis=1).to_numpy()
    page.answer = (
        f"The {canal} canal takes about {about(float(np.median(every_draw)))} {in_a_sentence(species)} a "
        f"year, which is worth about {about(float(np.median(equivalents)))} adults."
    )
    page.number("Fish lost a year", Estimate.of(every_draw))
    page.number("In adult equivalents", Estimate.of(equivalents))
    if lost.all():
        page.number("Adults per 100 fish lost", Estimate.of(100 * adults_per_fish(fish, adults)))
        page.fact("Up to 200 mm", percent(share_up_to(fish, 200)), "of the fish lost")
    page.caution(
        "note",
        "Most small fish would have died before spawning. Those under a year old count as yearlings, "
        "which overstates their worth.",
    )
    page.show(figures.losses_by_size(fish, adults))
