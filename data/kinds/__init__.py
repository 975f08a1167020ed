"""Every kind of table that Thalweg reads. Column names here are public."""

from thalweg.data.kinds import annual, canals, fish, indexing, management, maps, tagging
from thalweg.data.kinds.schema import Kind

KINDS: dict[str, Kind] = {
    kind.name: kind
    for group in (fish, canals, annual, indexing, management, maps, tagging)
    for kind in group.ALL
}

# What pages call the kinds whose names do not speak for themselves.
_IN_WORDS = {
    "captures": "fish caught",
    "sites": "sites fished",
    "histories": "capture histories",
    "recaptures": "growth of recaptured fish",
    "flows": "daily flows",
    "canals": "canals and their gauges",
    "abundance": "annual estimates",
    "salvage": "fish salvaged from canals",
    "expansion": "fish entrained per fish salvaged",
    "salvage_lengths": "lengths of salvaged fish",
    "residence": "stays in a canal",
    "spawners": "spawner counts",
    "stock_recruit": "spawners and recruits",
    "series": "annual series",
    "banks": "stretches of bank",
    "rivers": "rivers on the map",
    "changes": "changes made",
    "releases": "tagged fish released",
    "detections": "reads at antennas",
    "timed_catches": "catches of timed visits",
}


def in_words(kind: str) -> str:
    return _IN_WORDS.get(kind, kind.replace("_", " "))
