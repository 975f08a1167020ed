"""The tables that `thalweg fit` writes for some analyses, beside the files of every fit."""

import pandas as pd

from thalweg.models.core.result import Fit
from thalweg.models.fitting.request import Request
from thalweg.models.network import each_visit
from thalweg.models.series import status
from thalweg.models.survey import textbook

# By analysis: the table that it writes as a file, and that table's public columns.
_OWN_FILES = {
    "drivers": ("drivers", ["covariate", "lag", "verdict", "years"]),
    "before-after": ("before_after", ["change", "year", "verdict", "treated", "controls"]),
    "survey-plan": (
        "survey_plan",
        ["design", "is_today", "every", "full", "one_pass", "crew_days", "chance"],
    ),
}


def extra_files(request: Request, fit: Fit) -> dict[str, pd.DataFrame]:
    """Return the further tables that this fit has, keyed by the name of the file for each."""
    if fit.has_table("decision"):
        return {"decision_table.csv": fit.table("decision"), "ranking.csv": fit.table("ranking")}
    if request.name == "network":
        places = pd.concat([fit.table("status").assign(site=""), fit.table("sites")])
        columns = ["stream", "site", *status.PUBLIC[1:], "name", "grade"]
        whole = dict.fromkeys(("passes", "first_pass", "caught", "carle_strub"), "Int64")
        return {
            "status.csv": places[columns],
            "visits.csv": fit.table("visits")[each_visit.PUBLIC].astype(whole),
        }
    if fit.has_table("status"):
        return {"status.csv": fit.table("status")[status.PUBLIC]}
    if request.name in _OWN_FILES:
        name, columns = _OWN_FILES[request.name]
        return {f"{name}.csv": fit.table(name)[columns]}
    if request.name == "summaries":
        return {
            "summaries.csv": fit.table("annual").rename(columns={"median": "value"}),
            "length_frequency.csv": fit.table("length_frequency"),
        }
    return _survey_check(request, fit) if request.name == "abundance" else {}


def _survey_check(request: Request, fit: Fit) -> dict[str, pd.DataFrame]:
    survey, parts = request.prepare({}), []
    for size_class in survey.settings.labels[::-1]:
        rows = textbook.by_visit(survey, size_class)
        rows.insert(2, "size_class", size_class)
        parts.append(textbook.with_model(rows, fit.draws("site_density", size_class=size_class)))
    return {"survey_check.csv": pd.concat(parts), "each_fish.csv": textbook.ledger(survey)}
