"""Checks of a table of captured fish."""

from collections.abc import Mapping

import pandas as pd

from thalweg.data.problems import listed, quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import plain, words
from thalweg.data.reading.columns import Match
from thalweg.data.tables.fish import impossible, uncounted
from thalweg.data.tables.tags import tag_findings

type Matches = Mapping[str, Match]

# Lengths without a unit that all fall short of this may well be centimetres.
MIN_PLAUSIBLE_LONGEST_MM = 100
# Fulton's condition factor, 100,000 g/mm³, is within these for anything shaped like a fish.
PLAUSIBLE_CONDITION = (0.1, 5.0)
INCHES_CONDITION = 4000
_NO_FISH = {"nfc", "nofish", "nofishcaught", "nofishcaptured", "nocatch", "none", "nil"}
_NO_FISH |= {"nospeciesrecorded", "nofishpresent", "zerocatch"}


def ask_unit(block: Block, match: Match, why: str, *likely: str) -> None:
    assert match.column is not None
    ours, stored = match.column.name, next(iter(match.column.units))
    block.questions[match.heading] = [f"{ours}:{unit}" for unit in (*likely, stored)]
    ways = listed(
        (f'--map "{match.heading}={ours}:{unit}"' for unit in (*likely, stored)), last="or"
    )
    block.report(
        f"it gives no unit, and {why}. Put the unit in the heading, or give {ways}.", match.heading
    )


