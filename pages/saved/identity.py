"""What an item of a briefing is about, so that its note never stands under another result."""

from collections.abc import Mapping
from dataclasses import dataclass

from thalweg.components.views.page import ALL_STREAMS, Page
from thalweg.data.kinds.species import species_name
from thalweg.data.tables.streams import UNNAMED, only_stream
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Manifest, Saved

# These follow the tables, so that an item takes in a new year's survey.
YEARS = ("first_year", "last_year", "year")
# Filters whose values are names in the tables' columns of the same name.
NAMED = ("stream", "species", "site", "reach", "change", "canal", "stock")
# Values of those filters that name nothing in particular.
NOT_NAMES = ("", ALL_STREAMS, "none", UNNAMED)


@dataclass(frozen=True)
class Notes:
    """The notes of an annual report. Each species and stream has its own."""

    stored: Mapping[str, str]
    species: str
    stream: str = ""

    def id_of(self, topic: str) -> str:
        """The key under which a note is stored. Dash's ids cannot hold every name, so names are in hex."""
        names = [self.species, self.stream] if self.stream else [self.species]
        return ":".join([topic, *(name.encode().hex() for name in names)])

    def on(self, topic: str) -> str:
        return self.stored.get(self.id_of(topic), "")

    def topics(self) -> list[str]:
        """List all that this species and stream have a note on."""
        return [topic for key in self.stored if key == self.id_of(topic := key.partition(":")[0])]

    def noted_species(self) -> list[str]:
        """List the species that have a note here. That on one stream of a region counts too."""
        keys = (key.split(":") for key in self.stored)
        own = [self.stream.encode().hex()] if self.stream else []
        codes = [code for topic, code, *stream in keys if own == stream * (topic != "stream")]
        return [bytes.fromhex(code).decode() for code in dict.fromkeys(codes) if code]

    def changes(self) -> list[str]:
        """The changes that have a note, whether or not they are still in the tables."""
        topics = (key.partition(":")[0] for key in self.stored if key.startswith("change-"))
        return [bytes.fromhex(t.removeprefix("change-")).decode() for t in topics if self.on(t)]


def is_standard(item_id: str) -> bool:
    """Whether `Notes.id_of` made this id. That of a picked item is a random number."""
    return ":" in item_id


def change_topic(change: str) -> str:
    return f"change-{change.encode().hex()}"


def rename_change(manifest: Manifest, old: str, new: str) -> None:
    """Have the items and the notes about a change follow it to its new name."""
    for saved in manifest.briefing:
        if saved.query.get("change") == old:
            saved.query["change"] = new
            saved.subjects = saved.subjects | {"change": new}
    before, after = f"{change_topic(old)}:", f"{change_topic(new)}:"
    for key in [key for key in manifest.notes if key.startswith(before)]:
        renamed = key.replace(before, after)
        notes = [manifest.notes.get(renamed, ""), manifest.notes.pop(key)]
        manifest.notes[renamed] = " ".join(notes).strip()


def pinned(saved: Saved, page: Page) -> Saved:
    """The item with every choice that its page made by default, since defaults move with the tables."""
    chosen = [c for c in page.controls if c.kind == "select" and c.name not in YEARS]
    query = saved.query | {control.name: str(control.value) for control in chosen}
    subjects = {control.name: control.said for control in chosen}
    # The link needs no name for the only river, until the workspace gains another.
    if stream := only_stream(page.every_stream):
        subjects["stream"] = stream
    return saved.model_copy(update={"query": query, "subjects": subjects})


def _is_in_the_tables(tables: Tables, column: str, name: str) -> bool:
    return any(column in t.frame and (t.frame[column] == name).any() for t in tables.all())


def lost_subject(saved: Saved, page: Page, tables: Tables) -> str:
    """The name of what the item was about, if its page can no longer show that. Otherwise blank."""
    shown = {control.name: control.value for control in (*page.unseen, *page.controls)}
    for name, words in saved.subjects.items():
        if name in shown and shown[name] != saved.query[name]:
            return words
    asked = dict(saved.query)
    column, _, place = asked.get("place", "").partition(":")
    asked[column] = place
    for column in NAMED:
        name = asked.get(column, "")
        is_shown = name in NOT_NAMES or shown.get(column) == name
        if not is_shown and not _is_in_the_tables(tables, column, name):
            return species_name(name) if column == "species" else name
    return ""


def gone(subject: str) -> str:
    return f"This was about “{subject}”, which the tables no longer have for this view."
