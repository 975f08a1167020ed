"""Goes through all that a person can open for some tables, without a browser."""

import html
import io
import re
import zipfile

import docx
import openpyxl
from helpers import command
from plotly.io.json import to_json_plotly

from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.briefing.forms import FORMS, export
from thalweg.components.figures.catalogue import all_figures, caption_of
from thalweg.components.layout import diagnostics_drawer, model_drawer
from thalweg.components.plotting.captions import captioned_csv, captioned_figure
from thalweg.components.plotting.plot import Listing
from thalweg.data.inputs import read_tables
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import streams_in
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.briefing import screen as briefing_screen
from thalweg.pages.briefing.command import fitted_briefing
from thalweg.pages.machinery import drawing
from thalweg.pages.overview import screen as overview_screen
from thalweg.pages.overview.answers import river_of

# What a missing number, or a sentence written for several things, leaves in the words.
NONSENSE = re.compile(
    r"\b(nan|inf|None(?! (kept|yet|is needed)))\b|<NA>|about unknown"
    r"|(?<![\d.,])1 (surveys|sites|years|ages)\b"
    r"|interval (of )?(?P<limit>[\d.,]+) to (?P=limit)(?![.,]?\d)"
)


def write_tables(case, folder):
    for kind, text in case.tables.items():
        (folder / f"{kind}.csv").write_text(text)


def fit_command(case, folder):
    """Write the tables to `folder`, fit them into `folder/results`, and give the exit status."""
    write_tables(case, folder)
    flags = [f"--set={name}={value}" for name, value in case.settings.items()]
    return command("fit", case.analysis, folder, *flags, "--out", folder / "results")


def workspace_of(folder):
    return workspaces.create(folder.name, read_tables(folder).all())


def check_words(words):
    assert not NONSENSE.search(words), words


def check_exhibits(exhibits, caption):
    for exhibit in exhibits:
        assert captioned_csv(exhibit, caption)
        check_words(f"{exhibit.title} {exhibit.guide}")
        if isinstance(exhibit, Listing):
            check_words(exhibit.frame.to_csv())
        else:
            assert captioned_figure(exhibit, caption)["data"], f"{exhibit.title} is empty"


def check_fit(fit):
    """Its figures, and the two drawers that tell of it."""
    check_exhibits(all_figures(fit), caption_of(fit))
    assert "Fewest effective draws" in to_json_plotly(diagnostics_drawer.contents(fit))
    assert "Equations" in to_json_plotly(model_drawer.form(fit.analysis, fit.settings))


def check_view(tab, view, workspace, settings):
    """The view's page once its fits are made, which must give an answer or a reason for none."""
    query = settings | {"workspace": workspace.id, "view": view.name}
    while (page := drawing.fill(tab, query).asked).waiting_for:
        try:
            run(page.waiting_for)
        except InputError as error:
            page.refuse(error)
            return page
    assert page.error or page.answer.endswith(".")
    assert len(page.answer.split()) <= 25, page.answer
    numbers = [str(number) for number in (*page.numbers, page.tile) if number]
    check_words(
        " ".join(
            [page.answer, page.gist, *numbers, *page.cautions("note"), *page.cautions("alarm")]
        )
    )
    check_exhibits(page.exhibits, page.caption)
    assert to_json_plotly(drawing.body(tab, workspace, query))
    return page


def check_briefing(briefing):
    """Every form holds the first answer. The pictures, which need a browser, are left out."""
    made = {form: export(briefing, form, {}) for form in FORMS}
    answer = next(item.answer for item in briefing.items if item.answer and not item.problem)
    assert answer in docx.Document(io.BytesIO(made["docx"])).element.xpath("//w:t/text()")
    assert (answer,) in openpyxl.load_workbook(io.BytesIO(made["xlsx"]))["Briefing"].values
    assert answer in html.unescape(made["html"].decode())
    assert answer in zipfile.ZipFile(io.BytesIO(made["zip"])).read("briefing.txt").decode()


def briefing_of(pages, workspace):
    """The briefing of someone who has picked every figure of these pages."""
    items = [Item(exhibit.title, page, exhibit) for page in pages for exhibit in page.exhibits]
    return Briefing("Everything", items, workspace.tables)


def check_summaries(workspace, settings):
    """The Overview, the Briefing page and, if any main question has an answer, its exports."""
    query = settings | {"workspace": workspace.id}
    try:
        briefing = fitted_briefing(workspace, query, None, run)
    except InputError:
        briefing = None
    if briefing:
        check_briefing(briefing)
    overview = to_json_plotly(overview_screen.body(workspace, query))
    summary = to_json_plotly(briefing_screen.body(workspace, query))
    if streams_in(workspace.tables):
        assert "data-places" in overview
        assert "The year in short" in summary
    else:
        # Those of a canal and of spawners are there only with their tables.
        assert 4 <= overview.count('"card tile') <= 6
        assert "The year in short" in summary
        river = river_of(workspace.tables, query)
        assert len(river.headline.split()) <= 25, river.headline
        check_words(" ".join([river.headline, *(str(t.number) for t in river.tiles if t.number)]))
