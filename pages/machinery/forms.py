"""Forms for the small tables that a manager types: life history and goals."""

import re
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, State, ctx, html

from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node
from thalweg.components.page import Page
from thalweg.components.roles import can_edit
from thalweg.components.units import Units
from thalweg.data import workspaces
from thalweg.data.kinds import KINDS
from thalweg.data.kinds.management import INPUTS
from thalweg.data.problems import InputError
from thalweg.data.reading.values import typed_frame
from thalweg.data.species import species_name
from thalweg.data.tables import Source, Table
from thalweg.data.workspaces import Workspace
from thalweg.models.facts import UnknownFactError
from thalweg.models.options.goals import goals_for
from thalweg.models.options.inputs import typed_in_table
from thalweg.pages.machinery.actions import action, go_to

# A row's name, its label, a hint, and its one or two values so far.
type Row = tuple[str, str, str, Sequence[float]]


def _card(kind: str, species: str, title: str, columns: tuple[str, str], rows: list[Row]) -> Node:
    def line(name: str, label: str, hint: str, values: Sequence[float]) -> Node:
        fields = [
            dmc.TextInput(
                id={"type": "cell", "row": name, "column": i},
                value=f"{values[i]:.5g}" if i < len(values) else "",
                placeholder=column,
                size="xs",
                **attributes(aria_label=f"{label}: {column}"),
            )
            for i, column in enumerate(columns)
        ]
        return html.Div([html.Div([label, html.Small(hint)]), *fields], className="typed")

    # Dash's ids cannot hold every name, so the species travels as numbers.
    place = {"type": "keep-form", "kind": kind, "species": species.encode().hex()}
    return html.Section(
        [
            html.H2(f"{species_name(species)}. {title}" if species else title),
            html.Div([line(*row) for row in rows], className="typed-rows"),
            html.Div(dmc.Button("Keep", id=place, size="xs")),
        ],
        className="card stack",
    )


def form(workspace: Workspace, page: Page) -> Node:
    fact = page.error.fact if isinstance(page.error, UnknownFactError) else None
    if not (kind := (fact.table if fact else "") or page.form):
        return None
    if not can_edit():
        return html.Small("An editor can change these.")
    if workspace.read_only:
        return html.Small("To change these, duplicate the example on the Data page.")
    species = str(next((c.value for c in page.controls if c.name == "species"), ""))
    units = page.units
    if kind == "goals":
        per, mm = units.factor("per km"), units.factor("mm")
        goals = [
            (goal.at_least * per, goal.over_mm * mm) for goal in goals_for(page.tables, species)
        ]
        hint = f"At least so many {units.name('per km')}, over a length in {units.name('mm')}"
        rows: list[Row] = [
            (str(i), f"Goal {i + 1}", hint, values) for i, values in enumerate([*goals, ()])
        ]
        return _card(kind, species, "Goals", ("At least", "Over"), rows)
    typed = typed_in_table(page.tables, species)
    # While there are questions, they stand alone.
    names = fact.names if fact and fact.table and not page.form else INPUTS
    rows = []
    for name in names:
        label, unit = units.heading(INPUTS[name].label)
        rows.append(
            (name, label, INPUTS[name].about, [v * units.factor(unit) for v in typed.get(name, ())])
        )
    return _card(
        kind, species, "What you know (a blank line is left to the fits)", ("From", "To"), rows
    )


def _life_history(before: dict[str, Any], typed: dict[str, list[Any]]) -> pd.DataFrame:
    ranges = before | {name: [v for v in ends if v is not None] for name, ends in typed.items()}
    ranges = {name: ends for name, ends in ranges.items() if ends}
    if faults := [fault for name, ends in ranges.items() if (fault := INPUTS[name].fault(ends))]:
        raise InputError(*faults)
    rows = [(name, ends[0], ends[1] if ends[1:] else None) for name, ends in ranges.items()]
    return pd.DataFrame(rows, columns=["input", "low", "high"])


def _goals(typed: dict[str, list[Any]]) -> pd.DataFrame:
    rows = [(fish, mm) for fish, mm in typed.values() if fish is not None]
    if any(fish <= 0 or (mm or 0) < 0 for fish, mm in rows):
        raise InputError("A goal needs fish per km above zero, and no length below zero.")
    return pd.DataFrame(rows, columns=["at_least", "over_mm"]).drop_duplicates()


def _number(typed: str | None) -> float | None:
    """1,100 is over a thousand, and 0,05 a twentieth."""
    text = (typed or "").replace(" ", "")
    grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    text = text.replace(",", "" if grouped else ".")
    if text and not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text):
        raise InputError(f'"{typed}" is not a number.')
    return float(text) if text else None


def keep(workspace: Workspace, _: int, values: list[Any], cells: list[dict[str, Any]]) -> None:
    kind, species = ctx.triggered_id["kind"], bytes.fromhex(ctx.triggered_id["species"]).decode()
    tables, typed = workspace.tables, dict[str, list[Any]]()
    for cell, value in zip(cells, values, strict=True):
        number, row = _number(value), cell["row"]
        unit = ("per km", "mm")[cell["column"]] if kind == "goals" else "mm" * row.endswith("_mm")
        metric = number and float(f"{number / Units(tables.imperial).factor(unit):.7g}")
        typed.setdefault(row, []).append(metric)
    own = (
        _goals(typed) if kind == "goals" else _life_history(typed_in_table(tables, species), typed)
    )
    frame, source = (
        own.assign(species=species),
        Source("user", f"{kind.replace('_', ' ')}, typed in"),
    )
    if kind in tables:
        old = tables.table(kind)
        # A row that names no species was on the form, and is this one's from now on.
        others = old.frame[~old.frame["species"].isin([species, ""])]
        frame = pd.concat([others, frame])
        if len(others) and old.source.kind == "simulated":
            source = old.source
    if len(frame):
        table = Table(kind, typed_frame(KINDS[kind], frame), source, f"{kind} (typed in)")
        workspaces.save_tables(workspace.id, [table])
    elif kind in tables:
        workspaces.restore(workspace.id, kind, None)
    go_to()


def register() -> None:
    cells = {"type": "cell", "row": ALL, "column": ALL}
    button = Input({"type": "keep-form", "kind": ALL, "species": ALL}, "n_clicks")
    action(button, State(cells, "value"), State(cells, "id"))(keep)
