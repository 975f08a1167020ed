"""Fish after a change against before it, over the same at the places that it did not touch."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, listed, plural
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.tables import Table
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick
from thalweg.models.core.cautions import Caution
from thalweg.models.core.settings import setting
from thalweg.models.series.by_place import as_one_place, by_site, with_normal_errors
from thalweg.models.series.scope import RegionSettings, doubtful_surveys, resolve_scope
from thalweg.models.series.sources import INDEX, is_index

MORE, FEWER, CANNOT_TELL = "more", "fewer", "cannot tell"
LEAST_YEARS = 3
# Beyond this share of surveys that found none, the size of a ratio says little.
MANY_ZEROS = 0.2
NO_CONTROL = (
    "With no control, this cannot be told from a run of good or poor years. Sites that the change did "
    "not touch, surveyed in the same years, would tell them apart."
)


class BeforeAfterSettings(RegionSettings):
    change: str | None = setting(None, "Change", "One that the changes table names", "filter")


@dataclass(frozen=True)
class Study:
    change: str
    # By place and year: log_mean, log_sd and `since`, the place's year of change. A control's is NaN.
    rows: pd.DataFrame
    # In words.
    treated: list[str]
    controls: list[str]
    warnings: list[str]

    @property
    def year(self) -> int:
        return int(self.rows["since"].min())


def earliest_first(changes: Table) -> list[str]:
    """The earliest is the likeliest to have surveys after it."""
    return list(changes.frame.sort_values("year", kind="stable")["change"].unique())


def resolve(given: Given, settings: BeforeAfterSettings) -> BeforeAfterSettings:
    settings, changes = resolve_scope(given, settings), given.use("changes")
    return settings.but(change=pick(changes, "change", settings.change, earliest_first(changes)))


def _touched(sites: pd.DataFrame, stream: str, site: str) -> pd.Series:
    """Whether each row is at the place that a change names. With no name, all are."""
    inside = pd.Series(True, sites.index)
    if stream and sites["stream"].any():
        inside = sites["stream"].map(folded) == folded(stream)
    if not site:
        return inside
    for names in ([site], re.split("[,;]", site)):
        for column in ("site", "reach"):
            own = sites[column].map(folded).where(inside)
            if set(wanted := list(map(folded, names))) <= set(own):
                return own.isin(wanted)
    return inside & False


def _first_years(sites: pd.DataFrame, changes: pd.DataFrame) -> pd.Series:
    """For each row, the first year of any of these changes at its site, or NaN."""
    places = sites[["stream", "site", "reach"]].drop_duplicates()
    since = pd.Series(np.nan, places.index)
    for change in changes.itertuples():
        touched = _touched(places, change.stream, change.site)
        since = since.mask(touched & ~(since < change.year), float(change.year))
    by_row = sites[places.columns].merge(places.assign(since=since), how="left")
    return by_row["since"].set_axis(sites.index)


def _check_places(sites: pd.DataFrame, table: Table, own: pd.DataFrame) -> list[str]:
    """Refuses a name that could be several sites', and warns of one that is none's."""
    places, unknown = sites[["stream", "site", "reach"]].drop_duplicates(), {}
    for change in own.itertuples():
        named = places[_touched(places, change.stream, change.site)]
        if named.empty:
            unknown[change.Index] = f"“{': '.join(filter(None, [change.stream, change.site]))}”"
        elif change.site and named["site"].duplicated().any() and named["stream"].nunique() > 1:
            streams = listed(named["stream"].unique())
            message = f'{streams} each have a site "{change.site}". Name its stream too.'
            raise table.error(message, "site", [change.Index])
    problem = f"no survey of these fish in these years is at {listed(unknown.values(), last='or')}"
    if len(unknown) == len(own):
        raise table.error(f"{problem}, only at {listed(_names(sites), 12)}.", rows=unknown)
    advice = "If that is another spelling, a treated place is counted among the controls."
    return (
        [Caution(f"The change names a place that is not found: {problem}. {advice}", "weighty")]
        if unknown
        else []
    )


def _names(sites: pd.DataFrame) -> list[str]:
    stream = sites["stream"] if sites["stream"].nunique() > 1 else ""
    return list((stream + ": " + sites["site"]).str.strip(": ").replace("", "the river").unique())


def _without_other_changes(
    sites: pd.DataFrame, others: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """A control is one only until something else is done to it."""
    warnings, treated = list[str](), sites["since"].notna()
    first_survey = sites.groupby(["stream", "site"])["year"].transform("min")
    spoiled = pd.Series(False, sites.index)
    for name, rows in others.groupby("change", sort=False):
        since = _first_years(sites, rows)
        # One that came everywhere at once is part of the years that the controls share.
        if since.notna().all() and since.nunique() == 1 and not treated.all():
            continue
        after = (sites["year"] >= since) & (since > first_survey)
        if (after & treated).any():
            words = f"“{name}” touched the same places, so its effect is mixed with this one."
            warnings.append(Caution(words, "weighty"))
        if (after & ~treated).any():
            spoiled |= after & ~treated
            places = listed(_in_words(sites[after & ~treated], sites))
            warnings.append(f"After “{name}”, these are no longer used as controls: {places}.")
    return sites[~spoiled], warnings


def _usable(sites: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The sites that found fish and, if treated, were surveyed both before and after."""
    by_site = sites.groupby(["stream", "site"])
    first, last = by_site["year"].transform("min"), by_site["year"].transform("max")
    unfit = {
        "they never found any of these fish": by_site["none_found"].transform("all"),
        "they were not surveyed both before and after": (first >= sites["since"])
        | (last < sites["since"]),
    }
    warnings = [
        f"Left out, since {why}: {listed(_in_words(sites[rows], sites))}."
        for why, rows in unfit.items()
        if rows.any()
    ]
    usable = sites[~np.any(list(unfit.values()), axis=0) & (first < last)]
    if usable["since"].isna().all():
        treated = sites[sites["since"].notna()]
        if treated["none_found"].all():
            raise InputError("No survey of the places that it touched has found any of these fish.")
        raise InputError(
            "This needs a place with some of these fish, surveyed both before the change and after it. "
            f"The change came in {treated['since'].min():.0f}, and its places were surveyed from "
            f"{treated['year'].min()} to {treated['year'].max()}."
        )
    return usable, warnings


