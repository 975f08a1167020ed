"""The filters of the views that show a district's sites."""

from thalweg.components.views.page import ALL_STREAMS, Page
from thalweg.components.views.result import Result
from thalweg.data.tables.streams import streams_in
from thalweg.models.series.sources import NETWORK
from thalweg.models.series.visits import is_a_district, size_classes_of
from thalweg.pages.filters.species import species_of_a_district


def shows_a_district(page: Page) -> bool:
    """Return whether the survey is a district's, unless the link names the source of abundance."""
    source = page.query.get("abundance_source")
    if source == NETWORK and "captures" in page.tables and "sites" in page.tables:
        return True
    return source != "survey" and is_a_district(page.tables)


def choose_size(page: Page, species: str) -> str:
    """Offer the young and the older fish apart. A link may name another size, such as a goal's."""
    sizes = size_classes_of(page.tables.whole.table("captures"), species)
    has_lengths = page.tables.whole.table("captures").frame["length_mm"].notna().any()
    if has_lengths and (asked := page.query.get("size_class", "")).startswith(">"):
        sizes.append(asked)
    with page.hidden(len(sizes) == 1):
        return page.size_class(sizes)


def choose_stream(page: Page) -> str:
    """Return the stream to show, or nothing for the region. The fit is of all streams in any case."""
    page.take_every_stream()
    names = streams_in(page.tables)
    options = {ALL_STREAMS: "Whole region"} | {name: name for name in names}
    stream = page.select("stream", "Stream", options) if names else ALL_STREAMS
    return "" if stream == ALL_STREAMS else stream


def choose_network(page: Page) -> Result:
    species = page.species(species_of_a_district(page.tables))
    return page.result(NETWORK, species=species, size_class=choose_size(page, species))
