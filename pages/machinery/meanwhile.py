"""What a page shows while its fit runs: the textbook estimate, or the data themselves."""

from contextlib import suppress

from thalweg.components.figures import raw_data
from thalweg.components.plotting.plot import Exhibit
from thalweg.components.views.page import Page
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Source
from thalweg.models.core.result import Estimate
from thalweg.models.fitting.request import Request, cached_prepare
from thalweg.models.survey import textbook
from thalweg.models.survey.tally import cached_tally

BY_LENGTH = ("growth", "condition", "length-mixture", "age-composition", "population")


def _exhibit(page: Page, request: Request) -> Exhibit:
    tables, settings = request.tables, request.settings.model_dump()
    if request.name == "abundance":
        survey = cached_tally(tables.table("captures"), tables.table("sites"), request.settings)
        size = next((c.value for c in page.controls if c.name == "size_class"), None)
        size_class = str(size) if size in survey.settings.labels else survey.settings.widest
        annual = textbook.by_year(textbook.by_visit(survey, size_class))
        if len(annual):
            last = annual.iloc[-1]
            label = f"Textbook estimate, {last['year']:.0f}"
            page.lead_with(label, Estimate(*last[textbook.LIMITS]), unit="per km")
            return raw_data.textbook(annual)
    elif request.name in BY_LENGTH:
        return raw_data.fish(
            tables.table("captures").frame, settings["species"], request.name == "condition"
        )
    elif "abundance" in request.needs:
        return _exhibit(page, request.needs["abundance"])
    elif request.needs:
        return _exhibit(page, next(iter(request.needs.values())))
    elif request.name == "trend":
        return raw_data.annual(cached_prepare(request).used, settings["unit"])
    elif request.name == "stock-recruit":
        return raw_data.broods(cached_prepare(request).used)
    return raw_data.first_rows(tables.all()[0])


def with_raw_data(page: Page) -> Page:
    if page.waiting_for and not page.exhibits:
        # The fit will say what is wrong with them.
        with suppress(InputError):
            page.show(page.units.exhibit(_exhibit(page, page.waiting_for)))
            page.sources += [Source(s.kind, s.text) for s in page.waiting_for.sources]  # type: ignore[arg-type]
    return page
