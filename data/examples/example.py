"""The examples: published tables and real surveys, with their credit, and simulated ones beside them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from threading import Lock

import pandas as pd

from thalweg.data.fetching.examples import REAL_EXAMPLES, NotDownloadedError
from thalweg.data.kinds import KINDS
from thalweg.data.reading.reader import read_file
from thalweg.data.reading.values import typed_frame
from thalweg.data.simulate import (
    bow,
    canals,
    columbia,
    district,
    explaining,
    growth,
    lardeau,
    series,
    stock_recruit,
)
from thalweg.data.simulate.tag_study import simulate_tag_study
from thalweg.data.tables.table_warnings import with_warnings
from thalweg.data.tables.tables import Source, Table, Tables

FOLDER = Path(__file__).parent

PUBLISHED = {
    "abundance": Source("published", "Cahill et al. 2018, Table A1"),
    "catch_rates": Source("published", "Korman 2024, appendix A3"),
    "salvage": Source("published", "Korman 2024, Table 1"),
    "expansion": Source("published", "Post et al. 2006, in Korman 2024"),
    "canals": Source("published", "Korman 2024, section 2.1"),
    "spawners": Source("published", "Andrusak 2016, appendix 2"),
    "stock_recruit": Source("published", "Andrusak 2016, Table 7 and appendix 2"),
}
# By example: its file, which is also what a user can download and try.
REAL_FILES = {key: example.file for key, example in REAL_EXAMPLES.items()}
BOW_KM = 169.0
# By a source's text. The first that a page has is its river.
_RIVERS = {
    bow.WHAT: "Bow River, simulated",
    canals.WHAT: "Bow River, simulated",
    lardeau.WHAT: "Lardeau and Duncan rivers, simulated",
    **{
        s.text: "Lardeau River" if "Andrusak" in s.text else "Bow River" for s in PUBLISHED.values()
    },
    "Korman 2024, read from its rounded numbers": "Bow River",
    REAL_EXAMPLES["mack-creek"].source.text: "Mack Creek",
    REAL_EXAMPLES["swan-river"].source.text: "Swan River",
    district.WHAT: "A district, simulated",
    explaining.WHAT: "Six creeks, simulated",
    "canal study": "Bow River, simulated",
    **dict.fromkeys(
        ("index survey", "tag recaptures", "scale readings", "age counts and egg loss"),
        "Columbia River, simulated",
    ),
}
SETTINGS = {"stock-recruit.priors": "gerrard"}
# The table that each of the examples' settings was chosen for. A copy loses the one with the other.
SETTING_OF = {
    "stock-recruit.priors": "stock_recruit",
    "abundance.held_out": "captures",
    "length-mixture.first_age": "captures",
    "length-mixture.ages": "captures",
    "survival.by_year": "captures",
    "common-trends.results": "captures",
}
_simulating = Lock()


@cache
def published_table(kind: str) -> Table:
    """The files are tidy, so a start need not wait for the reader. A test holds these to its tables."""
    path = FOLDER / f"{kind}.csv"
    frame = pd.read_csv(path, true_values=["yes"])
    headings = {name: name for name in frame}
    return Table(kind, typed_frame(KINDS[kind], frame), PUBLISHED[kind], path.name, "", headings)


@cache
def published_comparison(canal: str, species: str) -> pd.DataFrame:
    """The Entrainment report's own results."""
    rows = pd.read_csv(FOLDER / "entrainment_comparison.csv", keep_default_na=False, na_values=[""])
    return rows[(rows["canal"] == canal) & (rows["species"] == species)]


def river_of(sources: Sequence[Source]) -> str:
    """Return the river that an example's tables are of, or nothing if any table is the user's own."""
    kinds, texts = {s.kind for s in sources}, {s.text for s in sources}
    return next(
        (river for text, river in _RIVERS.items() if text in texts and "user" not in kinds), ""
    )


def credited(table: Table) -> Table:
    """An unchanged copy of a published table keeps its citation."""
    if table.kind in PUBLISHED and table.digest == published_table(table.kind).digest:
        return replace(table, source=PUBLISHED[table.kind])
    return table


