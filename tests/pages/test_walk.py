"""A seeded walk one click off the usual path: every view, filter, tile, Brief button and note box."""

import html
import random
from collections import defaultdict
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from dash import dcc
from dash.development.base_component import Component
from harness import settled
from helpers import read
from least_inputs import aged_survey
from playwright.sync_api import expect
from simulated.region import simulate_counts
from walking import check_words

from thalweg.app import server as flask_server
from thalweg.components.briefing.forms import export
from thalweg.components.fitting.fit_status import retry_button
from thalweg.components.layout.cards import banner
from thalweg.data.examples.example import published_tables
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import streams_in
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting import store
from thalweg.models.fitting.run import run
from thalweg.pages.briefing import screen as briefing_screen
from thalweg.pages.briefing.compose import of_workspace
from thalweg.pages.briefing.routes import MOST_ITEMS
from thalweg.pages.machinery import drawing
from thalweg.pages.machinery.drawing import fill
from thalweg.pages.overview import screen as overview_screen
from thalweg.pages.tabs import TABS

# A filter with more values than this, such as the years, is tried at its ends and at one between.
MOST_VALUES = 4
REDDS = "year,species,redds\n" + "".join(
    f"{2010 + i},BLTR,{count}\n"
    for i, count in enumerate([247, 210, 263, 190, 201, 150, 171, 140, 118, 133, 96, 104])
)


def tables_from(**texts):
    return [table for kind, text in texts.items() for table in read(text, f"{kind}.csv").all()]


def with_settings(workspace, **settings):
    with workspaces.editing(workspace.id) as manifest:
        manifest.settings |= {name.replace("__", "."): text for name, text in settings.items()}
    return workspace.id


def bow():
    """It is no index program, and that fit would take most of a minute to converge on it."""
    short_chains = {"count-abundance__draws": "50", "count-abundance__tune": "50"}
    return with_settings(workspaces.duplicate("example", "The Bow"), **short_chains)


def creek():
    survey = tables_from(**aged_survey(2019, 2020, 2021, 2022))
    return with_settings(workspaces.create("Creek", survey), abundance__held_out="true")


def counts_alone():
    return workspaces.create("Redds", tables_from(counts=REDDS)).id


def region():
    """The last stream has only two years."""
    counts = simulate_counts(3, streams=4, years=12, drops={0: 0.2}).table("counts").frame
    counts = counts[(counts["stream"] != "Creek 4") | (counts["year"] >= 2023)]
    flows = pd.DataFrame({"year": range(2013, 2025), "snowpack": [3, 5, 4, 8, 2, 6] * 2})
    tables = tables_from(
        counts=counts[["stream", "year", "count"]].to_csv(index=False),
        covariates=flows.to_csv(index=False),
        changes="change,year,stream\nLog jams,2019,Creek 2\nFence,2017,Creek 3\n",
    )
    return workspaces.create("Region", tables).id


def salvage_without_flows():
    survey = tables_from(
        **aged_survey(2019, 2020, 2021, 2022),
        salvage="year,canal,count\n2019,Ditch,9\n2020,Ditch,14\n2021,Ditch,6\n2022,Ditch,11\n",
        expansion="salvaged,entrained\n10,40\n",
    )
    workspace = workspaces.create("Ditch", survey)
    return with_settings(workspace, abundance__held_out="true", entrainment__reach_km="5")


def is_quick(request):
    made = store.stored(request.key) is not None
    return made or (
        not request.analysis.needs_sampler and all(map(is_quick, request.needs.values()))
    )


def parts_of(node):
    """Every Dash component in a layout."""
    if isinstance(node, Component):
        yield node
        node = getattr(node, "children", None)
    if isinstance(node, list | tuple):
        for child in node:
            yield from parts_of(child)
    elif isinstance(node, Component):
        yield from parts_of(node)


def with_class(layout, name):
    return [p for p in parts_of(layout) if name in (getattr(p, "className", "") or "").split()]


