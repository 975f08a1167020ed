"""When two tags are the same fish, and what looks wrong among them."""

import numpy as np
import pandas as pd

from thalweg.data.problems import quoted

# A fish may seem this much shorter through measuring error alone: the larger of the two.
SHRINK_MM, SHRINK_SHARE = 15.0, 0.05
# The same pass number after a longer pause than this belongs to another survey.
DAYS_WITHIN_A_PASS = 21


def tag_identity(tags: pd.Series) -> pd.Series:
    """Case and spaces do not matter."""
    return tags.str.replace(r"\s", "", regex=True).str.upper()


def shrank(before_mm: pd.Series, after_mm: pd.Series) -> pd.Series:
    return before_mm - after_mm > np.maximum(SHRINK_MM, SHRINK_SHARE * before_mm)


def in_order_of_capture(captures: pd.DataFrame) -> pd.DataFrame:
    return captures.sort_values(["year", "date", "pass"], kind="stable")


def tag_findings(captures: pd.DataFrame) -> list[tuple[pd.Index, str]]:
    """Rows that deserve a look, each set with the rule that is applied to it."""
    fish = captures[captures["tag"] != ""]
    fish = fish.assign(id=tag_identity(fish["tag"]))
    lookalike = fish["id"].str.replace("O", "0").str.lstrip("0")
    # Each stream is analysed by itself, and may use the same numbers as another.
    fish["id"] = fish["id"] + "@" + fish["stream"]
    lookalike = lookalike + "@" + fish["stream"]
    fish = in_order_of_capture(fish.assign(lookalike=lookalike)[lookalike.duplicated(keep=False)])
    occasion = ["id", "species", "year", "season", "stream", "site", "pass"]
    # Passes are numbered afresh in a year's second survey.
    first_day = fish.groupby(occasion)["date"].transform("min")
    same_survey = fish[~(fish["date"] - first_day > pd.Timedelta(days=DAYS_WITHIN_A_PASS))]
    twice = same_survey.duplicated(occasion, keep=False).reindex(fish.index, fill_value=False)
    twice &= fish["pass"].notna()
    species = fish["species"].mask(fish["species"] == "").groupby(fish["id"]).transform("nunique")
    before = fish.groupby(["id", "species"])["length_mm"].shift()
    unpadded = fish["id"].str.lstrip("0")
    rules = {
        "twice in one pass. It is counted once": twice,
        "on two species. They are taken as different fish": species > 1,
        "on a fish that shrank by more than measuring error. It counts as a recapture, but "
        "not towards growth": shrank(before, fish["length_mm"]),
        "alike but for the letter O and zero. They are taken as different fish": (
            unpadded.groupby(fish["lookalike"]).transform("nunique") > 1
        ),
        "alike but for leading zeros, which a spreadsheet drops. They may be one tag, but are "
        "taken as different fish until they are written alike": (
            fish["id"].groupby(unpadded).transform("nunique") > 1
        ),
    }
    return [
        (fish.index[rows].sort_values(), f"tag {quoted(fish.loc[rows, 'tag'].unique())}: {rule}.")
        for rule, rows in rules.items()
        if rows.any()
    ]