def example_tables() -> Tables:
    # Simulating takes a moment, so threads that ask at once share one run.
    with _simulating:
        return _example_tables()


@cache
def _example_tables() -> Tables:
    survey, salvage = bow.bow_survey(), published_table("salvage").frame
    trout = (
        survey["true_abundance"].query("species == 'RNTR'").groupby("year")["true_density"].sum()
    )
    rescued = salvage.query("species == 'RNTR' and canal == 'Carseland'").set_index("year")["count"]
    ratio = published_table("expansion").frame.eval("entrained / salvaged").iloc[0]
    shares = (rescued * ratio / (BOW_KM * trout)).dropna().astype(float)
    simulated = [
        canals.bow_flows(shares),
        canals.salvage_lengths(salvage),
        *canals.simulate_canal_study().all(),
    ]
    simulated += [*growth.simulate_recaptures().all(), *growth.simulate_readings().all()]
    simulated += [*stock_recruit.simulate_age_counts().all(), *bow.bow_management().all()]
    settings = SETTINGS | {"length-mixture.first_age": "1"}
    return Tables([*map(published_table, PUBLISHED), *survey.all(), *simulated], settings)


@cache
def published_tables() -> Tables:
    return Tables(map(published_table, PUBLISHED), SETTINGS)


@cache
def indexing_tables() -> Tables:
    parts = [columbia.simulate_index(), lardeau.simulate_snorkel(), series.simulate_series()]
    parts.append(simulate_tag_study(varies=True))
    tables = [table for part in parts for table in part.all()]
    settings = {"survival.by_year": "true", "common-trends.results": "count-abundance,snorkel"}
    settings |= {"length-mixture.first_age": "1", "length-mixture.ages": "2"}
    return Tables([*tables, series.simulate_readings(), lardeau.spawners()], settings)


def _real_tables(key: str) -> list[Table]:
    """Read a real example, which is downloaded first if the home folder lacks it."""
    example = REAL_EXAMPLES[key]
    readings, source = read_file(example.file, example.content()), example.source
    return [replace(with_warnings(r.table, r.problems), source=source) for r in readings if r.table]


@cache
def mack_creek_tables() -> Tables:
    return Tables(_real_tables("mack-creek"), {"abundance.held_out": "true"})


@cache
def swan_river_tables() -> Tables:
    return Tables(_real_tables("swan-river"))


@dataclass(frozen=True)
class Example:
    name: str
    tables: Callable[[], Tables]
    # One that is not in the menu opens only from old links.
    in_menu: bool = True


EXAMPLES = {
    "example": Example("Example: published and simulated", example_tables),
    "mack-creek": Example("Example: Mack Creek cutthroat trout (real)", mack_creek_tables),
    "swan-river": Example("Example: Swan River bull trout (real, 12 streams)", swan_river_tables),
    "published": Example("Example: published tables only", published_tables),
    "indexing": Example("Example: simulated index and snorkel surveys", indexing_tables),
    "district": Example("Example: a simulated district", cache(district.example_district)),
    "restoration": Example(
        "Example: simulated droughts and a restoration",
        cache(explaining.restored_region),
        in_menu=False,
    ),
}


def write_example(folder: Path, warn: Callable[[str], None]) -> list[Path]:
    """Write the tables and their credits. Files that hold something else are left alone.

    Each real example has a folder of its own, so that its fish are never read with the Bow's.
    One that cannot be downloaded is left out, with a warning.
    """
    files = {folder / f"{t.kind}.csv": t.to_csv().encode() for t in example_tables().all()}
    files[folder / "SOURCES.md"] = (FOLDER / "SOURCES.md").read_text(encoding="utf-8").encode()
    for key, example in REAL_EXAMPLES.items():
        try:
            files[folder / key / example.file] = example.content()
        except NotDownloadedError as error:
            warn(f"Warning: {key} is left out. {error}")
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise FileExistsError(17, "It exists and differs. Choose another folder", str(path))
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return list(files)
