"""The form in which a user types an agency's own grades, for one species."""

import json
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, State, dcc, html

from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node
from thalweg.data.kinds import KINDS
from thalweg.data.kinds.grade_units import USUAL, grade_unit
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.tables import Source, Table, Tables
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Update, Workspace
from thalweg.pages.forms.actions import action, go_to
from thalweg.pages.forms.numbers import typed_number

LEAST_ROWS = 6


def _stored(tables: Tables, species: str) -> pd.DataFrame:
    """Return the rows that hold for a species on every stream."""
    if "grades" not in tables:
        return typed_frame(KINDS["grades"], pd.DataFrame())
    rows = tables.table("grades").frame.query("stream == '' and species in [@species, '']")
    return rows[rows["species"] == rows["species"].max()].sort_values("at_least")


def _fields(rows: pd.DataFrame) -> list[str]:
    """Return the form's texts: the unit, the least length, and each grade's name and limit."""
    over = rows["over_mm"].dropna()
    texts = [next(iter(rows["unit"]), USUAL[1]), f"{over.max():g}" if len(over) else ""]
    for row in rows.itertuples():
        texts += [row.grade, f"{row.at_least:g}"]
    return texts + ["", ""] * max(1, LEAST_ROWS - len(rows))


def form(workspace: Workspace, species: str) -> Node:
    texts = _fields(_stored(workspace.tables, species))

    def field(place: int, label: str, **more: Any) -> Node:
        return dmc.TextInput(
            id={"type": "grade-field", "place": place},
            value=texts[place],
            size="xs",
            **more,
            **attributes(aria_label=label),
        )

    fields = [
        field(0, "Unit", description="Unit"),
        field(1, "Over (mm)", description="Only fish over (mm)"),
    ]
    for place in range(2, len(texts), 2):
        fields.append(field(place, f"Grade {place // 2}", placeholder="Grade"))
        fields.append(field(place + 1, f"Grade {place // 2}: at least", placeholder="At least"))
    parts = [
        html.Div(fields, className="form grades"),
        dcc.Store(id="grades-drawn", data={"species": species, "texts": texts}),
        html.Div(id="form-message"),
        html.Div(dmc.Button("Keep", id={"type": "keep-grades", "of": "page"}, size="xs")),
    ]
    return html.Details(
        [
            html.Summary(f"Your own grades for {in_a_sentence(species)}"),
            html.Div(parts, className="stack"),
        ],
        className="card",
        key=json.dumps([workspace.id, species, texts]),
    )


def typed_grades(texts: list[str], species: str) -> pd.DataFrame:
    unit, over, *pairs = (text.strip() for text in texts)
    rows = [
        (name, typed_number(least))
        for name, least in zip(pairs[::2], pairs[1::2], strict=True)
        if name or least
    ]
    if rows and grade_unit(unit) is None:
        raise InputError(f'"{unit}" is no unit of a grade. Try {listed(USUAL, last="or")}.')
    if any(not name or least is None or least < 0 for name, least in rows):
        raise InputError("Each grade needs a name, and the least that earns it.")
    frame = pd.DataFrame(rows, columns=["grade", "at_least"])
    if frame["grade"].duplicated().any() or frame["at_least"].duplicated().any():
        raise InputError("Two grades have the same name, or the same limit.")
    return typed_frame(
        KINDS["grades"], frame.assign(unit=unit, species=species, over_mm=typed_number(over))
    )


def save(key: str, species: str, drawn: list[str], texts: list[str]) -> None:
    typed = typed_grades(texts, species)

    def work_out(tables: Tables) -> list[Update]:
        if _fields(_stored(tables, species)) != drawn:
            raise InputError("Someone else has changed these grades. Reload the page to see them.")
        old = tables.table("grades").frame if "grades" in tables else typed.iloc[:0]
        frame = pd.concat(
            [old[(old["species"] != species) | (old["stream"] != "")], typed], ignore_index=True
        )
        return [
            Update(
                "grades",
                Table("grades", frame, Source("user", "grades, typed in"), "grades (typed in)"),
            )
        ]

    if texts != drawn:
        workspaces.change_tables(key, "Typed in grades", work_out)


def keep(workspace: Workspace, _: int, values: list[str | None], drawn: dict[str, Any]) -> None:
    save(workspace.id, drawn["species"], drawn["texts"], [value or "" for value in values])
    go_to()


def register() -> None:
    states = State({"type": "grade-field", "place": ALL}, "value"), State("grades-drawn", "data")
    action(Input({"type": "keep-grades", "of": ALL}, "n_clicks"), *states, message="form-message")(
        keep
    )
