"""A district's years, its sites and its visits, from a fit of `network`."""

import pandas as pd

from thalweg.components.figures import streams
from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import GREY, species_colour
from thalweg.components.wording.standings import against_its_past
from thalweg.components.wording.words import about, chance, whole
from thalweg.data.kinds.species import species_name
from thalweg.models.core.result import Fit
from thalweg.models.network import readout

# By the column of a visit's value, its heading. Pages lead with the first that most visits have.
MEASURES = {
    "per_100m2": "Fish per 100 m²",
    "per_km": "Fish per km",
    "first_pass": "First-pass catch",
    "per_minute": "Catch per minute",
    "caught": "Fish caught",
}
BIOMASS = {"kg_per_ha": "Biomass (kg per ha)"}
LENGTH_STEP_MM = 10


def figures(fit: Fit) -> list[Exhibit]:
    visits = fit.table("visits")
    return [
        year_index(fit),
        site_table(readout.sites_of(fit), measure_of(visits)),
        visit_table(visits),
        occupancy(fit),
        *streams.figures(fit)[:1],
    ]


def measure_of(visits: pd.DataFrame) -> str:
    """Return the column in which these visits are best shown."""
    known = visits.reindex(columns=list(MEASURES)).notna().mean()
    most = known.drop("caught").max()
    return str((known >= most / 2).idxmax()) if most else "caught"


def year_index(fit: Fit, stream: str = "") -> Plot:
    guide = (
        f"{MEDIANS} Adjusted for which sites were fished in each year. The fit draws an extreme year "
        "towards the others, and the plain figure does not."
    )
    axis = Axis("Share of the usual year", "percent")
    title = f"{species_name(fit.settings['species'])} at the same sites: {stream or 'all streams'}"
    plot, rows = Plot("year-index", title, guide, YEAR, axis), readout.year_index(fit, stream)
    plot.estimates("Fitted", rows["year"], rows, colour=species_colour(fit.settings["species"]))
    plot.add("points", "Plain", rows["year"], rows["plain"], colour=GREY, light=True, dodge=0.15)
    plot.level("Usual", 1, light=True)
    return plot


def occupancy(fit: Fit) -> Plot:
    axis = Axis("Sites that held them", "percent", limits=(0, 1.03))
    guide = f"{MEDIANS} It is of the sites that were fished in each year."
    plot = Plot("occupancy", "How widespread?", guide, YEAR, axis)
    rows = fit.estimates.query("quantity == 'occupancy'")
    plot.estimates("Share", rows["year"], rows, colour=species_colour(fit.settings["species"]))
    return plot


def _worded(rows: pd.DataFrame, name: str) -> pd.Series:
    """Word a column with any limits. Counts are whole."""
    form = whole if name in ("fish", "caught", "first_pass", "carle_strub") else about
    said = rows[name].astype(float).map(form, na_action="ignore").astype(object).fillna("")
    if f"{name}_lower" not in rows:
        return said
    lower, upper = (rows[f"{name}_{end}"].map(form) for end in ("lower", "upper"))
    return said.mask(said != "", said + " (" + lower.astype(str) + " to " + upper.astype(str) + ")")


def _with_chance(rows: pd.DataFrame, name: str) -> pd.Series:
    is_graded = (rows[name] == rows["grade"]) & rows["grade_chance"].notna()
    return rows[name].mask(
        is_graded, rows[name] + " (" + rows["grade_chance"].map(chance).astype(str) + ")"
    )


