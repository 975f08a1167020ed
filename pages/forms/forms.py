"""Forms for the small tables that a manager types: life history and goals."""

import json
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, State, dcc, html, set_props

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node
from thalweg.components.units.units import Units
from thalweg.components.views.page import Page
from thalweg.data.kinds import KINDS, in_words
from thalweg.data.kinds.management import INPUTS
from thalweg.data.kinds.species import species_name
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.tables import Source, Table, Tables
from thalweg.data.updating.typed_rows import as_on_the_form, with_typed_rows
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Update, Workspace
from thalweg.models.core.facts import UnknownFactError
from thalweg.models.options.goals import goals_for
from thalweg.models.options.inputs import longest_fish, typed_in_table
from thalweg.pages.forms import change_form, grade_form
from thalweg.pages.forms.actions import action, go_to
from thalweg.pages.forms.numbers import typed_number

RELOAD = "Reload the page to see their values."
# These can be typed as percentages.
SHARES = ("survival", "length_cv", "capture", "released", "release_mortality", "fished_share")
# When a projection is refused, one of these is most often what must change.
USUAL_SUSPECTS = ("survival", "maturity_mm", "capture")


class Row(NamedTuple):
    name: str
    label: str
    hint: Node
    # Its one or two values so far.
    values: Sequence[float]
    folded: bool = False
    # Whether it is marked as still needed.
    missing: bool = False


def _texts(values: Sequence[float]) -> list[str]:
    """A row's two fields."""
    return [f"{values[i]:.5g}" if i < len(values) else "" for i in range(2)]


def _shown(name: str, values: Sequence[float], units: Units) -> list[float]:
    """Metric values in the workspace's units. A goal's row has a number for a name."""
    return [
        value * units.factor(unit) for value, unit in zip(values, _units_of(name), strict=False)
    ]


def _units_of(name: str) -> tuple[str, str]:
    if name not in INPUTS:
        return ("per km", "mm")
    return ("mm", "mm") if name.endswith("_mm") else ("", "")


def _card(
    place: dict[str, str], title: str, columns: tuple[str, str], rows: list[Row], units: Units
) -> Node:
    """`place` names the workspace, the kind of table, the species and any stream."""
    drawn, species = {row.name: _texts(row.values) for row in rows}, place["species"]
    title = f"{place['stream']}. {title}" if place["stream"] else title

    def line(row: Row) -> Node:
        fields = [
            dmc.TextInput(
                id={"type": "cell", "row": row.name, "column": i},
                value=drawn[row.name][i],
                placeholder=column,
                error=row.missing and i == 0,
                size="xs",
                # What is typed and not yet kept outlasts a redraw, as when a fit ends.
                persistence=json.dumps([place, units.imperial]),
                persistence_type="session",
                **attributes(aria_label=f"{row.label}: {column}"),
            )
            for i, column in enumerate(columns)
        ]
        return html.Div([html.Div([row.label, html.Small(row.hint)]), *fields], className="typed")

    def lines(folded: bool) -> Node:
        return html.Div([line(row) for row in rows if row.folded == folded], className="typed-rows")

    more = html.Details([html.Summary("More inputs"), lines(folded=True)])
    return html.Section(
        [
            html.H2(f"{species_name(species)}. {title}" if species else title),
            lines(folded=False),
            more if any(row.folded for row in rows) else None,
            dcc.Store(id="form-drawn", data={"rows": drawn, "imperial": units.imperial, **place}),
            html.Div(id="form-message"),
            html.Div(dmc.Button("Keep", id={"type": "keep-form", "of": "page"}, size="xs")),
        ],
        className="card stack",
        # With a key, the fields are made anew, and never show another workspace's or species' values.
        key=json.dumps([place, drawn]),
    )


