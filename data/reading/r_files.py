"""R's `.rds` and `.rda` files to grids, one for each data frame."""

import io
import warnings
from pathlib import PurePath

import pandas as pd

from thalweg.data.reading.grids import Grid, refusal, text_grid

R_SUFFIXES = (".rds", ".rda", ".rdata")


def r_grids(file: str, content: bytes) -> list[Grid]:
    import rdata

    days = {"Date": lambda days, _: pd.to_datetime(days, unit="D").strftime("%Y-%m-%d")}
    days["POSIXct"] = lambda seconds, _: pd.to_datetime(seconds, unit="s").strftime("%Y-%m-%d %X")
    read = rdata.read_rds if PurePath(file).suffix.lower() == ".rds" else rdata.read_rda
    try:
        # It warns that it reads R's tibbles as data frames.
        with warnings.catch_warnings(action="ignore"):
            found = read(
                io.BytesIO(content), constructor_dict={**rdata.conversion.DEFAULT_CLASS_MAP, **days}
            )
    # The library raises whatever its parser meets.
    except Exception as error:
        raise refusal(file, "it is no R file that can be read. Save it with write.csv.") from error
    named = found if isinstance(found, dict) else {"": found}
    frames = {str(name): each for name, each in named.items() if isinstance(each, pd.DataFrame)}
    if not frames:
        raise refusal(file, "it holds no data frame.")
    texts = {
        name: frame.to_csv(index=False, float_format="%.15g") for name, frame in frames.items()
    }
    return [
        Grid(text_grid(file, text.encode(), None).cells, file, name) for name, text in texts.items()
    ]
