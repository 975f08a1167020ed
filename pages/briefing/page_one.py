"""Page one of the annual report, for a director. Every sentence is made from the chapters' own fits."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from thalweg.components.briefing.content import Item
from thalweg.components.layout.answer import first_sentence
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import SHAPES
from thalweg.components.wording.standings import headline, share
from thalweg.components.wording.words import capital, whole
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import listed, plural
from thalweg.data.tables.streams import SURVEYS, streams_in
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.years import survey_years
from thalweg.models.core.result import Fit
from thalweg.models.network.readout import poor_years, year_index
from thalweg.models.series.standings import region_status
from thalweg.models.series.status import PAST_YEARS
from thalweg.pages.briefing import attention
from thalweg.pages.briefing.chapter import Chapter, judging_fit
from thalweg.pages.briefing.since_last_year import changes
from thalweg.pages.saved.identity import Notes

MOST_STREAMS_NAMED = 3


def summing_up(chapters: Sequence[Chapter]) -> Page:
    """Return an empty page that rests on the fits of all the chapters."""
    first = chapters[0].page
    page = Page(first.every_stream, {})
    page.take_every_stream()
    page.sources = [source for chapter in chapters for source in chapter.page.sources]
    page.fits = [fit for chapter in chapters for fit in chapter.page.fits]
    return page


def _some(count: int, what: str) -> str:
    return f"{whole(count)} {plural(what, count)}"


def what_was_fished(tables: Tables) -> str:
    if not (years := survey_years(tables)):
        return ""
    kinds = [kind for kind in ("sites", "timed_catches", *SURVEYS) if kind in tables]
    latest = {kind: tables.table(kind).frame.query("year == @years[-1]") for kind in kinds}
    rows = pd.concat(frame.reindex(columns=["stream", "site"]) for frame in latest.values())
    rows = rows.fillna("").astype(str)
    streams = rows.loc[rows["stream"] != "", "stream"].nunique()
    # Where some rows name their stream and some do not, only the site's ID tells them apart.
    keys = ["stream", "site"] if (rows["stream"] != "").all() else ["site"]
    sites = len(rows[rows["site"] != ""].drop_duplicates(keys))
    where, every = [_some(sites, "site")] * bool(sites), len(streams_in(tables))
    if every:
        where.append(
            f"{streams} of the {every} streams" if streams < every else f"{streams} streams"
        )
    said = f"In {years[-1]} crews surveyed {' on '.join(where) or 'the river'}"
    caught = [latest[kind] for kind in ("captures", "timed_catches") if kind in latest]
    if caught and len(fish := pd.concat(caught).query("count != 0 or count.isna()")):
        species = fish.loc[fish["species"] != "", "species"].nunique()
        said += f", and recorded {whole(fish['count'].fillna(1).sum())} fish"
        said += f" of {species} species" * (species > 1)
    return f"{said}. " + (
        f"The record begins in {years[0]}." if years[1:] else "It is the first year."
    )


def _poor_years(fit: Fit) -> list[str]:
    """Name every poor year, with how poor it was, and say whether the worst place has come back."""
    said, poor = [], poor_years(fit)
    if poor["year"].nunique() > 1 and region_status(fit).in_trouble:
        # Its level says how far it has fallen.
        where = listed(dict.fromkeys(filter(None, poor["stream"])), MOST_STREAMS_NAMED)
        years = listed(sorted({int(year) for year in poor["year"]}))
        return [f"{years} were poor years{f', above all in {where}' if where else ''}."]
    for year, rows in poor.groupby("year"):
        places = [
            f"{f'in {row.stream}' if row.stream else 'overall'} ({share(row.median)}"
            + (")" if place else " of a usual year)")
            for place, row in enumerate(rows.itertuples())
        ]
        said.append(f"{year:.0f} was a poor year {listed(places, MOST_STREAMS_NAMED)}.")
        stream = rows["stream"].iloc[0]
        last = year_index(fit, stream).iloc[-1]
        if last["year"] == year + 1 and last["upper"] >= 1:
            said.append(
                f"In {last['year']:.0f} {stream or 'it'} was at about {share(last['median'])}."
            )
    return said


def _in_short(chapter: Chapter) -> tuple[str, str]:
    """Return its standing, and the sentences that go with it."""
    page, fit = chapter.page, chapter.fit
    if page.caption.unconverged:
        return "Not converged", "Its fit has not converged, so no finding is given here."
    said, alarms = [chapter.headline], page.cautions("alarm")
    if fit and page.streams:
        status = region_status(fit)
        fish = "Redds" if "redds" in chapter.fish else "Numbers"
        said = [headline(fish + " overall" * (len(page.streams[0]) > 1), status), *_poor_years(fit)]
        alarms = [alarm for alarm in alarms if " was a poor year" not in alarm]
    alarms += [alarm for other in chapter.others for alarm in other.cautions("alarm")]
    said += dict.fromkeys(map(first_sentence, alarms))
    said.insert(0, f"{page.river}." if page.river else "")
    said.insert(0, "SIMULATED." * (page.caption.simulated and "simulated" not in page.river))
    standing = f"{SHAPES[page.standing.tone]} {page.standing.word}" if page.standing else ""
    return standing, " ".join(filter(None, said))


def _species_table(chapters: Sequence[Chapter], year: int) -> Listing:
    rows = [(chapter.name, *_in_short(chapter)) for chapter in chapters]
    frame = pd.DataFrame(rows, columns=["Species", "Standing", "In short"])
    guide = f"The past is the surveys up to {year - PAST_YEARS}. Brackets hold 95% intervals."
    if any(c.page.streams and len(c.page.streams[0]) > 1 and not c.page.sites for c in chapters):
        guide += " Overall is of the typical stream, and not of their total."
    shown = frame.loc[:, (frame != "").any()]
    return Listing(
        "species", "The main species", guide if frame["Standing"].any() else "", shown, True
    )


def _places(chapters: Sequence[Chapter], tables: Tables, year: int) -> Item:
    places = attention.needing_attention(chapters, year)
    lines = [
        f"{number}. {place[2]}: {'; '.join(reasons[:2])}."
        for number, (place, reasons) in enumerate(places.items(), 1)
    ][: attention.MOST_LISTED - max(0, len(chapters) - 2)]
    page = summing_up(chapters)
    if not places:
        page.answer = "No place shows trouble. One with few surveys could be in it unseen."
    elif len(places) > len(lines):
        page.answer = (
            f"These are the first {len(lines)} of {len(places)}. Later tables have every place."
        )
    if drawn := attention.map_of(chapters, tables, list(places), len(lines), year):
        drawn.scale_in_miles = tables.imperial
    title = "Places that need attention"
    return Item(title, page, drawn, lines=lines, small=True, has_figure=bool(drawn))


def _what_changed(chapters: Sequence[Chapter], year: int) -> list[Item]:
    lines, page = changes(chapters, year), summing_up(chapters)
    if not lines and not any(c.sound_fit and judging_fit(c.earlier) for c in chapters):
        return []
    if not lines:
        page.answer = "They raised no new alarm, and showed no recovery."
    return [Item(f"What the surveys of {year} changed", page, None, lines=lines, has_figure=False)]


def _what_helps(chapters: Sequence[Chapter]) -> list[Item]:
    species: dict[str, list[str]] = {}
    for chapter in chapters:
        if (page := chapter.options) and page.is_final and not page.caption.unconverged:
            # An option that is best only by guesses at the life history is no advice for a director.
            if any(request.assumed for request in page.worked_out):
                continue
            simulated = ["SIMULATED."] * page.caption.simulated
            alarms = map(first_sentence, page.cautions("alarm")[:1])
            said = " ".join([*simulated, page.answer, *alarms])
            species.setdefault(said, []).append(in_a_sentence(chapter.species))
    lines = [f"{capital(listed(names))}: {said}" for said, names in species.items()]
    item = Item("What would help most", summing_up(chapters), None, lines=lines, has_figure=False)
    return [item] if lines else []


def page_one(chapters: Sequence[Chapter], tables: Tables, notes: Notes) -> list[Item]:
    page = summing_up(chapters)
    answers = (item.answer for c in chapters for item in c.items if not item.problem)
    page.answer = what_was_fished(tables) or next(answers, "")
    note, key = notes.on("year"), notes.id_of("year")
    first = Item("The year in short", page, None, note, id=key, has_figure=False)
    pages = [each for chapter in chapters for each in (chapter.page, chapter.earlier) if each]
    if waiting := next((each.waiting_for for each in pages if each.waiting_for), None):
        page.waiting_for = waiting
    items, year = [first], max(survey_years(tables), default=0)
    if not waiting and (known := [c for c in chapters if c.headline or (c.page.streams and c.fit)]):
        items = [replace(first, exhibit=_species_table(known, year))]
        if any(chapter.page.streams and chapter.sound_fit for chapter in known):
            items.append(_places(known, tables, year))
        items += [*_what_changed(known, year), *_what_helps(known)]
    return [replace(item, on_page_one=True, sums_up=True) for item in items]
