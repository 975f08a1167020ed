"""The home page: a headline, the river's history, and a tile for each question."""

from dash import dcc, html

from thalweg.components.fitting import fit_status
from thalweg.components.layout.answer import alarm_lines, chip_row, rests_on
from thalweg.components.layout.cards import exhibit_card, simulated_tag, trust_banners
from thalweg.components.layout.controls import Node, filter_bar
from thalweg.components.layout.links import carried, link
from thalweg.components.plotting.captions import Caption
from thalweg.components.views.page import Page, Query
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.filters.species import choose_species
from thalweg.pages.machinery.drawing import error_banner
from thalweg.pages.machinery.meanwhile import with_raw_data
from thalweg.pages.overview import region
from thalweg.pages.overview.ahead import fit_ahead, line_up
from thalweg.pages.overview.answers import (
    River,
    is_of_the_region,
    river_chips,
    river_of,
    stream_filter,
)
from thalweg.pages.overview.species import judged_species, main_species, opens_on
from thalweg.pages.overview.tiles import tile_card

FIGURE_HEIGHT = 310


def _history(river: River, tagged: bool) -> Node:
    page, path = river.history, river.history_path
    if page.error or not page.exhibits:
        # A question is asked here, since nothing else can be shown until it is answered.
        return html.Div(error_banner(page, path) if page.error else None, className="history")
    main, url = page.exhibits[0], link("/_export", page.query, tab=path)
    card = exhibit_card(
        main, page.caption_for(main), url, tagged, FIGURE_HEIGHT, is_final=page.is_final
    )
    return html.Div(card, className="history")


def _ways(workspace: Workspace, query: Query, shown: list[Page]) -> list[Node]:
    kept = carried(query)
    there = link("/briefing", kept, view="standard", species="main")
    ways = [rests_on(shown), dcc.Link("Annual report", href=there, className="button")]
    if workspace.read_only:
        ways.append(dcc.Link("Use your data", href=link("/data", kept), className="button"))
    return ways


def _region(workspace: Workspace, query: Query) -> list[Node]:
    species = judged_species(workspace.tables, carried(query))
    chosen = opens_on(species, query)
    page, shown = chosen.page, main_species(species, chosen)
    others = [each.page for each in species if each is not chosen]
    status = fit_status.start_next([page]) or fit_status.start_next(others)
    if page.waiting_for:
        line_up(list(page.requests[-1].needs.values()))
    line_up(fit_status.awaited(others))
    banners = [
        status,
        error_banner(page, "/") if page.error else None,
        *trust_banners(page.caption).values(),
    ]
    # The cards choose the species, unless there are more of those than cards.
    controls = [
        control
        for control in (*stream_filter(workspace.tables, query), *page.controls)
        if control.name != "species" or len(control.options) > len(shown) or len(shown) == 1
    ]
    return [
        filter_bar(controls, _ways(workspace, query, [page])),
        chip_row(page.chips, "/", query),
        html.Div(list(filter(None, banners)), className="stack", id="status"),
        html.Div([html.P(page.answer, id="state"), *alarm_lines([page])], className="answer"),
        region.species_cards(shown, chosen, query),
        region.cards(page),
    ]


def body(workspace: Workspace, query: Query) -> list[Node]:
    tables, kept = workspace.tables, carried(query)
    if is_of_the_region(tables, query):
        return _region(workspace, query)
    species = choose_species(chosen := Page(tables, query))
    river = river_of(tables, kept, workspace.manifest.scenarios, hurried=True)
    # The options can wait until the rest is known.
    status = fit_status.start_next(river.pages[:-1]) or fit_status.start_next([river.options])
    if status is None:
        others = [
            code
            for c in chosen.controls
            if c.name == "species"
            for code in c.options
            if code != species
        ]
        fit_ahead(tables, {**kept, "species": species}, others)
    else:
        asked = river.options.requests[:1] if river.options.waiting_for else []
        behind_options = [need for request in asked for need in request.needs.values()]
        line_up([*fit_status.awaited(river.pages[:-1]), *behind_options])
    with_raw_data(river.history)

    shown = [page for page in river.pages if page.sources and not page.error]
    all_simulated = all(page.caption.simulated for page in shown)
    sources = [source for page in shown for source in page.sources]
    whole = Caption("", sources, any(page.caption.unconverged for page in shown))
    name = river.history.river.split(",")[0]
    tiles = [
        tile_card(
            tile,
            name,
            tagged=not all_simulated,
            pictured=place >= 2,
            is_fitting=hasattr(status, "data-fitting"),
        )
        for place, tile in enumerate(river.tiles)
    ]
    own = [control for control in chosen.controls if control.name != "stream"]
    controls = [*stream_filter(tables, query), *own, *river.controls]
    tag = None if all_simulated else simulated_tag(river.history.caption)
    headline = html.P([river.headline, tag], id="state") if river.headline else None
    return [
        filter_bar(controls, _ways(workspace, query, shown)),
        chip_row(river_chips(river.pages), "/", query),
        html.Div(
            [*filter(None, [status]), *trust_banners(whole, all_simulated).values()],
            className="stack",
            id="status",
        ),
        html.Div([headline, *alarm_lines(shown)], className="answer"),
        html.Div([_history(river, not all_simulated), *tiles], className="overview"),
    ]
