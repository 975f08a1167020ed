"""The Briefing page. `assets/briefing.js` sends its buttons to the routes beside this."""

from dash import dcc, html

from thalweg.components.access.roles import can_edit
from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.briefing.forms import FORMS
from thalweg.components.fitting import fit_status
from thalweg.components.layout.answer import chip_row, first_sentence, rests_on
from thalweg.components.layout.cards import attributes, banner, data_table, drawn, tags
from thalweg.components.layout.controls import Node, filter_bar
from thalweg.components.layout.links import link
from thalweg.components.plotting import render
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.filters import Control, Filters
from thalweg.components.views.page import Page, Query
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.models.core.facts import UnknownFactError
from thalweg.pages.briefing import cover_form
from thalweg.pages.briefing.annual import EVERY_SITE, NO_SITE, report_filters
from thalweg.pages.briefing.compose import STANDARD, as_linked, of_workspace, shows_picked
from thalweg.pages.briefing.routes import MOST_NOTE_CHARACTERS
from thalweg.pages.briefing.site_sheets import NoSuchSiteError
from thalweg.pages.forms.questions import question
from thalweg.pages.overview.answers import river_chips, stream_filter

# An annual report can have hundreds of items.
MOST_CARDS = 100


def _note(item: Item) -> Node:
    if not can_edit():
        return html.P(item.note) if item.note else None
    field = dcc.Textarea(
        id={"type": "note", "id": item.id}, value=item.note, maxLength=MOST_NOTE_CHARACTERS
    )
    return html.Label(["Your note", field])


def _tools(item: Item, first: bool, last: bool) -> Node:
    buttons = [
        html.Button(
            label,
            className="button",
            disabled=off,
            **attributes(data_briefing=change, aria_label=f"{label}: {item.title}"),
        )
        for change, label, off in (
            ("up", "Move up", first),
            ("down", "Move down", last),
            ("remove", "Remove", False),
        )
    ]
    return html.Div(buttons, className="row")


def _card(item: Item, extra: list[Node], picked: bool) -> Node:
    words = [
        html.H2([item.full_title, *tags(item.page.caption)]),
        html.P(item.answer, className="said"),
        *map(html.P, item.lines),
        *(html.P(first_sentence(alarm), className="alarm") for alarm in item.alarms),
        html.Small(item.page.caption.filters) if picked else None,
        *extra,
    ]
    shown = None
    if item.exhibit:
        shown = (
            data_table(item.exhibit)
            if isinstance(item.exhibit, Listing)
            else drawn(item.exhibit, render.thumbnail(item.exhibit))
        )
    return html.Section(
        [html.Div(words, className="stack"), shown],
        className="card brief",
        key=item.id or item.full_title,
        **attributes(data_item=item.id),
    )


def _question(pages: list[Page]) -> Node:
    """The first that holds up an estimate, and that takes a single answer."""
    for page in pages:
        if isinstance(page.error, UnknownFactError) and not page.error.fact.table:
            return question(page.error.fact, page.tables.stream)
    return None


def _which(workspace: Workspace, query: Query) -> list[Control]:
    """The choice between the picked items and the annual report, once there are both."""
    filters = Filters(workspace.tables, query)
    if workspace.manifest.briefing:
        filters.select("view", "Show", {"picked": "Picked items", STANDARD: "Annual report"})
    return filters.controls


def _filters(workspace: Workspace, query: Query, briefing: Briefing) -> list[Control]:
    controls = [*stream_filter(workspace.tables, query), *report_filters(workspace.tables, query)]
    if any(page.sites for page in briefing.pages):
        sheets = Filters(workspace.tables, query)
        options = {NO_SITE: "None", EVERY_SITE: "All"}
        options.setdefault(query.get("site") or NO_SITE, "Only this site's")
        sheets.select("site", "Site sheets", options)
        controls += sheets.controls
    return controls


def body(workspace: Workspace, query: Query) -> list[Node]:
    try:
        briefing, cards = of_workspace(workspace, query), []
    except NoSuchSiteError as error:
        return [banner("error", "No report.", str(error))]
    picked = workspace.manifest.briefing if shows_picked(workspace, query) else []
    status = fit_status.start_next(briefing.pages)
    printed = briefing.as_printed()
    for i, item in enumerate(printed.items if picked else printed.items[:MOST_CARDS]):
        extra = [_note(item)] if item.id else []
        if picked:
            saved = as_linked(picked[i], workspace.tables)
            there = link(saved.path, saved.query, workspace=workspace.id)
            extra.insert(0, dcc.Link("Open its view", href=there))
        if picked and can_edit():
            extra.append(_tools(item, i == 0, i == len(picked) - 1))
        cards.append(_card(item, extra, bool(picked)))
    if len(printed.items) > len(cards):
        cards.append(html.Small(f"The exports have {len(printed.items) - len(cards)} more."))
    exports = [
        html.Button(
            label,
            className="button",
            disabled=bool(briefing.waiting),
            **attributes(data_briefing="export", data_form=form),
        )
        for form, label in FORMS.items()
    ]
    if printed.front:
        later = html.Div(cards[printed.front :], className="stack")
        cards[printed.front :] = [html.Details([html.Summary("After page one"), later])]
    answered = [page for page in briefing.pages if not page.error]
    return [
        filter_bar(
            _which(workspace, query) + ([] if picked else _filters(workspace, query, briefing)),
            [rests_on(answered), html.Span("Export as"), *exports],
        ),
        chip_row([] if picked else river_chips(briefing.pages), "/briefing", query),
        html.Div(status, id="status"),
        None if workspace.read_only else _question(briefing.pages),
        cover_form.form(briefing.cover, briefing.paper) if can_edit() else None,
        *cards,
    ]
