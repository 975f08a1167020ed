"""Fish entrained in a season, from repeated estimates of those in the canal (Entrainment 5.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.settings import Settings, Species, setting

MIN_SURVEYS, MIN_TAGGED = 4, 2
Z95 = 1.96


class AucSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    canal: str | None = setting(None, "Canal", "Where the table holds several", "filter")
    year: int | None = setting(None, "Year", "The latest by default", "filter")
    total_prior_sd: float = setting(
        3.0, "Total: prior SD", "Log scale, around a rough estimate", "priors", gt=0
    )


@dataclass(frozen=True)
class CanalStudy:
    # date, day (of the year), abundance, log_sd
    surveys: pd.DataFrame
    residence_days: Floats
    settings: AucSettings
    warnings: list[str]

    @property
    def fewest_fish(self) -> float:
        """The most fish known to be in the canal on one day: a count, or an estimate's lower limit."""
        return float((self.surveys["abundance"] * np.exp(-Z95 * self.surveys["log_sd"])).max())


def _own(frame: pd.DataFrame, settings: AucSettings) -> pd.DataFrame:
    rows = of_species(frame, settings.species)
    return rows[rows["canal"].str.casefold().isin(["", (settings.canal or "").casefold()])]


def resolve(given: Given, settings: AucSettings) -> AucSettings:
    table = given.use("canal_surveys", "residence")
    species = pick_species(table, settings.species)
    canal = pick(table, "canal", settings.canal, of_species(table.frame, species)["canal"].unique())
    settings = settings.but(species=species, canal=canal)
    return settings.but(
        year=settings.year or int(_own(table.frame, settings)["date"].dt.year.max())
    )


def prepare(inputs: Inputs, settings: AucSettings) -> CanalStudy:
    table, stays = inputs.tables.table("canal_surveys"), inputs.tables.table("residence")
    rows = _own(table.frame, settings).dropna(subset="abundance").sort_values("date")
    rows, days = rows[rows["date"].dt.year == settings.year], _own(stays.frame, settings)["days"]
    if len(rows) < MIN_SURVEYS or not rows["abundance"].any():
        raise table.error(
            f"an arrival curve needs four surveys in {settings.year}, some with fish.",
            "date",
            rows.index,
        )
    if len(days) < MIN_TAGGED:
        raise stays.error(
            "residence time needs at least two fish of this species.", "days", days.index
        )
    cv = rows["cv"].fillna(rows["sd"] / rows["abundance"].clip(lower=1)).fillna(0)
    surveys = rows[["date", "abundance"]].assign(
        day=rows["date"].dt.day_of_year, log_sd=np.sqrt(np.log1p(cv**2))
    )
    warnings = []
    if rows["abundance"].iloc[[0, -1]].max() > 0.5 * rows["abundance"].max():
        warnings.append(
            "The surveys miss the start or end of the run, so the curve's shape sets that part."
        )
    return CanalStudy(surveys, days.to_numpy(float), settings, warnings)


CANAL_AUC = Analysis(
    name="canal-auc",
    title="Within-canal estimate",
    version=2,
    settings=AucSettings,
    tables="canal_surveys and residence",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.entrainment.canal_auc_model",
    quantities={
        "total": "Fish entrained in the season",
        "peak_day": "Day of the year when most arrive",
        "spread_days": "SD of arrival (days)",
        "residence_days": "Mean residence (days)",
        "sigma": "Variation about the curve (log scale)",
    },
    headline=("total", "residence_days"),
    method=Method(
        "A normal arrival curve and a residence time were fitted together to repeated estimates "
        "of the fish present in the canal, and to the stays of tagged fish.",
        r"""
$$N_t = E\,\left[\Phi\left(\frac{t - m}{s}\right) - \Phi\left(\frac{t - r - m}{s}\right)\right]$$

$$\log(\hat N_t + 1) \sim \text{Normal}\left(\log(N_t + 1), \sqrt{s_t^2 + \sigma^2}\right)$$

$E$ is the season's total and $r$ the mean of the gamma-distributed stays. $E$ is at least the most
fish known to be in the canal on one day.
""",
        (
            "Fish arrive in one pulse, shaped like a normal curve.",
            "Residence time is short against the pulse, and the same all season.",
            "The tagged fish stay as long as the others.",
        ),
        "Korman 2024, Predicting Entrainment of Bow River Sportfish Populations, section 5.2",
    ),
)
