"""Changing and exporting a workspace's briefing."""

import hashlib
import io
import json
import secrets
from typing import Literal

from flask import Flask, Response, abort, jsonify, request, send_file
from pydantic import BaseModel, Field, ValidationError

from thalweg.components.access.roles import require_editor
from thalweg.components.briefing.forms import FORMS, export, pictures_needed
from thalweg.components.fitting.fit_status import note_refusals
from thalweg.data.problems import InputError
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Manifest, Saved
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.briefing.compose import of_workspace, picked_item
from thalweg.pages.filters.canal import way_back, with_its_curve
from thalweg.pages.saved.identity import is_standard, pinned
from thalweg.pages.tabs import TABS

MOST_ITEMS, MOST_NOTE_CHARACTERS = 40, 4000
PNG = b"\x89PNG\r\n\x1a\n"


class Change(BaseModel):
    change: Literal["add", "scenario", "note", "up", "down", "remove"]
    # Of the item, or of the scenario to add.
    id: str = ""
    note: str = Field("", max_length=MOST_NOTE_CHARACTERS)
    # The figure to add.
    path: str = ""
    query: dict[str, str] = {}
    exhibit: str = ""


def _new_item(workspace: Workspace, asked: Change) -> Saved:
    if asked.change == "scenario":
        scenario = next(
            (s for s in workspace.manifest.scenarios if s.id == asked.id), None
        ) or abort(404)
        query = dict(way_back(scenario, workspace.tables))
        return scenario.model_copy(update={"name": f"Scenario: {scenario.name}", "query": query})
    query = {name: value for name, value in asked.query.items() if name != "workspace"}
    if tab := TABS.get(asked.path):
        query["view"] = tab.view(query, workspace.tables).name
    query = dict(with_its_curve(asked.path, query))
    saved = Saved(id="", name="", path=asked.path, query=query, exhibit=asked.exhibit)
    item = picked_item(saved, workspace.tables, workspace.manifest.scenarios)
    if item.exhibit is None:
        raise InputError(item.problem)
    return pinned(saved, item.page).model_copy(update={"name": item.exhibit.title})


def _add(manifest: Manifest, new: Saved) -> None:
    if any(
        (old.path, old.query, old.exhibit) == (new.path, new.query, new.exhibit)
        for old in manifest.briefing
    ):
        raise InputError("That is in the briefing already.")
    if len(manifest.briefing) >= MOST_ITEMS:
        raise InputError(f"A briefing holds {MOST_ITEMS} items. Remove one first.")
    manifest.briefing.append(new.model_copy(update={"id": secrets.token_hex(4)}))


def _edit(items: list[Saved], asked: Change) -> None:
    at = next((i for i, item in enumerate(items) if item.id == asked.id), None)
    if at is None:
        raise InputError("Someone has removed that item. Reload the page.")
    if asked.change == "note":
        items[at].note = asked.note.strip()
    elif asked.change == "remove":
        del items[at]
    else:
        items.insert(max(0, at + (1 if asked.change == "down" else -1)), items.pop(at))


def change_briefing() -> Response:
    require_editor()
    try:
        asked = Change.model_validate(request.get_json())
    except ValidationError:
        abort(400)
    workspace = workspaces.open_workspace(request.args.get("workspace"))
    new = _new_item(workspace, asked) if asked.change in ("add", "scenario") else None
    with workspaces.editing(workspace.id, notes_only=True) as manifest:
        if new:
            _add(manifest, new)
        elif asked.change == "note" and is_standard(asked.id):
            notes = manifest.notes | {asked.id: asked.note.strip()}
            manifest.notes = {key: note for key, note in notes.items() if note}
        else:
            _edit(manifest.briefing, asked)
    return jsonify(items=len(manifest.briefing))


def export_briefing() -> Response:
    """GET gives the figures that the browser must draw. POST takes their PNGs and gives the file."""
    query = request.args.to_dict()
    if (form := query.get("as", "")) not in FORMS:
        abort(404)
    briefing = of_workspace(workspaces.open_workspace(query.get("workspace")), query)
    note_refusals(briefing.pages)
    if briefing.waiting:
        raise InputError("Some of its fits are not finished. Try again when they are.")
    figures = pictures_needed(briefing, form)
    version = hashlib.sha256(json.dumps(figures).encode()).hexdigest()
    if request.method == "GET":
        return jsonify(figures=figures, version=version)
    pictures = {i: file.read() for i in figures if (file := request.files.get(str(i)))}
    whole = sum(picture.startswith(PNG) for picture in pictures.values()) == len(figures)
    if request.form.get("version") != version or not whole:
        raise InputError("The briefing changed while it was being exported. Try again.")
    return send_file(
        io.BytesIO(export(briefing, form, pictures)),
        as_attachment=True,
        download_name=f"briefing.{form}",
    )


def register(server: Flask, prefix: str) -> None:
    server.add_url_rule(f"{prefix}_briefing/change", view_func=change_briefing, methods=["POST"])
    server.add_url_rule(
        f"{prefix}_briefing/export", view_func=export_briefing, methods=["GET", "POST"]
    )
