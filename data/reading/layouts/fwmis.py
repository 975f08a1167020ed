"""Alberta's FWMIS export and load form. Each yields both `captures` and `sites`."""

from collections.abc import Mapping

import pandas as pd

from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.dates import parse_date
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import HEADER_WITHIN_ROWS, Block
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, having, sheet_below, stacked
from thalweg.data.reading.numbers import parse_number, proven_mark

_MEASURES = {
    "Fork Length (mm)": "",
    "Total Length (mm)": "",
    "Weight (g)": "weight_g",
}


def export(grid: Grid, choices: Choices) -> list[Block]:
    """`Total Count of Species by SurveyID` repeats on every row, so it is not read."""
    if not (
        sheet := find_sheet(grid, having("Activity Date", "Species Code", "Project Location ID"))
    ):
        return []
    _keep_electrofishing(sheet, sheet.column("Survey Type"))
    meanings = {
        "Activity Date": "date",
        "Project Location ID": "site",
        "Pass Number": "pass",
        "Species Code": "species",
        "Captured Count": "count",
        "Age": "age",
        "Gender": "sex",
    } | _MEASURES
    rows = pd.DataFrame({heading: sheet.column(heading) for heading in (*meanings, "Distance (m)")})
    return _both(sheet, meanings, rows[rows["Species Code"] != ""], rows)


def load_form(grid: Grid, choices: Choices) -> list[Block]:
    """The header stands above a row of field codes. A survey's details are on its first row."""
    top = grid.cells.head(HEADER_WITHIN_ROWS).to_numpy().tolist()
    coded = [
        i
        for i, row in enumerate(top)
        if i and any("SURVEYTYPE" in cell.upper() and "." in cell for cell in row)
    ]
    if not coded:
        return []
    # The headings carry hints in brackets and capitals, which vary between versions of the form.
    headings = [h.split("(DD")[0].split("(Y/N")[0].strip() for h in top[coded[0] - 1]]
    sheet = sheet_below(grid, coded[0] + 1, headings)
    species = sheet.positions("Species Code")
    if not species or sheet.rows.empty or not sheet.positions("Distance (m)"):
        return []
    starts = (sheet.column("Survey Type Code") != "") | (sheet.column("Start Date") != "")

    def of_survey(*names: str) -> pd.Series:
        return sheet.column(*names).groupby(starts.cumsum()).transform("first")

    details = pd.DataFrame(
        {
            "Start Date": of_survey("Start Date"),
            "Location #": of_survey("Location #", "Site #"),
            "Pass Number": of_survey("Pass Number"),
            "Distance (m)": of_survey("Distance (m)"),
        }
    )
    _keep_electrofishing(sheet, of_survey("Survey Type Code"))
    details, rows = details.loc[sheet.rows.index], sheet.rows
    first_time = sheet.column("Initial Captured").str.upper()
    measured = {
        "Species Code": rows[species[-1]],
        "Tag Number": sheet.column("Tag Number"),
        "Recapture": first_time.map({"N": "yes", "Y": "no"}).fillna(""),
        "Age (yr)": sheet.column("Age (yr)"),
        "Sex": rows[sheet.positions("Sex")[-1]] if sheet.positions("Sex") else "",
    } | {heading: sheet.column(heading) for heading in _MEASURES}
    counted = {"Species Code": rows[species[0]], "Captured Count": sheet.column("Captured Count")}
    fish = stacked(
        [details.assign(**measured), details.assign(**counted)[: len(rows) * (len(species) > 1)]]
    )
    names = {
        "Start Date": "date",
        "Location #": "site",
        "Pass Number": "pass",
        "Species Code": "species",
    }
    names |= {
        "Captured Count": "count",
        "Tag Number": "tag",
        "Recapture": "recapture",
        "Age (yr)": "age",
    }
    return _both(
        sheet, names | {"Sex": "sex"} | _MEASURES, fish[fish["Species Code"] != ""], details
    )


def _keep_electrofishing(sheet: Sheet, survey_type: pd.Series) -> None:
    other = (survey_type != "") & ~survey_type.map(plain).str.contains("electr")
    if other.any() and not other.all():
        message = "left out: these surveys are not electrofishing."
        sheet.block.report(message, rows=sheet.rows.index[other], severity="warning")
        sheet.block.rows = sheet.rows[~other]


def _both(
    sheet: Sheet, meanings: Mapping[str, str], fish: pd.DataFrame, passes: pd.DataFrame
) -> list[Block]:
    """`passes` has a row for every pass, with fish or without. Its first columns are date and site."""
    captures = sheet.as_block("captures", {h: (ours, fish[h]) for h, ours in meanings.items()})
    date, site = list(meanings)[:2]
    years = {
        text: parse_date(text, "dmy") or parse_date(text, "mdy") for text in passes[date].unique()
    }
    passes = passes.assign(
        year=passes[date].map({t: str(d.year) if d else "" for t, d in years.items()})
    )
    mark = proven_mark(passes["Distance (m)"].unique()) or "."

    def largest(texts: pd.Series) -> str:
        return str(max(texts.unique(), key=lambda text: parse_number(text, mark) or 0))

    visits = (
        passes[passes["year"] != ""].assign(row=lambda rows: rows.index).groupby(["year", site])
    )
    sites = visits.agg(
        row=("row", "first"), metres=("Distance (m)", largest), passes=("Pass Number", largest)
    )
    sites = sites.reset_index().set_index("row").sort_index()
    measured = sites[sites["metres"] != ""]
    columns = {
        "Year": ("year", measured["year"]),
        site: ("site", measured[site]),
        "Distance (m)": ("length_km:m", measured["metres"]),
        "Passes": ("passes", measured["passes"]),
    }
    if len(measured) < len(sites):
        message = "no distance is given, so the site is not in the sites table."
        captures.report(message, "Distance (m)", sites.index.difference(measured.index), "warning")
    visited = sheet.as_block("sites", columns)
    visited.problems = []
    return [captures, visited] if len(measured) else [captures]