def split(href):
    address = urlsplit(href)
    return address.path, dict(parse_qsl(address.query, keep_blank_values=True))


class Walker:
    """One person in one workspace. Each fit that a page asks for is made on the spot."""

    def __init__(self, key, monkeypatch):
        self.key, self.client, self.random = key, flask_server.test_client(), random.Random(34)
        self.started, self.refused, self.buttons = [], {}, {}
        self.values = defaultdict(set)
        # How many more sampled fits it will wait for, or None for any number.
        self.fits_left = None
        monkeypatch.setattr("thalweg.components.fitting.fit_status.start_and_show", self.fit)
        monkeypatch.setattr(drawing, "fill", self.fill)
        monkeypatch.setattr(overview_screen, "line_up", lambda *_: None)
        monkeypatch.setattr(overview_screen, "fit_ahead", lambda *_: None)

    @property
    def workspace(self):
        return workspaces.open_workspace(self.key)

    def fill(self, tab, query):
        self.filled = fill(tab, query)
        return self.filled

    def fit(self, request):
        if self.fits_left is not None and not is_quick(request):
            if self.fits_left == 0:
                return banner("info", "Queued.", "", retry_button())
            self.fits_left -= 1
        if request not in self.refused:
            self.started.append(request)
            try:
                run(request)
            except InputError as error:
                self.refused[request] = error
        if request in self.refused:
            raise self.refused[request]
        return None

    def open(self, path, **query):
        """The page's layout, once it waits for no fit."""
        query["workspace"] = self.key
        screens = {"/": overview_screen.body, "/briefing": briefing_screen.body}
        while True:
            self.started.clear()
            if path in screens:
                layout = screens[path](self.workspace, query)
            else:
                layout = drawing.body(TABS[path], self.workspace, query)
            if not self.started:
                return layout

    def view(self, path, **query):
        """Open a view, which must give an answer or a way on. Returns its page and layout."""
        layout = self.open(path, **query)
        page = self.filled.asked
        answers = [part for part in parts_of(layout) if getattr(part, "id", "") == "answer"]
        ways_on = [
            part
            for place in with_class(layout, "banner") + with_class(layout, "card")
            for part in parts_of(place)
            if type(part).__name__ in ("Link", "Button")
        ]
        assert answers or ways_on, f"{path} {query} is a dead end: {page.error}"
        if not (page.error or page.waiting_for):
            check_words(" ".join([page.answer, *map(str, page.numbers)]))
            assert len(page.answer.split()) <= 25, page.answer
            for number in filter(None, [*page.numbers, page.tile]):
                self.values[number.label, page.caption.filters].add(number.value)
        return page, layout

    def some_of(self, values):
        if len(values) <= MOST_VALUES:
            return values
        return [values[0], self.random.choice(values[1:-1]), values[-1]]

    def walk_tab(self, path, sampled_fits, **query):
        """Each value of each of the tab's filters is tried on one of the views that offer it."""
        offers = defaultdict(list)
        for view in TABS[path].views:
            page, layout = self.view(path, view=view.name, **query)
            self.see_buttons(layout)
            for control in page.controls:
                if control.kind in ("select", "several"):
                    values = list(control.options)
                elif control.kind == "switch":
                    values = ["true", "false"]
                else:
                    values = [f"{limit / control.factor:g}" for limit in control.bounds[:2]]
                offers[control.name, tuple(values)].append(view.name)
        # Beyond these, a value that names a new sampled fit is followed only as far as the queue.
        self.fits_left = sampled_fits
        for (name, values), views in offers.items():
            for value in self.some_of(values):
                self.view(path, **query | {"view": self.random.choice(views), name: value})
        self.fits_left = None

    def follow_tiles(self, **query):
        """A tile's number is on the view that it opens."""
        layout = self.open("/", **query)
        self.see_buttons(layout)
        assert any(
            getattr(part, "id", "") == "state" and part.children for part in parts_of(layout)
        )
        for tile in with_class(layout, "tile"):
            path, there = split(tile.href)
            page, _ = self.view(path, **there)
            if "unanswered" not in tile.className:
                value = tile.children[1].children[0]
                shown = [number.value for number in filter(None, [*page.numbers, page.tile])]
                assert value in shown, f"{tile.href} has {shown}, and not {value}: {page.error}"

    def see_buttons(self, layout):
        for card in with_class(layout, "exhibit"):
            if any(hasattr(part, "data-briefing") for part in parts_of(card)):
                self.buttons[getattr(card, "data-url"), getattr(card, "data-name")] = None

    def change_briefing(self, **change):
        response = self.client.post(f"/_briefing/change?workspace={self.key}", json=change)
        assert response.status_code == 200 or "already" in response.text, (change, response.text)

    def write_notes(self, **query):
        """Type in every note box of a briefing. Each note must come back there and in the export."""

        def boxes():
            return [p for p in parts_of(self.open("/briefing", **query)) if type(p) is dcc.Textarea]

        notes = {box.id["id"]: f"Note {self.random.random()}" for box in boxes()}
        assert notes
        for item_id, note in notes.items():
            self.change_briefing(change="note", id=item_id, note=note)
        briefing = of_workspace(self.workspace, query)
        assert {item.id: item.note for item in briefing.items if item.note} == notes
        exported = html.unescape(export(briefing, "html", {}).decode())
        assert [note for note in notes.values() if note not in exported] == []
        return briefing

    def press_every_brief(self):
        buttons = list(self.buttons)
        for start in range(0, len(buttons), MOST_ITEMS):
            for url, exhibit in buttons[start : start + MOST_ITEMS]:
                query = split(url)[1]
                self.change_briefing(
                    change="add", path=query.pop("tab"), query=query, exhibit=exhibit
                )
            items = self.write_notes().items
            assert [(item.title, item.problem) for item in items if item.problem] == []
            for item in items:
                for number in item.page.numbers:
                    self.values[number.label, item.page.caption.filters].add(number.value)
            with workspaces.editing(self.key) as manifest:
                manifest.briefing = []


