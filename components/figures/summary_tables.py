"""The tables of an annual report: worded for print, and as numbers for CSV and Excel."""

from collections.abc import Sequence

import pandas as pd

from thalweg.components.plotting.plot import Listing
from thalweg.components.wording.words import Format, about, percent, whole
from thalweg.data.kinds.species import species_name
from thalweg.models.summaries.measures import FEW_FISH

SMALL, NONE = "*", "–"
MARKS = f"{SMALL} rests on under {FEW_FISH} fish. {NONE} is no value."
MOST_SPECIES = 8
HEADINGS = {
    "catch_per_km": "Catch per km",
    "young_per_km": "Young of the year per km",
    "older_per_km": "Older fish per km",
    "catch_per_hour": "Catch per hour",
    "biomass_kg_km": "Biomass (kg per km)",
    "psd": "PSD",
    "psd_preferred": "PSD preferred",
    "relative_weight": "Relative weight",
}


def one_decimal(value: float) -> str:
    return f"{value:.1f}"


def form_of(quantity: str) -> Format:
    return {"psd": whole, "psd_preferred": whole, "relative_weight": one_decimal}.get(
        quantity, about
    )


def _cells(rows: pd.DataFrame, form: Format, with_limits: bool) -> pd.Series:
    cells = {}
    for row in rows.itertuples():
        cells[row.Index] = form(row.median) + (SMALL if row.small_sample else "")
        if with_limits and row.lower < row.upper:
            cells[row.Index] += f" ({form(row.lower)} to {form(row.upper)})"
    return pd.Series(cells, dtype=object)


def _numbers(heading: str, rows: pd.DataFrame) -> dict[str, pd.Series]:
    # The counts go without the measure's unit, or they would be converted with it.
    name = heading.replace(" (kg per km)", "").replace(" per km", "")
    return {
        heading: rows["median"].round(3),
        f"{heading}: lower": rows["lower"].round(3),
        f"{heading}: upper": rows["upper"].round(3),
        f"{name}: fish": rows["fish"].astype("Int64"),
        f"{name}: small sample": rows["small_sample"].map({True: "yes", False: "no"}),
    }


def _by_year(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """The latest year first."""
    return pd.DataFrame(columns).sort_index(ascending=False).rename_axis("Year").reset_index()


def by_year(
    name: str,
    title: str,
    annual: pd.DataFrame,
    quantities: Sequence[str],
    counted: str = "",
    with_limits: bool = True,
) -> Listing:
    """`counted` heads a column of the fish behind the first quantity."""
    worded: dict[str, pd.Series] = {}
    numbers: dict[str, pd.Series] = {}
    for quantity in quantities:
        if (rows := annual[annual["quantity"] == quantity].set_index("year")).empty:
            continue
        if counted and not worded:
            worded[counted] = rows["fish"].map(whole)
        worded[HEADINGS[quantity]] = _cells(rows, form_of(quantity), with_limits)
        numbers |= _numbers(HEADINGS[quantity], rows)
    limits = "95% intervals are in brackets." if with_limits else "The CSV has the 95% intervals."
    frame = _by_year(worded).fillna(NONE)
    wide = len(worded) > 3
    return Listing(name, title, f"{limits} {MARKS}", frame, wide, _by_year(numbers))


def all_measures(annual: pd.DataFrame) -> Listing:
    """A measure that most years lack, and that never had enough fish, is not worth a column."""
    each = annual.groupby("quantity")["small_sample"]
    scant = each.all() & (each.size() < annual["year"].nunique() / 2)
    quantities = [n for n in HEADINGS if n != "older_per_km" and not scant.get(n, False)]
    return by_year("annual-table", "The survey by year", annual, quantities, with_limits=False)


def species_by_year(shares: pd.DataFrame) -> Listing:
    worded = {"Fish caught": shares.groupby("year")["fish"].first().map(whole)}
    for species in shares["species"].unique()[:MOST_SPECIES]:
        rows = shares[shares["species"] == species].set_index("year")
        worded[species_name(species)] = _cells(rows, percent, with_limits=False)
    numbers = pd.DataFrame(
        {
            "Year": shares["year"],
            "Species caught": shares["species"].map(species_name),
            "Share (%)": (100 * shares["median"]).round(2),
            "Lower": (100 * shares["lower"]).round(2),
            "Upper": (100 * shares["upper"]).round(2),
            "Fish of all species": shares["fish"],
        }
    )
    guide = f"The CSV has every species, and the 95% intervals. {MARKS}"
    return Listing("species-table", "Shares by year", guide, _by_year(worded), True, numbers)


def lengths_by_year(lengths: pd.DataFrame, any_young: bool) -> Listing:
    rows = lengths.set_index("year")
    columns = {"Fish measured": rows["measured"]}
    if any_young:
        columns["Young of the year"] = rows["young"]
    mean = "Mean length of older fish (mm)" if any_young else "Mean length (mm)"
    columns |= {mean: rows["mean_mm"].round(1), "Longest (mm)": rows["longest_mm"]}
    worded = {name: values.map(whole, na_action="ignore") for name, values in columns.items()}
    few = rows["measured"] - rows["young"] < FEW_FISH
    worded[mean] = worded[mean].dropna().astype(str) + few.map({True: SMALL, False: ""})
    frame = _by_year(worded).astype(object).fillna(NONE)
    return Listing("lengths-table", "Lengths by year", MARKS, frame, True, _by_year(columns))


def length_frequency(bins: pd.DataFrame) -> Listing:
    counts = bins.pivot(index="from_mm", columns="year", values="count").fillna(0).astype(int)
    frame = counts.iloc[:, ::-1].rename(columns=str).rename_axis(columns=None)
    frame = frame.rename_axis("From length (mm)").reset_index()
    if (frame["From length (mm)"] % 1 == 0).all():
        frame = frame.astype(int)
    guide = "The fish in each bin of length. A bin with no fish in any year has no row."
    return Listing("length-frequency-table", "Length-frequency table", guide, frame, wide=True)
