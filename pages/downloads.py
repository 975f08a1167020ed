"""The route behind each card's PNG, CSV and Table buttons."""

from importlib.resources import files

from flask import Flask, Response, abort, jsonify, request, send_file

from thalweg.components.figures.catalogue import all_figures, caption_of
from thalweg.components.figures.export import Caption, captioned_csv, captioned_figure
from thalweg.components.figures.plot import Exhibit, Plot
from thalweg.models.runtime import store
from thalweg.pages.drawing import fill
from thalweg.pages.tabs import TABS


def _find() -> tuple[Exhibit, Caption]:
    query = request.args.to_dict()
    if fit := store.stored(query.get("fit", "")):
        exhibits, caption = all_figures(fit), caption_of(fit)
    elif query.get("tab") in TABS:
        page = fill(TABS[query["tab"]], query).shown
        exhibits, caption = page.exhibits, page.caption
    else:
        abort(404)
    for exhibit in exhibits:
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


def plotly_js() -> Response:
    return send_file(str(files("plotly") / "package_data" / "plotly.min.js"), max_age=3600)


def register(server: Flask, prefix: str) -> None:
    server.add_url_rule(f"{prefix}_export", view_func=export)
    server.add_url_rule(f"{prefix}_plotly.js", view_func=plotly_js)
