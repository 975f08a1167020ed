"""Builds the Dash app."""

import mimetypes
import sqlite3
from functools import partial
from pathlib import Path
from urllib.parse import quote

import dash

from thalweg.components.fitting import fit_status
from thalweg.components.fitting.callback_manager import CallbackManager
from thalweg.data.files.atomic import sweep
from thalweg.data.files.home import home, home_folder, prepare_home
from thalweg.data.problems import InputError
from thalweg.hosting import access, addresses
from thalweg.hosting.environment import MAX_REQUEST_BYTES
from thalweg.hosting.proxies import settle_proxies
from thalweg.pages import data_page
from thalweg.pages.briefing import cover_form
from thalweg.pages.briefing import routes as briefing_routes
from thalweg.pages.briefing import screen as briefing
from thalweg.pages.forms import forms, model_settings, questions, scenarios
from thalweg.pages.machinery import downloads, drawing, repairs, shell
from thalweg.pages.machinery.frame import FIGURES_PATH, Screen
from thalweg.pages.overview import screen as overview
from thalweg.pages.reports import screen as reports
from thalweg.pages.tabs import TABS

ASSETS = Path(__file__).resolve().parents[1] / "assets"
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="LOGO">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def _callback_manager() -> CallbackManager:
    folder = home_folder("callbacks")
    try:
        return CallbackManager(folder)
    except sqlite3.OperationalError as error:
        raise InputError(f"Thalweg cannot write to {folder}: {error}.") from error


def create_app() -> dash.Dash:
    prepare_home()
    settle_proxies()
    # Windows takes these from its registry, where other programs often leave wrong ones.
    for kind, ending in (
        ("text/javascript", ".js"),
        ("text/css", ".css"),
        ("image/svg+xml", ".svg"),
    ):
        mimetypes.add_type(kind, ending)
    # Mantine needs React 19, and this is how Dash is told.
    dash._dash_renderer._set_react_version("19.2.4")
    manager = _callback_manager()
    sweep(home())
    app = dash.Dash(
        __name__,
        title="Thalweg",
        update_title="",
        url_base_pathname=addresses.url_prefix(),
        use_pages=True,
        pages_folder="",
        assets_folder=str(ASSETS),
        suppress_callback_exceptions=True,
        routing_callback_inputs=dict(fit_status.ROUTING_INPUTS),
        background_callback_manager=manager,
        health_endpoint="healthz",
    )
    # Inline, because a browser asks for the icon again whenever the link changes.
    icon = "data:image/svg+xml," + quote((ASSETS / "logo.svg").read_text(encoding="utf-8"))
    app.index_string = INDEX.replace("LOGO", icon)
    screens = [
        Screen("/", "Overview", "How is the river doing?", overview.body),
        *(Screen(t.path, t.name, t.question, partial(drawing.body, t), t) for t in TABS.values()),
        Screen("/data", "Data", "Bring your own data", data_page.body),
        Screen("/briefing", "Briefing", "Take the answers to a meeting", briefing.body),
        Screen(FIGURES_PATH, "Figures", "The reports' figures", reports.body),
    ]
    for order, screen in enumerate(screens):
        names = {"name": screen.name, "title": f"{screen.name} · Thalweg"}
        dash.register_page(screen.name, screen.path, order=order, layout=screen.layout, **names)
    app.layout = shell.shell()
    shell.register()
    data_page.register()
    model_settings.register()
    questions.register()
    forms.register()
    cover_form.register()
    repairs.register()
    manager.mend_on_failure(app.server)
    scenarios.register()
    downloads.register(app.server, app.config.routes_pathname_prefix)
    briefing_routes.register(app.server, app.config.routes_pathname_prefix)
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    access.protect(app.server, app.config.routes_pathname_prefix)
    return app
