"""The form for a report's own title, author, logo and paper."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, dcc, html
from pydantic import ValidationError

from thalweg.components.layout.controls import Node
from thalweg.data.problems import InputError
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import MOST_COVER_CHARACTERS, Cover
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.forms.actions import action, go_to

MOST_LOGO_BYTES = 500_000
PAPERS = {"a4": "A4", "letter": "Letter"}


def as_logo(content: bytes) -> str:
    """Return a PNG or JPEG picture as the cover keeps it."""
    from docx.image import exceptions, image

    if len(content) > MOST_LOGO_BYTES:
        raise InputError(f"A logo can have {MOST_LOGO_BYTES // 1000} kB. Save a smaller one.")
    try:
        kind = image.Image.from_blob(content).content_type
    except (
        exceptions.UnrecognizedImageError,
        exceptions.UnexpectedEndOfFileError,
        exceptions.InvalidImageStreamError,
    ):
        kind = ""
    if kind not in ("image/png", "image/jpeg"):
        raise InputError("A logo must be a PNG or a JPEG picture.")
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def changed(cover: Cover, **changes: Any) -> Cover:
    try:
        return Cover.model_validate(cover.model_dump() | changes)
    except ValidationError as error:
        limit = f"A title or an author can have {MOST_COVER_CHARACTERS} characters"
        raise InputError(f"{limit}, and the paper is a4 or letter.") from error


def form(cover: Cover, paper: str) -> Node:
    def key(name: str) -> dict[str, str]:
        return {"type": f"cover-{name}", "of": "page"}

    papers = [{"value": value, "label": label} for value, label in PAPERS.items()]
    fields = [
        dmc.TextInput(id="cover-title", label="Title", value=cover.title, size="xs", w=320),
        dmc.TextInput(id="cover-author", label="Author", value=cover.author, size="xs", w=220),
        dmc.Select(id="cover-paper", label="Paper", data=papers, value=paper, size="xs", w=90),
    ]
    choose = html.Button("Change the logo" if cover.logo else "Add a logo", className="button")
    buttons = [dmc.Button("Keep", id=key("keep"), size="xs"), dcc.Upload(choose, id=key("logo"))]
    if cover.logo:
        buttons.append(html.Button("Remove the logo", id=key("no-logo"), className="button"))
    parts = [html.Div(row, className="row") for row in (fields, buttons)]
    return html.Details(
        [
            html.Summary("Title, author and logo"),
            html.Div([*parts, html.Div(id="cover-message")], className="stack"),
        ],
        className="card",
    )


def _keep(workspace: Workspace, title: str, author: str, paper: str, **more: str) -> None:
    typed = {"title": (title or "").strip(), "author": (author or "").strip(), "paper": paper or ""}
    with workspaces.editing(workspace.id, notes_only=True) as manifest:
        manifest.cover = changed(manifest.cover, **typed, **more)
    go_to()


def keep_words(workspace: Workspace, _: int, *typed: str) -> None:
    _keep(workspace, *typed)


def keep_logo(workspace: Workspace, upload: str, *typed: str) -> None:
    _keep(workspace, *typed, logo=as_logo(base64.b64decode(upload.partition(",")[2])))


def remove_logo(workspace: Workspace, _: int, *typed: str) -> None:
    _keep(workspace, *typed, logo="")


def register() -> None:
    typed = [State(f"cover-{name}", "value") for name in ("title", "author", "paper")]
    for name, trigger, change in (
        ("keep", "n_clicks", keep_words),
        ("logo", "contents", keep_logo),
        ("no-logo", "n_clicks", remove_logo),
    ):
        button = Input({"type": f"cover-{name}", "of": ALL}, trigger)
        action(button, *typed, message="cover-message")(change)
