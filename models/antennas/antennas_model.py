"""The tag study's posterior. It is exact, since the efficiencies and the share can be summed out."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import betainc, betaincinv, betaln, gammaln, softmax

from thalweg.models.antennas.antennas import TagStudy
from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, interval_frame, labelled
from thalweg.models.core.cautions import Caution
from thalweg.models.core.draws import Draws

# The share's prior is Beta(SHARE_PRIOR, 1).
SHARE_PRIOR = 0.5
GROUPS, FEW_READ_TWICE = 4, 5


def _efficiency_shapes(study: TagStudy, passing: Floats) -> tuple[Floats, Floats]:
    """Return the beta posterior of each array's efficiency, by the number of tags that passed."""
    read, sent, sent_read = (
        study.arrays[name].to_numpy(float) for name in ("read", "sent", "sent_read")
    )
    return 1 + read + sent_read, 1 + passing[:, None] - read + sent - sent_read


def chances_of_passing(study: TagStudy) -> tuple[Floats, Floats]:
    """Return each number of tags that could have passed, and its posterior chance."""
    released = len(study.fish)
    passing = np.arange(study.read, released + 1.0)
    went, stayed = passing + SHARE_PRIOR, released - passing + 1
    log_chance = betaln(went, stayed) + np.log(
        betainc(went, stayed, study.settings.survival).clip(1e-300)
    )
    log_chance -= gammaln(stayed) + gammaln(passing - study.read + 1)
    return passing, softmax(log_chance + betaln(*_efficiency_shapes(study, passing)).sum(axis=1))


def _share(
    tags: Floats, released: Floats | int, survival: float, rng: np.random.Generator
) -> Floats:
    """Draw the share, given so many tags of those released. Chance decided which fish went."""
    shapes = tags + SHARE_PRIOR, released - tags + 1
    below = betainc(*shapes, survival) * rng.random(tags.shape)
    return np.asarray(np.where(below > 0, betaincinv(*shapes, below) / survival, 1.0))


def _by_group(
    study: TagStudy, values: pd.Series, read_at_all: Floats, rng: np.random.Generator
) -> pd.DataFrame:
    """Return the share in each quarter of the fish, by a measure such as their length."""
    if values.nunique() < 2:
        return interval_frame(np.zeros((1, 0)), value=[], released=[])
    group = values if values.nunique() <= 2 * GROUPS else pd.qcut(values, GROUPS, duplicates="drop")
    read = study.fish["first_read"].groupby(group, observed=True).agg(["count", "size"])
    tags = np.tile(read["count"].to_numpy(float), (len(read_at_all), 1))
    shares = (
        _share(tags, read["size"].to_numpy(), study.settings.survival, rng) / read_at_all[:, None]
    )
    middles = values.groupby(group, observed=True).median().to_numpy()
    return interval_frame(shares.clip(max=1), value=middles, released=read["size"].to_numpy())


def estimate(study: TagStudy, draws: Draws) -> Summary:
    rng, like, fish, survival = draws.rng, draws.empty(), study.fish, study.settings.survival
    possible, chances = chances_of_passing(study)
    passing = rng.choice(possible, draws.count, p=chances)
    efficiency = rng.beta(*_efficiency_shapes(study, passing))
    posterior = xr.Dataset(
        {
            "proportion": labelled(_share(passing, len(fish), survival, rng), like),
            "least_proportion": labelled(
                _share(np.full(draws.count, float(study.read)), len(fish), survival, rng), like
            ),
            "tags_passing": labelled(passing, like),
            "efficiency": labelled(efficiency, like, array=list(study.arrays.index)),
        }
    )
    read_at_all = (
        np.ones(draws.count) if study.is_only_a_bound else 1 - (1 - efficiency).prod(axis=1)
    )
    intake, twice = study.settings.intake_km, int(study.arrays["read"].sum()) - study.read
    days = fish["first_read"].dt.strftime("%Y-%m-%d").value_counts().sort_index()
    counts = {
        "released": len(fish),
        "read": study.read,
        "read_again": twice,
        "is_only_a_bound": study.is_only_a_bound,
    }
    tables = {
        "study": pd.DataFrame([counts]),
        "arrays": study.arrays.rename_axis("array").reset_index(),
        "entries": pd.DataFrame({"date": days.index, "fish": days.to_numpy()}),
        "by_size": _by_group(study, fish["length_mm"], read_at_all, rng),
        "by_distance": _by_group(
            study,
            fish["river_km"] if intake is None else (fish["river_km"] - intake).abs(),
            read_at_all,
            rng,
        ),
    }
    warnings = list(study.warnings)
    if 0 < twice < FEW_READ_TWICE and not study.arrays["sent"].any():
        warnings.append(
            Caution(
                f"The efficiency rests on few tags read twice ({twice}). Dummy tags would fix it better.",
                "weighty",
            )
        )
    return Summary(posterior, {}, tables, warnings)
