"""What the tagged fish show of a canal's take."""

from contextlib import suppress

import pandas as pd

from thalweg.components.figures import antennas as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import percent, whole
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.data.problems import InputError
from thalweg.models.antennas.antennas import released
from thalweg.models.entrainment.covariates import daily_flows

EVERY_YEAR = "all"


def _flow(page: Page, canal: str) -> pd.Series | None:
    """Return the canal's daily flow, if its gauges are known. A lone canal needs no name."""
    with suppress(InputError):
        page.tables.require("flows", "canals")
        names = page.tables.table("canals").frame["canal"]
        if canal or len(names) == 1:
            return daily_flows(page.table("flows"), page.table("canals"), canal or names.iloc[0])[
                "canal"
            ]
    return None


def tag_study(page: Page) -> None:
    reads, fish = page.tables.table("detections").frame, released(page.tables)
    species = page.species(species_in(fish))
    canal = page.select("canal", "Canal", {name: name for name in reads["canal"].unique() if name})
    years = {str(year): str(year) for year in sorted(fish["date"].dt.year.unique(), reverse=True)}
    with page.hidden(len(years) == 1):
        year = page.select("year", "Released in", {EVERY_YEAR: "Any year"} | years)
    fit = page.result(
        "antennas", species=species, canal=canal, year=None if year == EVERY_YEAR else int(year)
    ).fit
    (study,) = fit.table("study").itertuples()
    share = fit.value("least_proportion" if study.is_only_a_bound else "proportion")
    entered = (
        f"of the tagged {in_a_sentence(species)} entered the {canal + ' ' if canal else ''}canal"
    )
    if study.is_only_a_bound:
        page.answer = f"At least {percent(share.lower)} {entered}."
        page.number("Share read", share, percent)
    else:
        page.answer = f"About {percent(share.median)} {entered}."
        page.number("Share entrained", share, percent)
        page.number("Tags that passed", fit.value("tags_passing"), whole)
    page.fact("Tags read", whole(study.read), f"of {whole(study.released)} released")
    page.caution("note", "Dummy tags, survival and the intake's river km are given under Model.")
    page.show(*figures.figures(fit, _flow(page, canal)))
