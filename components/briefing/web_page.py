"""A briefing as one HTML file that works offline and prints well."""

import json
from collections.abc import Mapping, Sequence
from html import escape

from thalweg.components.briefing import outline as blocks
from thalweg.components.briefing.content import Briefing
from thalweg.components.exports.html_report import document, images_script, paragraph
from thalweg.components.plotting import render

_STYLE = """
@page { margin: 14mm; @bottom-right { content: counter(page); font: 8pt Arial, sans-serif; } }
body { max-width: 182mm; font: 9.5pt/1.2 Arial, 'Liberation Sans', sans-serif; }
@media print { body { margin: 0; } details { display: none; } }
h1 { margin: 0; font-size: 18pt; }
h2, h3 { margin: 9pt 0 3pt; color: #0B6A9F; font-size: 13pt; }
h3 { margin-top: 7pt; font-size: 10.5pt; }
h2, h3, .keep { break-after: avoid; }
p { margin: 0 0 3pt; overflow-wrap: anywhere; white-space: pre-line; }
figure { margin: 0 0 4pt; }
.beside { display: grid; grid-template-columns: 1fr 1fr; gap: 10pt; }
.beside, .keep, .short, tr { break-inside: avoid; }
img { display: block; width: 100%; max-height: 200mm; }
.logo { float: right; width: auto; max-width: 50mm; max-height: 14mm; }
table { width: 100%; margin-bottom: 6pt; font-size: 8pt; }
th, td { padding: 2pt 6pt 2pt 0; vertical-align: top; overflow-wrap: break-word; }
.large { font-size: 9.5pt; }
.page { break-before: page; }
nav a { display: block; color: inherit; }
.answer { font-weight: 600; }
.list-bullet { display: list-item; margin-left: 12pt; }
.note { padding-left: 6pt; border-left: 2pt solid #A2CBE2; }
.small, .caption { color: #4A5561; font-size: 8pt; }
.warning { font-size: 8.5pt; }
.command { font-family: monospace; font-size: 7pt; }
"""

type Figures = Mapping[int, render.Figure]


def _caption(caption: blocks.Numbered, style: str = "") -> str:
    lead = escape(f"{caption.kind} {caption.number}. {caption.lead}")
    return f'<p class="caption {style}"><b>{lead}</b> {escape(caption.guide)}</p>'


def _html(place: int, outline: Sequence[blocks.Block], figures: Figures) -> str:
    match block := outline[place]:
        case blocks.Heading():
            tag, style = f"h{block.level + 1}", ' class="page"' * block.new_page
            return f'<{tag} id="at{place}"{style}>{escape(block.text)}</{tag}>'
        case blocks.Words():
            return paragraph(
                block.text, block.style.lower().replace(" ", "-") + " keep" * block.keep
            )
        case blocks.Picture():
            figure = escape(json.dumps(figures[block.position]))
            image = f'<img alt="{escape(block.description)}" data-figure="{figure}">'
            return f"<figure>{image}{_caption(block.caption)}</figure>"
        case blocks.Table():
            style = "short" if len(block.cells) < blocks.ROWS_KEPT else ""
            table: str = block.cells.to_html(
                index=False, border=0, classes=style + " large" * block.is_large
            )
            return (_caption(block.caption, "keep") if block.caption else "") + table
        case blocks.Beside():
            words = "".join(_html(i, block.words, figures) for i in range(len(block.words)))
            return (
                f'<div class="beside"><div>{words}</div>{_html(0, [block.picture], figures)}</div>'
            )
        case blocks.Contents():
            headings = blocks.contents(outline).items()
            links = "".join(f'<a href="#at{at}">{escape(h.text)}</a>' for at, h in headings)
            return f'<nav class="page"><h2>Contents</h2>{links}</nav>'


def write(briefing: Briefing) -> bytes:
    figures, outline = briefing.figures(), blocks.outline(briefing)
    logo = f'<img class="logo" alt="Logo" src="{escape(briefing.cover.logo)}">'
    parts = [paragraph(briefing.lead, "small")]
    parts += [_html(place, outline, figures) for place in range(len(outline))]
    for heading, lines in briefing.workings.items():
        style = "command" if heading == briefing.commands_heading else "small"
        words = "".join(paragraph(line, style) for line in lines)
        parts.append(f"<details><summary>{heading}</summary>{words}</details>")
    # As images, the figures take the width of any paper.
    style, before = f"{_STYLE}@page {{ size: {briefing.paper}; }}", logo * bool(briefing.cover.logo)
    return document(briefing.title, parts, style, images_script("svg"), before).encode()
