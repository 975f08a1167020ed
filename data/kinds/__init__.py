"""Every kind of table that Thalweg reads. Column names here are public."""

from thalweg.data.kinds import annual, canals, fish, indexing, management

KINDS = {
    kind.name: kind
    for kind in (*fish.ALL, *canals.ALL, *annual.ALL, *indexing.ALL, *management.ALL)
}