def check_captures(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    frame = frame.assign(year=frame["year"].fillna(frame["date"].dt.year.astype("Int64")))
    when = [match for name, match in matches.items() if name in ("date", "year")]
    blank = (block.rows[[match.position for match in when]] == "").all(axis=1)
    undated = frame["year"].isna() & (blank | (not block.failed))
    frame = _without_no_fish(block, frame, matches)
    frame = _without_undated(block, frame, undated, when[0].heading)
    frame = _weight_of_each(block, _without_unknown_batches(block, frame), matches)
    _check_units(block, frame, matches)
    for position, heading in enumerate(block.headings):
        kinds = block.rows[position].str[:1].str.upper()
        if plain(heading) in ("lengthtype", "lentype", "measurementtype") and {"F", "T"} <= set(
            kinds
        ):
            message = (
                "fork and total lengths are mixed. Convert one to the other, or split the file."
            )
            block.report(message, heading, block.rows.index[kinds == "T"])
    _check_fish(block, frame, matches)
    fish = frame["count"].fillna(1) * ~uncounted(frame)
    for name, blanks in (
        ("species", frame["species"] == ""),
        ("length_mm", frame["length_mm"].isna()),
    ):
        if name in matches and (rows := blanks & (fish > 0)).any() and not blanks.all():
            message = (
                f"{fish[rows].sum():,} fish have no {name.removesuffix('_mm')}. They are kept, but "
                "left out of analyses that need it."
            )
            block.report(message, matches[name].heading, frame.index[rows], "warning")
    _check_placed(block, frame[fish > 0], matches)
    if (batches := (frame["tag"] != "") & (fish > 1)).any():
        block.report("one tag on several fish.", matches["tag"].heading, frame.index[batches])
    for rows, message in tag_findings(frame):
        block.report(message, matches["tag"].heading, rows, "warning")
    return frame


def _check_placed(block: Block, fish: pd.DataFrame, matches: Matches) -> None:
    """Fish without a site or a pass, beside others that have theirs."""
    if block.failed:
        return
    visit = [fish["year"], fish["stream"], fish["site"]]
    lacking = {
        "site": (fish["site"] == "") & (fish["site"] != "").groupby(visit[:2]).transform("any"),
        "pass": fish["pass"].isna() & fish["pass"].notna().groupby(visit).transform("any"),
    }
    if fish["stream"].nunique() > 2 and (rows := fish["stream"] == "").any():
        message = "these fish name no stream, so they are kept apart from those that do."
        block.warn(message, matches["stream"].heading, fish.index[rows])
    for name, rows in lacking.items():
        if name in matches and rows.any():
            message = f"these fish have no {name}, so an estimate of abundance may leave them out."
            block.warn(message, matches[name].heading, fish.index[rows.to_numpy(bool)])


def _without_undated(
    block: Block, frame: pd.DataFrame, undated: pd.Series, heading: str
) -> pd.DataFrame:
    """A few rows without a year are left out. If most lack one, the file means something else."""
    if not undated.any():
        return frame
    rows, advice = frame.index[undated], "If they are all of one year, give --fill year=VALUE."
    if undated.mean() >= 0.5:
        block.report(f"a date or a year is needed here. {advice}", heading, rows)
        return frame
    block.warn(f"left out, since there is no date or year. {advice}", heading, rows)
    block.account_for(rows, "no date or year")
    return frame[~undated]


def _without_unknown_batches(block: Block, frame: pd.DataFrame) -> pd.DataFrame:
    """Blank counts that a table of captures would take for one fish each."""
    if not block.batches_only:
        return frame
    unknown = frame["count"].isna() & ~uncounted(frame)
    if unknown.any():
        message = "left out, since there is no count. These species were present all the same."
        block.warn(message, rows=frame.index[unknown])
        block.account_for(frame.index[unknown], "present, but not counted")
    return frame[~unknown]


def _without_no_fish(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    """A row that says "no fish" is a pass with a catch of 0."""
    if "species" not in matches:
        return frame
    text = block.rows[matches["species"].position]
    none = text.isin([name for name in text.unique() if plain(name) in _NO_FISH])
    none &= frame[["length_mm", "weight_g"]].isna().all(axis=1) & (frame["count"].fillna(0) <= 1)
    if not none.any():
        return frame
    block.notes.append(f"Taken as a catch of 0: {quoted(text[none].unique())}.")
    return frame.assign(species=frame["species"].mask(none, ""), count=frame["count"].mask(none, 0))


def _weight_of_each(block: Block, frame: pd.DataFrame, matches: Matches) -> pd.DataFrame:
    weight, fish = matches.get("weight_g"), frame["count"].fillna(1).clip(lower=1).astype(float)
    if not weight or not {"total", "batch", "bulk"} & set(words(weight.heading)) or fish.max() == 1:
        return frame
    block.notes.append(f'"{weight.heading}" is shared among the fish of each row.')
    return frame.assign(weight_g=frame["weight_g"] / fish)


def _check_fish(block: Block, frame: pd.DataFrame, matches: Matches) -> None:
    if (unknown := uncounted(frame)).any():
        message = "no count is given, so this catch is unknown. It is not taken as one fish."
        block.warn(message, matches["count"].heading, frame.index[unknown])
    if "count" not in matches:
        block.notes.append("Each row is taken as one fish.")
    elif blanks := (frame["count"].isna() & ~unknown).sum():
        block.notes.append(f"A row without a count is taken as one fish ({blanks:,} of them).")
    if not block.failed and (odd := impossible(frame)).any():
        first = frame[odd].iloc[0]
        weighing = f" and {first['weight_g']:,.5g} g" if pd.notna(first["weight_g"]) else ""
        message = (
            f"no such fish can be, as one of {first['length_mm']:,.5g} mm{weighing}. They count as "
            "caught, but not towards growth or condition."
        )
        block.warn(message, matches["length_mm"].heading, frame.index[odd])


def _check_units(block: Block, frame: pd.DataFrame, matches: Matches) -> None:
    length, weight = matches.get("length_mm"), matches.get("weight_g")
    if length is None:
        return
    if plain(length.heading).startswith(("sizebin", "lengthbin", "lengthgroup")):
        message = (
            "each fish is given the length that names its bin. If that is the lower edge, a bin "
            "of 200 falls in the size class up to 200, and growth comes out too small."
        )
        block.warn(message, length.heading)
    condition = (1e5 * frame["weight_g"] / frame["length_mm"] ** 3).median()
    lean, stout = condition < PLAUSIBLE_CONDITION[0], condition > PLAUSIBLE_CONDITION[1]
    longest = frame["length_mm"].max()
    # Plausible weights vouch for small lengths, unless both could be a thousandfold off together.
    vouched = weight is not None and weight.unit is not None and pd.notna(condition)
    if length.unit is None and (stout or (longest < MIN_PLAUSIBLE_LONGEST_MM and not vouched)):
        # Weights in grams tell inches from centimetres.
        likely = ("in", "cm") if condition > INCHES_CONDITION else ("cm", "in")
        ask_unit(block, length, f"the longest fish would be only {longest:g} mm", *likely)
    elif weight and weight.unit is None and lean:
        ask_unit(block, weight, "as grams these are too light for the lengths", "kg", "lb")
    elif weight and (lean or stout):
        message = "the weights do not fit the lengths. Check the units of both."
        block.report(message, weight.heading, severity="warning")
