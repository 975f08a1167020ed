"""The share of tagged fish that passed a canal's antennas, allowing for those that were not read."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.kinds.tagging import TEST_TAG
from thalweg.data.problems import InputError, MissingTablesError, listed, plural
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.tags import tag_identity
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.cautions import Caution
from thalweg.models.core.settings import Integers, Settings, Species, setting

TOGETHER = "All antennas"
ONLY_A_BOUND = (
    "No tag was read at two antennas and there were no dummy tags, so the share is only a lower bound. "
    "Nothing shows how many tags the antennas missed."
)


class AntennaSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    canal: str | None = setting(None, "Canal", "As the detections name it", "filter")
    year: int | None = setting(None, "Year", "Only the fish released and read in it", "filter")
    survival: float = setting(
        1.0, "Survival", "Of tagged fish, with their tags, until the season", gt=0, le=1
    )
    test_tags: Integers = setting(
        (), "Dummy tags sent through", "One number, or one for each array"
    )
    test_tags_read: Integers = setting(
        (), "Dummy tags read", "At any antenna, or at each array in turn"
    )
    intake_km: float | None = setting(
        None, "The intake's river km", "For the fish's distance from it"
    )


@dataclass(frozen=True)
class TagStudy:
    # A row for each tag that was released, with the time at which it was `first_read`, if it was.
    fish: pd.DataFrame
    # By array: the tags `read` there, and the dummy tags `sent` and `sent_read`.
    arrays: pd.DataFrame
    # By reason, the reads that do not count.
    left_out: dict[str, int]
    settings: AntennaSettings
    warnings: list[str]

    @property
    def read(self) -> int:
        return int(self.fish["first_read"].count())

    @property
    def is_only_a_bound(self) -> bool:
        return bool(self.arrays["read"].sum() == self.read and not self.arrays["sent"].any())


def release_kind(tables: Tables) -> str:
    if "releases" in tables or "captures" in tables:
        return "releases" if "releases" in tables else "captures"
    raise MissingTablesError("releases")


def released(tables: Tables) -> pd.DataFrame:
    """Return the tagged fish. One that has only a year counts as released when that began."""
    rows = tables.table(kind := release_kind(tables)).frame
    if kind == "captures":
        rows = rows[(rows["tag"] != "") & ~rows["dead"].fillna(False).astype(bool)]
        new_year = pd.to_datetime(rows["year"].astype(str), format="%Y")
        rows = rows.assign(date=rows["date"].fillna(new_year), river_km=np.nan)
        if "sites" in tables:
            km = tables.table("sites").frame.groupby("site")["river_km"].median()
            rows["river_km"] = rows["site"].map(km)
    return rows[["tag", "date", "species", "length_mm", "site", "river_km"]]


def resolve(given: Given, settings: AntennaSettings) -> AntennaSettings:
    reads, kind = given.use("detections"), release_kind(given.tables)
    fish = given.use(kind, *(["sites"] if kind == "captures" and "sites" in given.tables else []))
    if len(settings.test_tags) != len(settings.test_tags_read) or any(
        not 0 <= read <= sent
        for sent, read in zip(settings.test_tags, settings.test_tags_read, strict=True)
    ):
        raise InputError(
            "Give both test_tags and test_tags_read, with no more read than were sent."
        )
    canal = pick(reads, "canal", settings.canal, reads.frame["canal"].unique())
    return settings.but(species=pick_species(fish, settings.species), canal=canal)


def _with_dummy_tags(arrays: pd.DataFrame, read: int, settings: AntennaSettings) -> pd.DataFrame:
    """One pair of numbers is of all the antennas together, which then count as one."""
    sent = settings.test_tags
    if len(sent) == 1 < len(arrays):
        arrays = pd.DataFrame({"read": [read]}, [TOGETHER])
    if sent and len(sent) != len(arrays):
        raise InputError(
            f"Give the dummy tags as one number, or one for each of {listed(arrays.index)}."
        )
    return arrays.assign(sent=list(sent) or 0, sent_read=list(settings.test_tags_read) or 0)


def prepare(inputs: Inputs, settings: AntennaSettings) -> TagStudy:
    fish = of_species(released(inputs.tables), settings.species)
    reads = inputs.tables.table("detections").frame
    reads = reads[reads["canal"].isin([settings.canal, ""])]
    reads = pd.DataFrame(
        {
            "tag": tag_identity(reads["tag"]),
            "time": pd.to_datetime(reads["time"], format="ISO8601"),
            "array": reads["array"].mask(reads["array"] == "", reads["antenna"]),
        }
    )
    if settings.year:
        fish, reads = (
            fish[fish["date"].dt.year == settings.year],
            reads[reads["time"].dt.year == settings.year],
        )
    if fish.empty or reads.empty:
        raise InputError(
            f"There are no tagged {in_a_sentence(settings.species)}, or no reads, for these filters."
        )
    fish = fish.assign(tag=tag_identity(fish["tag"])).sort_values("date").drop_duplicates("tag")
    # Fish that were released after the antennas' last year had no chance of being read.
    fish = fish[fish["date"].dt.year <= reads["time"].max().year].set_index("tag")
    names, since = sorted(reads["array"].unique()), reads["tag"].map(fish["date"])
    left_out = {
        "of test tags": (is_test := reads["tag"].str.startswith(TEST_TAG)),
        "of other tags": since.isna() & ~is_test,
        "from before the release": reads["time"] < since,
    }
    counted = reads[reads["time"] >= since]
    once = counted.groupby(["tag", "array"])["time"].min().reset_index()
    numbers = {why: int(which.sum()) for why, which in left_out.items()} | {
        "repeats": len(counted) - len(once)
    }
    if once.empty and numbers["of other tags"]:
        examples = f'"{reads["tag"][left_out["of other tags"]].iloc[0]}" and "{next(iter(fish.index), "")}"'
        raise InputError(
            f"No tag that was read is among those released. Are {examples} written in the same way?"
        )
    fish = fish.assign(first_read=once.groupby("tag")["time"].min())
    arrays = once["array"].value_counts().reindex(names, fill_value=0).to_frame("read")
    study = TagStudy(
        fish, _with_dummy_tags(arrays, once["tag"].nunique(), settings), numbers, settings, []
    )
    if said := [f"{count:,} {why}" for why, count in numbers.items() if count]:
        study.warnings.append(
            f"Of {len(reads):,} {plural('read', len(reads))}, these are left out: {listed(said)}."
        )
    if study.is_only_a_bound:
        study.warnings.insert(0, Caution(ONLY_A_BOUND, "weighty"))
    if len(years := fish["date"].dt.year.unique()) > 1:
        words = f"Tags of {len(years)} years count alike, though older ones have had longer to die."
        study.warnings.append(Caution(f"{words} Choose a year, or give their survival.", "weighty"))
    return study


ANTENNAS = Analysis(
    name="antennas",
    title="Tag study",
    version=1,
    settings=AntennaSettings,
    tables="detections, with releases or tagged captures",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.antennas.antennas_model",
    needs_sampler=False,
    quantities={
        "proportion": "The share of the surviving tagged fish that passed the antennas",
        "least_proportion": "The share that was read, which is a lower bound on that",
        "tags_passing": "Tags that passed, read or not",
        "efficiency": "The chance that an array reads a passing tag",
    },
    headline=("proportion", "tags_passing", "efficiency"),
    method=Method(
        "Tags that were read at several arrays in series, against those read at one, gave each array's "
        "efficiency, as did any dummy tags. That gave the tags that passed, and so the share of those released.",
        r"""
Of $R$ tags released with the survival $s$, $N$ pass, and array $j$ reads each with the chance $e_j$:

$$N \sim \text{Binomial}(R,\ s\,p), \qquad n_j \sim \text{Binomial}(N, e_j)$$

The efficiencies have uniform priors, and the share $p$ has $\text{Beta}(1/2, 1)$.
""",
        (
            "Every fish that passes one array passes them all, and they read it independently.",
            "Tagged fish are as likely to enter the canal as others.",
            "Dummy tags are read as readily as those in fish.",
        ),
        "Korman 2024, Predicting Entrainment of Bow River Sportfish Populations, section 5.1",
    ),
)
