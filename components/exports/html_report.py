"""One HTML file that works offline and prints well."""

import json
from collections.abc import Iterable
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from thalweg.components.figures.catalogue import all_figures, caption_of
from thalweg.components.figures.changes import with_changes
from thalweg.components.plotting.captions import WIDTH, Caption, captioned_figure
from thalweg.components.plotting.plot import Exhibit, Listing
from thalweg.components.plotting.theme import FONT, GREY, INK
from thalweg.components.wording.rounding import as_printed
from thalweg.data.tables.tables import Tables
from thalweg.data.updating.typed_rows import as_on_the_form
from thalweg.models.core.result import Fit
from thalweg.models.registry import ANALYSES

_STYLE = f"""
body {{ font: 15px/1.45 {FONT}; color: {INK}; max-width: {WIDTH}px; margin: 2em auto; }}
figure {{ margin: 1.5em 0; break-inside: avoid; }}
table {{ border-collapse: collapse; }}
th, td {{ border-bottom: 1px solid #D5DBE1; padding: 3px 14px 3px 0; text-align: left; }}
.warning {{ color: #A33D00; font-weight: 600; }}
.small {{ color: {GREY}; font-size: 12px; }}
"""
_DRAW = """
for (const holder of document.querySelectorAll("[data-figure]")) {
  const figure = JSON.parse(holder.dataset.figure);
  Plotly.newPlot(holder, figure.data, figure.layout, { displaylogo: false });
}
"""


def images_script(form: str) -> str:
    """Turns each `<img data-figure>` into an "svg" or a "png"."""
    shared = (Path(__file__).parents[2] / "assets" / "pictures.js").read_text(encoding="utf-8")
    return f'{shared}thalwegPictures.fillImages("{form}");'


def paragraph(words: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(words)}</p>'


def exhibit_html(exhibit: Exhibit, caption: Caption) -> str:
    if not isinstance(exhibit, Listing):
        figure = escape(json.dumps(captioned_figure(exhibit, caption)))
        return f'<figure><div data-figure="{figure}"></div></figure>'
    warnings = "".join(paragraph(warning, "warning") for warning in caption.warnings)
    table = as_printed(exhibit.frame).to_html(index=False, border=0)
    note = paragraph(f"{exhibit.guide} Source: {caption.source_text}.", "small")
    return f"<figure><h3>{escape(exhibit.title)}</h3>{warnings}{table}{note}</figure>"


def document(
    title: str, parts: Iterable[str], style: str = "", script: str = _DRAW, logo: str = ""
) -> str:
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
        f"<style>{_STYLE}{style}</style></head><body>{logo}<h1>{escape(title)}</h1>{''.join(parts)}"
        f"<script>{get_plotlyjs()}</script><script>{script}</script></body></html>"
    )


def fit_report(fit: Fit, tables: Tables | None = None) -> str:
    """Any changes that `tables` name are marked on the figures."""
    analysis, caption = ANALYSES[fit.analysis], caption_of(fit)
    parts = [paragraph(f"{analysis.method.summary} After {analysis.method.citation}.")]
    parts += [paragraph(warning, "warning") for warning in fit.warnings]
    own = as_on_the_form(tables or Tables(), fit.settings.get("stream") or "")
    exhibits = with_changes(all_figures(fit), own)
    return document(analysis.title, parts + [exhibit_html(e, caption) for e in exhibits])
