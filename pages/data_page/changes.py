"""The last part of the receipt: what Accept will change, and the questions that it needs answered."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from thalweg.components.layout.cards import plain_table
from thalweg.components.layout.controls import Node
from thalweg.components.wording.words import capital
from thalweg.data.kinds import in_words
from thalweg.data.problems import listed, plural
from thalweg.data.tables.tables import Table
from thalweg.data.updating import preview
from thalweg.data.updating.plan import Step, UpdatePlan
from thalweg.data.updating.preview import AFTER, NOW
from thalweg.data.updating.ways import rows_in_words
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.data_page import cells, site_form
from thalweg.pages.data_page.pending import Review

MOST_ROWS_SHOWN = 200


def _id(question: str, drawn: str | None, column: str = "") -> dict[str, str]:
    drawn = (drawn or "").encode().hex()
    return {"type": "way", "step": question, "column": column, "drawn": drawn}


def choice(name: str, question: str, ways: Mapping[str, str], chosen: str | None) -> Node:
    """The answer is kept in the review's `answers.ways`, under `name`."""
    radios = [dmc.Radio(label=words, value=way, size="xs") for way, words in ways.items()]
    return dmc.RadioGroup(
        dmc.Stack(radios, gap=8, mt=6), id=_id(name, chosen), label=question, value=chosen
    )


def _questions(step: Step, review: Review) -> Node:
    ways = {name: way.words for name, way in step.ways.by_name.items()}
    question = step.ways.question or "Nothing stored is in the way of the new rows."
    parts = [choice(step.name, question, ways, step.chosen)]
    for column in step.stored_lack:
        typed = review.answers.stored_names.get(step.name, {}).get(column, "")
        label = f"The stored rows name no {column}. Which are they of?"
        parts.append(
            dmc.TextInput(id=_id(step.name, typed, column), label=label, value=typed, debounce=True)
        )
    return html.Div(parts, className="stack")


def _change(now: int, after: int) -> Node:
    if after == now:
        return ""
    return html.B(f"{after - now:+,}".replace("-", "−"), className="lost" if after < now else "")


def _fish_table(before: Table, after: Table) -> Node:
    """The total, then the visits that change, then the others."""
    fish = preview.fish_by_visit(before, after)
    places, same = list(fish.columns[:-2]), fish[NOW] == fish[AFTER]
    total: list[Any] = ["All fish", *[""] * (len(places) - 1), fish[NOW].sum(), fish[AFTER].sum()]
    shown = pd.concat([fish[~same], fish[same].tail(MOST_ROWS_SHOWN)])
    rows = [
        [*place, f"{now:,}", f"{then:,}", _change(now, then)]
        for *place, now, then in [total, *shown.to_numpy().tolist()]
    ]
    head = [*map(capital, places), "Fish now", "After Accept", "Change"]
    return html.Div(plain_table(head, rows), className="table fish", tabIndex=0)


def _outcome(step: Step, before: Table, after: Table) -> Node:
    removed = f"{rows_in_words(step.removed, 'stored')} removed" if step.removed else "none removed"
    lines: list[Node] = [
        f"{rows_in_words(len(before.frame))} now, {len(after.frame):,} after, {removed}."
    ]
    for column, names in preview.new_names(before, after).items():
        lines.append(html.B(f"New {column}: {listed(names, 12)}."))
    if not preview.counts_fish(after):
        return html.Div([html.P(line) for line in lines], className="stack")
    species = preview.fish_by_species(before, after)
    changed = species[species[NOW] != species[AFTER]].itertuples(index=False)
    if len(species) > 1:
        lines.append(" · ".join(f"{name}: {now:,} to {then:,}" for name, now, then in changed))
    if before.length_type and not step.new_length_type and after.length_type:
        lines.append(
            f"The new lengths are taken as {before.length_type} lengths, like those stored."
        )
    return html.Div([_fish_table(before, after), *map(html.P, lines)], className="stack")


def _rows(title: str, rows: pd.DataFrame, workspace: Workspace, unfolded: bool) -> Node:
    if rows.empty:
        return None
    text = cells.as_shown(rows.head(MOST_ROWS_SHOWN), workspace.tables.imperial)
    table = html.Div(
        plain_table(list(text), text.to_numpy().tolist()), className="table fish", tabIndex=0
    )
    return html.Details([html.Summary(html.B(title)), table], open=unfolded)


def _losses(before: Table, after: Table, workspace: Workspace) -> list[Node]:
    """List the stored rows that the file lacks, and the typed corrections that it would undo."""
    rows, typed = (
        preview.lost_rows(before, after),
        preview.lost_corrections(workspace, before, after),
    )
    lacking = f"The file lacks {rows_in_words(len(rows), 'stored')}, or has other values there"
    undone = f"{len(typed):,} typed {plural('correction', len(typed))} would be lost"
    return [_rows(undone, typed, workspace, True), _rows(lacking, rows, workspace, len(rows) <= 10)]


def _step(step: Step, review: Review, workspace: Workspace) -> Node:
    table = step.before or step.after
    title = html.H3(capital(in_words(table.kind if table else step.name)))
    if step.notes:
        return html.Div([title, *map(html.P, step.notes)], className="stack")
    if step.before is None:
        rows = len(step.after.frame) if step.after else 0
        return html.Div([title, f"A new table of {rows_in_words(rows)}."], className="row")
    outcome = _outcome(step, step.before, step.after) if step.after else None
    both = html.Div([_questions(step, review), outcome], className="change")
    losses = _losses(step.before, step.after, workspace) if step.after and step.removed else []
    return html.Div([title, both, *losses], className="stack")


def section(plan: UpdatePlan, review: Review, workspace: Workspace) -> list[Node]:
    """Nothing where every table is new, since the receipts above then say it all."""
    parts = []
    if any(step.before for step in plan.steps):
        parts += [_step(step, review, workspace) for step in plan.steps]
    if len(visits := plan.unmeasured_sites()):
        sites = plan.table("sites")
        fields = site_form.fields("receipt", visits, sites, workspace.tables.imperial, review.id)
        parts += [
            html.H3("Site lengths"),
            html.P(site_form.question(visits, sites)),
            html.Div(fields, className="actions"),
        ]
    if not parts:
        return []
    return [html.Div([html.H2("What will change"), *parts], className="stack sheet", id="changes")]
