"""Figures and tables that leave the dashboard, with the caption that must go with them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from textwrap import wrap

import pandas as pd

from thalweg.components.plotting import render
from thalweg.components.plotting.plot import Exhibit, Plot
from thalweg.components.plotting.theme import GREY
from thalweg.components.plotting.traces import text
from thalweg.data.files.csv_text import to_csv
from thalweg.data.tables.tables import Source

WIDTH, PAGE_WIDTH = 1100, 950
MOST_NAME_CHARACTERS = 100
SMALL_WIDTH, SMALL_HEIGHT = 450, 215
_WARNING_COLOUR = "#A33D00"


@dataclass(frozen=True)
class Caption:
    filters: str = ""
    sources: Sequence[Source] = ()
    unconverged: bool = False
    outdated: bool = False
    species: str = ""
    # The filters that tell this export from another of the same figure.
    chosen: Sequence[str] = ()
    # The figure's counterpart in the reports, if it has one.
    counterpart: str = ""

    def file_name(self, exhibit: Exhibit) -> str:
        """Without its ending."""
        parts = re.findall(r"[^\W_]+", " ".join([exhibit.name, *self.chosen]).lower())
        return "-".join(parts)[:MOST_NAME_CHARACTERS].rstrip("-")

    @property
    def simulated(self) -> bool:
        return any(source.kind == "simulated" for source in self.sources)

    @property
    def source_text(self) -> str:
        return "; ".join(dict.fromkeys(map(str, self.sources)))

    @property
    def as_in(self) -> str:
        return f"As in the {self.counterpart}." if self.counterpart else ""

    @property
    def warnings(self) -> list[str]:
        said = {
            "SIMULATED DATA: no finding about any real river.": self.simulated,
            "NOT CONVERGED: do not rely on these estimates.": self.unconverged,
            "OUTDATED: a newer fit has been asked for.": self.outdated,
        }
        return [warning for warning, applies in said.items() if applies]


def captioned_table(exhibit: Exhibit, caption: Caption) -> pd.DataFrame:
    table = exhibit.table()
    extra = {"Species": caption.species, "Filters": caption.filters}
    extra |= {"Source": caption.source_text, "Warning": " ".join(caption.warnings)}
    extra["As in"] = caption.counterpart
    # A table that compares species keeps its own column of them.
    if "Species" in table:
        del extra["Species"]
    return table.assign(**{name: value for name, value in extra.items() if value})


def captioned_csv(exhibit: Exhibit, caption: Caption) -> bytes:
    """With a byte-order mark, without which Excel garbles m³/s."""
    return to_csv(captioned_table(exhibit, caption)).encode("utf-8-sig")


def _lines(paragraphs: Iterable[str], width: int) -> list[str]:
    return [text(line) for paragraph in paragraphs for line in wrap(paragraph, width)]


def captioned_figure(plot: Plot, caption: Caption) -> render.Figure:
    """The figure with its title, filters, warnings and source inside the picture."""
    figure = render.figure(plot)
    above = [
        *(
            f'<span style="font-size:20px"><b>{line}</b></span>'
            for line in _lines([plot.title], 85)
        ),
        *_lines([caption.filters], 150),
        *(
            f'<span style="color:{_WARNING_COLOUR}"><b>{line}</b></span>'
            for line in _lines([" ".join(caption.warnings)], 125)
        ),
    ]
    below = _lines(
        [f"{plot.guide} {caption.as_in}", f"Source: {caption.source_text}. Made with Thalweg."], 170
    )
    top, bottom = 100 + 20 * len(above), 105 + 16 * len(below)
    inner = max(400, render.height(plot) - 60)
    words = {"xref": "paper", "yref": "paper", "showarrow": False, "align": "left"}
    words |= {"x": 0, "xanchor": "left", "xshift": -70}
    figure["layout"]["annotations"] += [
        words | {"y": 1, "yanchor": "top", "yshift": top - 16, "text": "<br>".join(above)},
        words
        | {"y": 0, "yanchor": "bottom", "yshift": 10 - bottom, "text": "<br>".join(below)}
        | {"font": {"size": 11, "color": GREY}},
    ]
    margin = {"l": 90, "r": max(30, figure["layout"]["margin"]["r"]), "t": top, "b": bottom}
    figure["layout"] |= {"width": WIDTH, "height": inner + top + bottom, "margin": margin}
    return figure


def _alerts(caption: Caption) -> str:
    return "".join(
        f' <span style="color:{_WARNING_COLOUR}">{w.split(":")[0]}</span>' for w in caption.warnings
    )


def page_figure(plot: Plot, caption: Caption) -> render.Figure:
    """For under a heading that gives its title and source. Its warnings stay in the picture."""
    figure = render.figure(plot)
    layout = figure["layout"]
    layout["margin"]["t"] += 16
    title = {"text": f"<b>{_alerts(caption)}</b>", "font": {"size": 13}}
    layout |= {
        "width": PAGE_WIDTH,
        "title": title | {"x": 0.99, "y": 0.99, "xanchor": "right", "yanchor": "top"},
    }
    return figure


def small_figure(plot: Plot, caption: Caption) -> render.Figure:
    """For beside a paragraph, and above a caption. Its warnings stay in the picture."""
    figure = render.thumbnail(plot)
    title = {"text": f"<b>{_alerts(caption)}</b>", "font": {"size": 11}}
    layout = figure["layout"]
    has_legend = layout["showlegend"] and not plot.is_map
    layout["margin"]["t"] += 20 * has_legend + 20 * bool(caption.warnings)
    layout |= {
        "width": SMALL_WIDTH,
        "height": max(SMALL_HEIGHT, layout["height"]),
        "title": title | {"x": 0.01, "y": 0.98, "yanchor": "top"},
    }
    return figure
