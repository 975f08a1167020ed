"""The fish that are summarised, with the standards and the abundance fit that they are set against."""

from dataclasses import dataclass

import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, species_name
from thalweg.data.problems import years_in_words
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.cautions import Caution
from thalweg.models.core.result import Fit
from thalweg.models.growth.timing import season_cautions, survey_days
from thalweg.models.summaries.catch import Catch, count_catch
from thalweg.models.summaries.settings import SummariesSettings
from thalweg.models.summaries.standards import Standard, standard_for
from thalweg.models.summaries.weights import estimated_weights

FORK_LENGTHS = (
    "These are fork lengths, and the standards are in total length. So relative weight runs high, "
    "and too few fish reach each PSD length. The total_length_factor setting converts them."
)


@dataclass(frozen=True, eq=False)
class Sample:
    # As in `Catch`. The fish also have `total_mm`, `estimated_g` and whether they are `young`.
    visits: pd.DataFrame
    fish: pd.DataFrame
    every_species: pd.DataFrame
    standard: Standard
    abundance: Fit | None
    settings: SummariesSettings
    # Warnings about the catch, and those that matter only to PSD and relative weight.
    warnings: list[str]
    standard_warnings: list[str]

    def by_visit(self, fish: pd.DataFrame) -> pd.Series:
        """How many of these fish were caught at each visit."""
        return fish.groupby("visit")["count"].sum().reindex(self.visits.index, fill_value=0.0)


def catch_of(tables: Tables, settings: SummariesSettings) -> Catch:
    """At all sites, for settings whose species, season and origin are filled in."""
    sites = tables.table("sites") if "sites" in tables else None
    captures, species = tables.table("captures"), settings.species or ""
    return count_catch(captures, sites, species, settings.season, settings.origin)


def prepare(inputs: Inputs, settings: SummariesSettings) -> Sample:
    whole = catch_of(inputs.tables, settings)
    catch, standard = whole.at_site(settings.site), standard_for(settings)
    fish = catch.fish.assign(
        total_mm=catch.fish["length_mm"] * settings.total_length_factor,
        estimated_g=estimated_weights(whole.fish)[catch.fish.index],
        young=catch.fish["length_mm"] < (settings.young_under_mm or 0),
    )
    return Sample(
        catch.visits,
        fish,
        catch.every_species,
        standard,
        inputs.fits.get("abundance"),
        settings,
        [*catch.warnings, *_unmeasured(fish), *season_cautions(survey_days(fish))],
        _about_standards(standard, settings),
    )


def _unmeasured(fish: pd.DataFrame) -> list[str]:
    blank = fish[fish["length_mm"].isna()]
    if len(blank) in (0, len(fish)):
        return []
    return [
        f"Fish without a length are in the catch, but in no table of sizes: "
        f"{blank['count'].sum():,.0f} in {years_in_words(blank['year'])}."
    ]


def _about_standards(standard: Standard, settings: SummariesSettings) -> list[str]:
    warnings = []
    if settings.standards_of not in (None, settings.species):
        warnings.append(
            f'"{species_name(settings.species)}" is judged by the standards of '
            f"{in_a_sentence(settings.standards_of)}. The standards_of setting chooses."
        )
    has_standard = standard.lengths or standard.weight
    if has_standard and settings.length_type == "fork" and settings.total_length_factor == 1:
        warnings.append(Caution(FORK_LENGTHS, "weighty"))
    return warnings
