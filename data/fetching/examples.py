"""The two real examples, which are other people's data and so are not shipped.

Each is downloaded when it is first wanted, laid out as a biologist might keep it, and kept in the
home folder.
"""

import datetime as dt
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from thalweg.data.fetching import allowed
from thalweg.data.fetching.download import checked_file
from thalweg.data.fetching.faults import ServiceError
from thalweg.data.fetching.services import Website
from thalweg.data.files.file_store import FileStore
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Source

GITHUB = Website(
    name="GitHub", url="https://raw.githubusercontent.com", url_variable="THALWEG_EXAMPLES_URL"
)
_MACK_CREEK_HEADINGS = {
    "sampledate": "Date",
    "site": "Site",
    "pass": "Pass",
    "species": "Species",
    "length_1_mm": "Length (mm)",
    "weight_g": "Weight (g)",
    "pitnumber": "Tag",
}


class NotDownloadedError(InputError):
    """A real example is not in the home folder, and cannot be downloaded just now."""


def _mack_creek_workbook(published: bytes) -> bytes:
    """Make a workbook of the cutthroat trout and their reaches. The R file also has salamanders."""
    import rdata

    with warnings.catch_warnings():
        # It warns that it reads R's tibbles as data frames, and R's dates as days since 1970.
        warnings.filterwarnings("ignore", "Missing constructor")
        animals = rdata.read_rda(io.BytesIO(published))["and_vertebrates"]
    trout = animals[animals["species"] == "Cutthroat trout"]
    trout = trout.assign(
        sampledate=pd.to_datetime(trout["sampledate"], unit="D").dt.date,
        site=trout["sitecode"],
    )
    fish = trout[list(_MACK_CREEK_HEADINGS)].rename(columns=_MACK_CREEK_HEADINGS)
    sites = pd.DataFrame(
        {"Year": trout["year"], "Site": trout["site"], "Length (m)": 50, "Passes": 2}
    )
    sheets = {"Fish": fish, "Sites": sites.drop_duplicates().sort_values(["Year", "Site"])}
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook, engine="xlsxwriter") as writer:
        # With a fixed date, the same data always make the same file.
        writer.book.set_properties({"created": dt.datetime(2020, 1, 1)})
        for name, rows in sheets.items():
            rows.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
            writer.sheets[name].set_column(0, len(rows.columns) - 1, width=15)
    return workbook.getvalue()


def _swan_river_redds(published: bytes) -> bytes:
    """Make a CSV of the Swan Lake core area's redd counts. The file has those of several states."""
    counts = pd.read_csv(io.BytesIO(published), encoding_errors="replace")
    swan = counts.query("state == 'MT' and core_area == 'Swan Lake' and source == 'redd_counts'")
    swan = swan.dropna(subset="value")
    redds = pd.DataFrame(
        {
            "stream": swan["popn_stream"],
            "year": swan["year"].astype(int),
            "species": "Bull trout",
            "redds": swan["value"].astype(int),
        }
    )
    return str(redds.to_csv(index=False, lineterminator="\n")).encode()


@dataclass(frozen=True)
class RealExample:
    source: Source
    # The publisher's repository, commit and file, and that file's checksum.
    path: str
    sha256: str
    # The name of the file that a user gets, and how it is made from the publisher's.
    file: str
    lay_out: Callable[[bytes], bytes]

    def content(self) -> bytes:
        """Return the user's file. It is downloaded unless the home folder has a sound copy."""
        kept = FileStore("examples")
        if (content := kept.get(self.file)) is None:
            content = self.lay_out(self._download())
            kept.set(self.file, content)
        return content

    def _download(self) -> bytes:
        missing = f"The data for {self.file} must be downloaded once from their publisher, but"
        if not allowed():
            raise NotDownloadedError(f"{missing} fetching is turned off here, by THALWEG_FETCH.")
        try:
            return checked_file(GITHUB, self.path, self.sha256)
        except ServiceError as error:
            raise NotDownloadedError(f"{missing} {GITHUB.name} {error}") from error


# By the id of the example's workspace.
REAL_EXAMPLES = {
    "mack-creek": RealExample(
        Source("published", "Gregory and Arismendi 2020, Andrews Forest LTER (CC0)"),
        "lter/lterdatasampler/ff784768e090bbbb3e49690c8b679ec3d02b8e66/data/and_vertebrates.rda",
        "0985e4c9d09554ffb3905d6b58d6508a622a4153dd2d5d7bb1ef9f5d67df4277",
        "mack_creek.xlsx",
        _mack_creek_workbook,
    ),
    "swan-river": RealExample(
        Source(
            "published",
            "State agencies' redd counts, from M. Scheuerell's bulltrout repository (public domain)",
        ),
        "mdscheuerell/bulltrout/59f35d523be5b048ee5682d2e6dfd209270975c8"
        "/data/clean/bull_trout_SSA_data_all_states_adults.csv",
        "6768289792d438d555d06fb1ba644df450bbce4f7294bf69da5792e0f05609f0",
        "swan_river_redds.csv",
        _swan_river_redds,
    ),
}
