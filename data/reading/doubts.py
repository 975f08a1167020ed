"""Whether a table that reads without an error could be something else. Then the user is asked."""

from pathlib import PurePath

import pandas as pd

from thalweg.data.kinds.species import names_a_fish
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import plain, words
from thalweg.data.reading.columns import Match, matched_names
from thalweg.data.reading.counts import numbers_rows
from thalweg.data.reading.values import without_blanks

OF_A_FISH = ("length_mm", "weight_g", "tag", "age", "scale_age", "otolith_age", "sex", "recapture")
_NO_AMOUNTS = {
    "id",
    "code",
    "lat",
    "latitude",
    "lon",
    "long",
    "longitude",
    "month",
    "day",
    "easting",
    "northing",
}
ROWS_JUDGED = 2000


def as_numbers(text: pd.Series) -> pd.Series:
    """Read figures roughly, to tell what a column is."""
    return pd.to_numeric(text.str.replace(r"[, ]", "", regex=True), errors="coerce").astype(float)


def _could_count(heading: str, text: pd.Series) -> bool:
    numbers = as_numbers(text[text != ""])
    varies = numbers.notna().mean() > 0.5 and numbers.nunique() > 1
    return varies and not set(words(heading)) & _NO_AMOUNTS and not numbers_rows(text)


def doubt_of(block: Block, matches: list[Match], unused: list[int]) -> str:
    """Return why this reading is not sure, or nothing. `unused` are positions in the file."""
    original, names = block.original or block, matched_names(matches)
    spare = {
        original.headings[p]: without_blanks(original.rows[p].head(ROWS_JUDGED)) for p in unused
    }
    rivals = [heading for heading, text in spare.items() if _could_count(heading, text)]
    kind = block.kind.name if block.kind else ""
    if kind == "changes" and not names & {"stream", "site"}:
        places = [
            h
            for h in spare
            if {w.rstrip("s") for w in words(h)} & {"stream", "site", "creek", "river"}
        ]
        for heading in places[:1]:
            block.questions[heading] = ["stream", "site", "ignore"]
            return f'"{heading}" may say where the change was made.'
    if kind == "captures":
        is_named = "captures" in (plain(block.grid.sheet), plain(PurePath(block.grid.file).stem))
        describes = names & set(OF_A_FISH)
        if "length_mm" not in names and any("redd" in words(h) for h in original.headings):
            return "its rows may be redds, and not fish."
        if not describes and "count" not in names and (rivals or not ("pass" in names or is_named)):
            return "nothing in it describes a fish, so a row may not be one."
        if (
            not describes
            and "pass" not in names
            and rivals
            and not is_named
            and "site" not in names
        ):
            return f"{quoted(rivals)} may be the number of fish."
        for heading, text in spare.items() if "species" not in names else ():
            values = [value for value in text.unique()[:50] if value]
            if len(values) > 1 and (
                "species" in words(heading) or 3 * sum(map(names_a_fish, values)) >= len(values)
            ):
                return f'"{heading}" may name the species.'
    elif block.is_a_guess and rivals:
        return f"{quoted(rivals)} may be the number of fish, or the effort."
    return ""