def _without_blank_columns(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def visit_table(visits: pd.DataFrame) -> Listing:
    rows = visits.sort_values(["year", "stream", "name"], ascending=[False, True, True])
    words = rows[["year", "stream", "name"]].set_axis(["Year", "Stream", "Site"], axis=1)
    numbers = words.assign(**{"Site ID": rows["site"], "Passes": rows["passes"]})
    timed = rows["caught"].map(whole).astype(str) + " (timed)"
    words["Catch by pass"] = numbers["Catch by pass"] = rows["by_pass"].mask(
        rows["passes"].isna(), timed
    )
    named = {"carle_strub": "Carle-Strub", "fish": "Fish"} | MEASURES | BIOMASS
    for name, heading in named.items():
        numbers[heading] = rows[name].astype(float).round(3)
        if f"{name}_lower" in rows:
            for end in ("lower", "upper"):
                numbers[f"{heading}: {end}"] = rows[f"{name}_{end}"].round(3)
        if name not in ("first_pass", "caught"):
            words[heading] = _worded(
                rows.drop(columns=["kg_per_ha_lower", "kg_per_ha_upper"]), name
            )
    words["Grade"], numbers["Grade"] = _with_chance(rows, "grade"), rows["grade"]
    numbers["Chance of that grade (%)"] = (100 * rows["grade_chance"]).round()
    guide = (
        f"{MEDIANS} These are the visits as they were, and are not adjusted. A single pass takes its "
        "chance of capture from the visits of several. Carle-Strub is the textbook estimate for those."
    )
    return Listing(
        "visits",
        "Every visit",
        guide,
        _without_blank_columns(words),
        True,
        _without_blank_columns(numbers),
    )


def site_table(sites: pd.DataFrame, measure: str) -> Listing:
    named = {"name": "Site", "stream": "Stream", "standing": "Standing", "graded_in": "Year"}
    words = sites[list(named)].rename(columns=named)
    numbers = words.assign(**{"Site ID": sites["site"], "Grade": sites["grade"]})
    words["Standing"] = _with_chance(sites, "standing")
    numbers["Chance of that grade (%)"] = (100 * sites["grade_chance"]).round()
    words[MEASURES[measure]] = _worded(sites, measure)
    numbers[MEASURES[measure]] = sites[measure].astype(float).round(3)
    words["Against its past"] = numbers["Against its past"] = list(
        map(against_its_past, sites.itertuples())
    )
    guide = (
        "A site stands by the grade of its latest visit, given with its chance, unless its own past shows "
        "trouble. Without grades of your own, it is ranked among the sites that hold the species."
    )
    return Listing(
        "sites", "The sites, worst first", guide, _without_blank_columns(words), True, numbers
    )


def raw_catches(sites: pd.DataFrame) -> Listing:
    named = {"name": "Site", "stream": "Stream", "year": "Year", "caught": "Fish caught"}
    frame = sites[list(named)].astype({"caught": int}).rename(columns=named)
    return Listing("catches", "The latest catches", "As counted, before any fit.", frame, True)


def one_site(fit: Fit, visits: pd.DataFrame) -> Plot:
    """Draw one site's visits."""
    measure = measure_of(visits)
    rows = visits.dropna(subset=measure)
    title = f"{species_name(fit.settings['species'])} at {visits['name'].iloc[-1]}"
    plot = Plot("site", title, f"Each visit. {MEDIANS}", YEAR, Axis(MEASURES[measure]))
    limits = [rows[name] for name in (f"{measure}_lower", f"{measure}_upper") if name in rows]
    colour = species_colour(fit.settings["species"])
    plot.add("points", "Visit", rows["year"], rows[measure].astype(float), *limits, colour=colour)
    return plot


def species_table(catches: pd.DataFrame) -> Listing:
    """List a site's catch, which is given by species and year."""
    frame = catches.rename(index=species_name, columns=str).rename_axis(
        index="Species", columns=None
    )
    guide = "Fish caught on all passes."
    return Listing("site-species", "Every species here", guide, frame.reset_index())


def lengths(fish: pd.DataFrame, species: str) -> list[Plot]:
    """Draw the lengths of a site's latest fish, if any were measured."""
    if (fish := fish.dropna(subset="length_mm")).empty:
        return []
    fish = fish[fish["year"] == fish["year"].max()]
    middles = (fish["length_mm"] // LENGTH_STEP_MM + 0.5) * LENGTH_STEP_MM
    counts = fish["count"].fillna(1).groupby(middles).sum()
    title, axes = f"Lengths in {fish['year'].iloc[0]}", (Axis("Length (mm)"), Axis("Fish"))
    plot = Plot("site-lengths", title, "The fish that were measured.", *axes)
    plot.add("bars", "Fish", counts.index, counts.astype(float), colour=species_colour(species))
    return [plot]
