"""How each of a region's main species stands, for its Overview and its annual report."""

from dataclasses import dataclass

import pandas as pd

from thalweg.components.views.page import Page, Query
from thalweg.components.wording.standings import share
from thalweg.data.problems import plural
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit
from thalweg.models.network.readout import poor_years
from thalweg.models.series.standings import in_trouble, region_status, streams_of, worst_loss
from thalweg.pages.filters.species import commonest_first
from thalweg.pages.trend import region

# So many species are judged. The commonest few are always shown, and the others if they are in trouble.
MOST_JUDGED, MAIN_SPECIES, MOST_SHOWN = 8, 3, 5


def region_page(tables: Tables, query: Query) -> Page:
    own = {key: value for key, value in query.items() if key not in ("first_year", "last_year")}
    return Page(tables, own | {"view": "streams"}).fill(region.streams)


@dataclass(frozen=True)
class Species:
    code: str
    page: Page

    @property
    def fit(self) -> Fit | None:
        return (
            self.page.fits[-1]
            if self.page.fits and not (self.page.error or self.page.waiting_for)
            else None
        )

    @property
    def trouble(self) -> float:
        """Return the greatest share lost in the region or a stream. A poor year alone counts for little."""
        if self.fit is None or not self.fit.converged:
            return 0.0
        return max(worst_loss(self.fit), 0.001 * bool(len(poor_years(self.fit))))

    @property
    def years(self) -> pd.DataFrame:
        return self.fit.table("shared_years") if self.fit else pd.DataFrame()

    @property
    def detail(self) -> str:
        """Say its level, and then its worst stream, its poorest recent year or how widespread it is."""
        assert self.fit is not None
        ratio, streams = region_status(self.fit).ratio, streams_of(self.fit)
        said = [f"{share(ratio).capitalize()} of past."] if ratio is not None else []
        if len(streams) > 1 and len(worst := in_trouble(streams)):
            more = f" and {len(worst) - 1} more" if len(worst) > 1 else ""
            said.append(f"Trouble in {worst['stream'].iloc[0]}{more}")
        elif len(poor := poor_years(self.fit)):
            said.append(
                f"Poor {poor['year'].iloc[0]}"
                + (f" in {name}" if (name := poor["stream"].iloc[0]) else "")
            )
        else:
            places, kind = (self.page.sites[0], "site") if self.page.sites else (streams, "stream")
            held = int((places["level"] != "never found").sum())
            said.append(f"At {held} of {len(places)} {plural(kind, len(places))}")
        return " ".join(said)


def judged_species(tables: Tables, query: Query) -> list[Species]:
    """List the commonest species, and then any other that the link names."""
    first = region_page(tables, query)
    control = next((control for control in first.controls if control.name == "species"), None)
    if control is None:
        return [Species("", first)]
    codes = dict.fromkeys(
        [
            *commonest_first(tables, control.options)[:MOST_JUDGED],
            *({query.get("species", "")} & set(control.options)),
        ]
    )
    # A size that was chosen for one species means nothing for the others.
    others = {key: value for key, value in query.items() if key != "size_class"}
    return [
        Species(
            code,
            first if code == control.value else region_page(tables, others | {"species": code}),
        )
        for code in codes
    ]


def opens_on(species: list[Species], query: Query) -> Species:
    """Return the species that the link names, or else that in most trouble, or else the commonest."""
    named = (each for each in species if each.code == query.get("species"))
    return next(named, max(species, key=lambda each: each.trouble))


def main_species(species: list[Species], chosen: Species | None = None) -> list[Species]:
    main = species[:MAIN_SPECIES]
    others = sorted(species[MAIN_SPECIES:], key=lambda each: (each is not chosen, -each.trouble))
    return [*main, *(each for each in others if each is chosen or each.trouble)][:MOST_SHOWN]
