"""What the reader and the models both need to know about rows of fish."""

import re

import numpy as np
import pandas as pd

# A fish whose weight is out by this factor for its length, or that is this many times as long as
# its species' large ones, is a slip of the pen. So is one whose weight was typed as its length too.
WEIGHT_FACTOR, LENGTH_FACTOR, COPIED_FACTOR = 15, 3, 2.5
# Balances cannot weigh fry so well.
LEAST_WEIGHED_G, NEVER_ODD_MM, LONGEST_MM = 10, 1000, 4000


def uncounted(captures: pd.DataFrame) -> pd.Series:
    """Mark the unknown catches: a pass's only row for a species, with neither a count nor a fish."""
    blank = captures["count"].isna()
    if not 0 < blank.mean() <= 0.5 or not (captures["count"] > 0).any():
        return pd.Series(False, captures.index)
    bare = captures[["length_mm", "weight_g", "age"]].isna().all(axis=1) & (captures["tag"] == "")
    alone = ~captures.duplicated(["year", "date", "stream", "site", "pass", "species"], keep=False)
    return blank & bare & alone


def impossible(captures: pd.DataFrame) -> pd.Series:
    """Single fish whose length and weight cannot both be right."""
    length, weight, species = captures["length_mm"], captures["weight_g"], captures["species"]
    large = length.groupby(species).transform("quantile", 0.9)
    too_long = (length > np.maximum(LENGTH_FACTOR * large, NEVER_ODD_MM)) | (length > LONGEST_MM)
    single = captures["count"].fillna(1).to_numpy() == 1
    expected = (weight / length**3).where(single).groupby(species).transform("median") * length**3
    out = np.maximum(weight / expected, expected / weight) > np.where(
        weight == length, COPIED_FACTOR, WEIGHT_FACTOR
    )
    return too_long | (out & single & (np.maximum(weight, expected) > LEAST_WEIGHED_G))


def says_per_km(heading: str) -> bool:
    """Whether the heading of annual estimates says that they are per length of river."""
    return bool(re.search(r"(?i)densit|km|100 ?m|300 ?m|mile|1000 ?ft", heading or "density"))