def _hint(name: str, page: Page, species: str) -> Node:
    """The user's own data, where they show something. `assets/forms.js` types them in."""
    if name == "linf_mm" and (longest := longest_fish(page.tables, species)):
        low, high = (f"{page.units.value(mm, 'mm'):g}" for mm in longest)
        return html.Button(
            f"Use your longest fish: {low}–{high}",
            className="offer",
            title="The lengths of the longest 1% of the fish that were measured",
            **attributes(data_offer=f"{low} {high}"),
        )
    return INPUTS[name].about


def _life_history_rows(page: Page, species: str, missing: Sequence[str]) -> list[Row]:
    """What is asked for and what was typed stand in sight, and the other inputs a click away."""
    typed = typed_in_table(page.tables, species)
    suspects = USUAL_SUSPECTS if page.error and not missing else ()
    in_sight = INPUTS if page.form else {*typed, *missing, *suspects}
    return [
        Row(
            name,
            page.units.heading(allowed.label)[0],
            _hint(name, page, species),
            _shown(name, typed.get(name, ()), page.units),
            folded=name not in in_sight,
            missing=bool(typed) and name in missing,
        )
        for name, allowed in INPUTS.items()
    ]


def _goal_rows(page: Page, species: str) -> list[Row]:
    units = page.units
    goals = [_shown("goal", astuple(goal), units) for goal in goals_for(page.tables, species)]
    hint = f"At least so many {units.name('per km')}, over a length in {units.name('mm')}"
    return [Row(str(i), f"Goal {i + 1}", hint, values) for i, values in enumerate([*goals, []])]


def _kind_wanted(workspace: Workspace, page: Page) -> str:
    """The life history's form stays until the projection has given an answer."""
    if isinstance(page.error, UnknownFactError):
        return page.error.fact.table or page.form
    if page.form or page.about != "options" or isinstance(page.error, MissingTablesError):
        return page.form
    being_fitted = page.waiting_for and "life_history" in page.tables and not workspace.read_only
    return "life_history" if page.error or being_fitted else ""


def form(workspace: Workspace, page: Page) -> Node:
    if not (kind := _kind_wanted(workspace, page)):
        return None
    if not can_edit():
        return html.Small("An editor can change these.")
    if workspace.read_only:
        return html.Small("To change these, duplicate the example on the Data page.")
    if kind == "changes":
        return change_form.form(workspace, page.query.get(change_form.EDITED, ""))
    species = str(next((c.value for c in page.controls if c.name == "species"), ""))
    if kind == "grades":
        return grade_form.form(workspace, species)
    place = {
        "workspace": workspace.id,
        "kind": kind,
        "species": species,
        "stream": page.tables.stream,
    }
    if kind == "goals":
        return _card(place, "Goals", ("At least", "Over"), _goal_rows(page, species), page.units)
    missing = page.error.fact.names if isinstance(page.error, UnknownFactError) else ()
    title = "What you know" if missing else "What you know (a blank line is left to the fits)"
    rows = _life_history_rows(page, species, missing)
    return _card(place, title, ("From", "To"), rows, page.units)


class Edit(NamedTuple):
    """A row of the form that was changed."""

    name: str
    drawn: list[str]
    # Metric, with None for a blank.
    values: list[float | None]


def _fault(name: str, ends: Sequence[float], units: Units) -> str:
    """What is wrong with these metric values, in the user's units."""
    allowed = INPUTS[name]
    if not (fault := allowed.fault(ends)):
        return ""
    label, unit = units.heading(allowed.label)
    least, most = units.value(allowed.least, unit), units.value(allowed.most, unit)
    shown = allowed._replace(label=label, least=least, most=most)
    return shown.fault(_shown(name, ends, units)) or fault


def _life_history(tables: Tables, species: str, edits: list[Edit], units: Units) -> pd.DataFrame:
    ranges = {name: list(ends) for name, ends in typed_in_table(tables, species).items()}
    for name, drawn, values in edits:
        if _texts(_shown(name, ranges.get(name, ()), units)) != drawn:
            label, _ = units.heading(INPUTS[name].label)
            raise InputError(f'Someone else has changed "{label}". {RELOAD}')
        ranges[name] = [value for value in values if value is not None]
    ranges = {name: ends for name, ends in ranges.items() if ends}
    if faults := [fault for name, ends in ranges.items() if (fault := _fault(name, ends, units))]:
        raise InputError(*faults)
    rows = [(name, ends[0], ends[1] if ends[1:] else None) for name, ends in ranges.items()]
    return pd.DataFrame(rows, columns=["input", "low", "high"])