def _with_controls_beside(sites: pd.DataFrame) -> pd.DataFrame:
    """Controls are of use only if they were surveyed in treated years both before and after."""
    treated, controls = sites[sites["since"].notna()], sites[sites["since"].isna()]
    after = treated["year"] >= treated["since"]
    spans = controls.groupby(["stream", "site"])["year"].agg(set)
    before_years, after_years = set(treated["year"][~after]), set(treated["year"][after])
    if any(years & before_years and years & after_years for years in spans):
        return sites
    return treated


def _as_places(sites: pd.DataFrame) -> pd.DataFrame:
    """In a region, the sites of a stream rise and fall together, and so count as one place."""
    if sites["since"].notna().all():
        keys = ["since"]
    elif sites["stream"].nunique() > 1:
        keys = ["stream", "since"]
    else:
        keys = ["site", "since"]
    groups = (rows for _, rows in sites.groupby(keys, dropna=False))
    places = [as_one_place(rows).assign(since=rows["since"].iloc[0]) for rows in groups]
    return pd.concat(rows.assign(place=number) for number, rows in enumerate(places))


def _in_words(sites: pd.DataFrame, every: pd.DataFrame) -> list[str]:
    """A stream's name stands for its sites, if they are all among these."""
    if every["stream"].nunique() == 1:
        return _names(sites)
    whole = sites.groupby("stream")["site"].nunique().eq(every.groupby("stream")["site"].nunique())
    site = sites["site"].mask(sites["stream"].map(whole).astype(bool), "")
    return list((sites["stream"] + ": " + site).str.strip(": ").unique())


def prepare(inputs: Inputs, settings: BeforeAfterSettings) -> Study:
    table, every = inputs.tables.table("changes"), by_site(inputs, settings)
    own = table.frame["change"].str.casefold() == str(settings.change).casefold()
    warnings = _check_places(every, table, table.frame[own])
    sites = every.assign(since=_first_years(every, table.frame[own]))
    sites, of_others = _without_other_changes(sites, table.frame[~own])
    sites, left_out = _usable(sites)
    sites = _with_controls_beside(sites)
    sites = with_normal_errors(sites, apart=sites["year"] >= sites["since"])
    treated = sites["since"].notna()
    if (years := sites.loc[treated, "year"].nunique()) < LEAST_YEARS:
        raise InputError(
            f"This needs three years of surveys, and has {years} {plural('year', years)}."
        )
    if treated.all():
        warnings.append(Caution(NO_CONTROL, "weighty"))
    if sites["none_found"].groupby(treated).mean().max() > MANY_ZEROS:
        words = "Many surveys found none, so the size of the change is rough."
        warnings.append(Caution(words, "weighty"))
    warnings += [*of_others, *left_out]
    warnings += doubtful_surveys(inputs) if every["stream"].nunique() > 1 else []
    warnings += [INDEX] if is_index(settings.abundance_source, settings.unit) else []
    return Study(
        str(settings.change),
        _as_places(sites).reset_index(drop=True),
        _in_words(sites[treated], every),
        _in_words(sites[~treated], every),
        warnings,
    )


BEFORE_AFTER = Analysis(
    name="before-after",
    title="Before and after",
    version=2,
    settings=BeforeAfterSettings,
    tables="those of the trend, with changes",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.before_after.before_after_model",
    needs_sampler=False,
    is_regional=True,
    quantities={
        "effect_ratio": "Fish after the change against before, over the same at the controls",
        "smallest_ratio": "The smallest such ratio that had an 80% chance of being shown",
        "earlier_drift": "How fast treated places drew away from the controls beforehand (log scale, per year)",
    },
    headline=("effect_ratio",),
    method=Method(
        "Log abundance at the treated places was compared before and after the change, less the same at "
        "the controls. Each place had a level of its own and a random walk of its own, and all shared good "
        "and poor years. Repeated samples of one site in one year counted as one year.",
        r"""
For place $i$, which the change touched from year $\tau_i$ on:

$$\log \hat D_{i,y} = a_i + b_y + \delta\,[y \ge \tau_i] + \epsilon_{i,y} + \text{error}_{i,y}$$

The ratio is $e^\delta$. A place's own departures $\epsilon$ have an SD $\sigma$ from year to year, which
may differ at the treated places. They are a random walk, a yearly departure
and a steady drift. The treated places may also swing together, as the sites of one reach do.
Every such mixture is weighed by how well it fits. With no control, $b_y$ is left out.
""",
        (
            "Without the change, the treated places would have shared the controls' good and poor years.",
            "The change took full effect in its first year, and did not reach the controls.",
            "The places were not chosen for being unusually poor just before the change.",
            "The change did not make the fish easier or harder to count.",
        ),
        "the before-after control-impact design, as in Stewart-Oaten, Murdoch and Parker 1986",
    ),
)
