"""The column that names each row's stream."""

import pandas as pd

from thalweg.data.files.csv_text import unguard
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import plain, words
from thalweg.data.reading.columns import Match
from thalweg.data.reading.values import without_blanks
from thalweg.data.tables.stream_names import folded, lookalikes, may_be_one, taken_as_one

# What a column of measurements is called, where the user headed it "stream".
OWN_STREAM_VARIABLE = "stream (variable)"
# Under a heading such as Water or Tributary, these describe the place and do not name it.
_NO_NAMES = {"yes", "no", "y", "n", "true", "false", "x", "high", "low", "normal", "medium"}
_NO_NAMES |= {"moderate", "clear", "turbid", "muddy", "murky", "stained", "cloudy", "coloured"}
_NO_NAMES |= {"colored", "slightly", "very", "cold", "cool", "warm", "fresh", "salt", "brackish"}
_NO_NAMES |= {"rising", "falling", "fast", "slow", "deep", "shallow", "good", "fair", "poor"}
_NO_NAMES |= {"pool", "riffle", "run", "glide", "left", "right", "c", "f", "km", "m", "and"}


def names_no_stream(block: Block, match: Match) -> bool:
    """Whether a column that its heading gave for the stream holds measurements or conditions."""
    kind = block.kind
    # A table of the user's own variables may well have one called "stream".
    by_our_name = match.rank == 1 and not (kind and kind.keeps_other_numbers)
    if match.rank == 0 or by_our_name or (kind and kind.name == "counts"):
        return False
    cells = [cell for cell in without_blanks(block.rows[match.position]).unique() if cell]
    described = [all(w.isdecimal() or w in _NO_NAMES for w in words(cell)) for cell in cells]
    return not plain(match.heading).endswith("name") and 2 * sum(described) > len(cells)


def read_streams(block: Block, match: Match) -> pd.Series:
    """Names that differ only by case or spacing take the most usual spelling."""
    cells = without_blanks(block.rows[match.position])
    text = cells.map({cell: " ".join(unguard(cell).split()) for cell in cells.unique()})
    usual: dict[str, str] = {}
    for name in text.value_counts(sort=False).sort_values(ascending=False, kind="stable").index:
        if (kept := usual.setdefault(folded(name), name)) != name:
            rows = text.index[text == name]
            block.warn(taken_as_one(name, kept), match.heading, rows, kind="layout")
    return text.map({name: usual[folded(name)] for name in text.unique()}).astype("str")


def warn_of_lookalikes(block: Block, frame: pd.DataFrame, heading: str) -> None:
    for rare, usual in lookalikes([frame]):
        block.warn(may_be_one(rare, usual), heading, frame.index[frame["stream"] == rare])