@pytest.mark.usefixtures("pages_without_a_server")
@pytest.mark.parametrize("kind", [bow, creek, counts_alone, region, salvage_without_flows])
def test_a_walk_finds_no_dead_end_loses_no_note_and_meets_no_second_value(kind, monkeypatch):
    walker = Walker(kind(), monkeypatch)
    for path in TABS:
        walker.walk_tab(path, sampled_fits=0 if kind is bow else 2)
    for stream in ["", *streams_in(walker.workspace.tables)]:
        query = {"stream": stream} if stream else {}
        walker.follow_tiles(**query)
        walker.write_notes(**query)
    walker.press_every_brief()
    assert {key: values for key, values in walker.values.items() if len(values) > 1} == {}


def test_in_a_browser_the_overview_is_briefed_and_the_annual_report_keeps_its_notes(page, server):
    there = f"workspace={region()}"
    page.goto(f"{server.url}/?{there}")
    settled(page)
    page.get_by_role("button", name="Add to the briefing").first.click()
    expect(page.locator(".toast")).to_contain_text("item 1")
    page.get_by_role("link", name="Annual report").click()
    expect(page.locator(".brief h2").first).to_contain_text("The year in short")
    settled(page)
    with page.expect_response("**/_briefing/change*") as saved:
        page.get_by_label("Your note").first.fill("Walk Creek 1 in May")
    assert saved.value.ok
    page.get_by_role("link", name="Briefing").click()
    expect(page.locator(".brief h2")).to_contain_text(["The streams, worst first"])

    page.goto(f"{server.url}/?{there}&stream=Creek+4")
    page.locator(".tile").first.click()
    expect(page.locator("#answer")).to_contain_text("In 2024 there were")
    # This headline has no figure beneath it.
    key = workspaces.create("No goal", published_tables().only(["abundance"]).all()).id
    page.goto(f"{server.url}/options?view=goals&workspace={key}")
    expect(page.locator("#answer")).to_be_visible()