def _goals(tables: Tables, species: str, edits: list[Edit], units: Units) -> pd.DataFrame:
    stored = [astuple(goal) for goal in goals_for(tables, species)]
    as_drawn = [_texts(_shown("goal", goal, units)) for goal in stored]
    goals: list[Sequence[float | None]] = list(stored)
    for name, drawn, values in edits:
        if not any(drawn) and len(stored) > int(name):
            raise InputError(f"Someone else has added goal {int(name) + 1}. {RELOAD}")
        if not any(drawn):
            goals.append(values)
        elif drawn in as_drawn:
            goals[as_drawn.index(drawn)] = values
        else:
            raise InputError(f"Someone else has changed goal {int(name) + 1}. {RELOAD}")
    rows = [(fish, mm) for fish, mm in goals if fish is not None]
    length_alone = any(e.values[0] is None and e.values[1] and not any(e.drawn) for e in edits)
    if length_alone or any(fish <= 0 or (mm or 0) < 0 for fish, mm in rows):
        density = units.name("per km")
        raise InputError(f"A goal needs fish {density} above zero, and no length below zero.")
    return pd.DataFrame(rows, columns=["at_least", "over_mm"]).drop_duplicates()


def _edit(name: str, drawn: list[str], typed: list[str], units: Units) -> Edit:
    numbers = zip(
        (typed_number(text, name in SHARES) for text in typed), _units_of(name), strict=True
    )
    metric = [n and float(f"{n / units.factor(unit):.7g}") for n, unit in numbers]
    return Edit(name, drawn, metric)


def save(
    key: str, kind: str, species: str, drawn: dict[str, Any], typed: dict[str, list[str]]
) -> None:
    """Only the rows that differ from the form as it was drawn are written."""
    units = Units(drawn["imperial"])
    edits = [
        _edit(name, drawn["rows"][name], texts, units)
        for name, texts in typed.items()
        if texts != drawn["rows"][name]
    ]

    def work_out(tables: Tables) -> list[Update]:
        shown = as_on_the_form(tables, stream := drawn.get("stream", ""))
        own = (_goals if kind == "goals" else _life_history)(shown, species, edits, units)
        frame = with_typed_rows(tables, kind, own, species, stream)
        source = Source("user", f"{in_words(kind)}, typed in")
        if kind in tables:
            old = tables.table(kind)
            # Simulated values stay so until every one of them has been typed over.
            if old.source.kind == "simulated" and len(frame) > len(edits):
                source = old.source
        table = Table(kind, typed_frame(KINDS[kind], frame), source, f"{kind} (typed in)")
        return [Update(kind, table)]

    if edits:
        workspaces.change_tables(key, f"Typed in {in_words(kind)}", work_out)


def keep(
    workspace: Workspace, _: int, values: list[Any], cells: list[dict[str, Any]], drawn: Any
) -> None:
    typed: dict[str, list[str]] = {}
    for cell, value in zip(cells, values, strict=True):
        typed.setdefault(cell["row"], []).append((value or "").strip())
    save(workspace.id, drawn["kind"], drawn["species"], drawn, typed)
    set_props("form-message", {"children": None})
    go_to()


def register() -> None:
    change_form.register()
    grade_form.register()
    cells = {"type": "cell", "row": ALL, "column": ALL}
    states = State(cells, "value"), State(cells, "id"), State("form-drawn", "data")
    button, enter = Input({"type": "keep-form", "of": ALL}, "n_clicks"), Input(cells, "n_submit")
    for trigger in (button, enter):
        action(trigger, *states, message="form-message")(keep)
