"""The data as they are, for while their fit runs."""

import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Listing, Plot
from thalweg.components.plotting.theme import INK
from thalweg.components.wording.words import capital
from thalweg.data.kinds import in_words
from thalweg.data.kinds.species import of_species
from thalweg.data.tables.tables import Table
from thalweg.models.survey.textbook import LIMITS

NAME, UNTIL = "meanwhile", "Until the model is fitted."
MOST_DOTS, MOST_ROWS = 1500, 12


def textbook(rows: pd.DataFrame) -> Plot:
    guide = f"{UNTIL} With 95% intervals, at the sites that allow one."
    plot = Plot(NAME, "The textbook estimate", guide, YEAR, Axis("Fish per km"))
    plot.add("points", "Textbook", rows["year"], *rows[LIMITS].T.to_numpy(), colour=INK, light=True)
    return plot


def annual(rows: pd.DataFrame, unit: str) -> Plot:
    plot = Plot(NAME, "The annual estimates", UNTIL, YEAR, Axis(capital(unit)))
    plot.add(
        "points",
        "Estimate",
        rows["year"],
        rows["density"],
        rows["lower"],
        rows["upper"],
        colour=INK,
    )
    return plot


def broods(rows: pd.DataFrame) -> Plot:
    plot = Plot(NAME, "Recruits against spawners", UNTIL, Axis("Spawners"), Axis("Recruits"))
    plot.add("points", "Brood year", rows["spawners"], rows["recruits"], colour=INK)
    return plot


def fish(captures: pd.DataFrame, species: str, weighed: bool) -> Plot:
    """Weight against length; or length against age, or failing that against year."""
    rows = of_species(captures, species)
    age = rows["otolith_age"].fillna(rows["age"]).fillna(rows["scale_age"])
    length = Axis("Length (mm)"), rows["length_mm"]
    against = (Axis("Age (years)"), age) if age.notna().any() else (YEAR, rows["year"])
    (across, x), (up, y) = (
        (length, (Axis("Weight (g)"), rows["weight_g"])) if weighed else (against, length)
    )
    dots = pd.DataFrame({"x": x, "y": y}).dropna().drop_duplicates()
    dots = dots.iloc[:: len(dots) // MOST_DOTS + 1]
    plot = Plot(NAME, "The fish as measured", UNTIL, across, up)
    if len(dots):
        plot.add("dots", "Fish", dots["x"], dots["y"], colour=INK)
    return plot


def first_rows(table: Table) -> Listing:
    rows = table.frame.head(MOST_ROWS).replace("", None).dropna(axis="columns", how="all")
    guide = f"{UNTIL} The first of {len(table.frame):,} rows."
    return Listing(NAME, capital(in_words(table.kind)), guide, rows, wide=True)
