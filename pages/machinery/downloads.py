"""The routes behind downloads: each card's exports, tables, templates and workspaces.

A link to a view that is gone is also sent on from here.
"""

import io
from importlib.resources import files

from flask import Flask, Response, abort, jsonify, redirect, request, send_file
from werkzeug.utils import secure_filename
from werkzeug.wrappers import Response as BaseResponse

from thalweg.components.access.roles import NotAllowedError
from thalweg.components.figures.catalogue import all_figures, caption_of
from thalweg.components.layout.links import link
from thalweg.components.plotting.captions import Caption, captioned_csv, captioned_figure
from thalweg.components.plotting.plot import Exhibit, Plot
from thalweg.data.fetching.examples import REAL_EXAMPLES
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError
from thalweg.data.tables.templates import template_csv
from thalweg.data.workspaces import workspace_zip, workspaces
from thalweg.models.fitting import store
from thalweg.pages.machinery.drawing import fill, preview
from thalweg.pages.saved.moved import moved_view
from thalweg.pages.tabs import TABS


def _find() -> tuple[Exhibit, Caption]:
    query = request.args.to_dict()
    if fit := store.stored(query.get("fit", "")):
        found = [(exhibit, caption_of(fit)) for exhibit in all_figures(fit)]
    elif query.get("tab") in TABS:
        page = fill(TABS[query["tab"]], query).shown
        found = [(exhibit, page.caption_for(exhibit)) for exhibit in page.exhibits]
    else:
        abort(404)
    for exhibit, caption in found:
        if exhibit.name == query.get("exhibit"):
            return exhibit, caption
    abort(404)


def export() -> Response:
    """The picture itself is made in the browser, so that the server needs no Chrome."""
    (exhibit, caption), form = _find(), request.args.get("as")
    if form == "png" and isinstance(exhibit, Plot):
        return jsonify(captioned_figure(exhibit, caption))
    if form == "table":
        table = exhibit.table()
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        return jsonify(title=exhibit.title, warnings=caption.warnings, head=list(table), rows=rows)
    return Response(captioned_csv(exhibit, caption), mimetype="text/csv")


def _attachment(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def table() -> Response:
    found = workspaces.open_workspace(request.args.get("workspace")).tables.table(
        request.args["kind"]
    )
    text = found.to_csv(with_length_type=True)
    return _attachment(text.encode("utf-8-sig"), f"{found.kind}.csv")


def template() -> Response:
    if (kind := request.args["kind"]) not in KINDS:
        abort(404)
    return _attachment(template_csv(kind).encode(), f"{kind}.csv")


def example() -> Response:
    """A real example's file, as its owner might have kept it."""
    chosen = REAL_EXAMPLES.get(request.args["name"]) or abort(404)
    return _attachment(chosen.content(), chosen.file)


def workspace() -> Response:
    found = workspaces.open_workspace(request.args.get("workspace"))
    return _attachment(
        workspace_zip.export(found.id), f"{secure_filename(found.name) or 'workspace'}.thalweg"
    )


def stored() -> Response:
    """For a page whose background callback has failed."""
    return jsonify(store.stored(request.args["key"]) is not None)


def plotly_js() -> Response:
    return send_file(str(files("plotly") / "package_data" / "plotly.min.js"), max_age=3600)


def _refused(error: InputError) -> Response:
    return Response(
        str(error), 403 if isinstance(error, NotAllowedError) else 400, mimetype="text/plain"
    )


def _not_saved(error: OSError) -> Response:
    return Response(
        f"The home folder cannot be used: {error.strerror or error}.", 507, mimetype="text/plain"
    )


def register(server: Flask, prefix: str) -> None:
    @server.before_request
    def follow_old_link() -> BaseResponse | None:
        moved = moved_view("/" + request.path.removeprefix(prefix), request.args.to_dict())
        return redirect(link(*moved)) if moved else None

    for route in (example, export, preview, stored, table, template, workspace):
        server.add_url_rule(f"{prefix}_{route.__name__}", view_func=route)
    server.add_url_rule(f"{prefix}_plotly.js", view_func=plotly_js)
    server.register_error_handler(InputError, _refused)
    server.register_error_handler(OSError, _not_saved)
