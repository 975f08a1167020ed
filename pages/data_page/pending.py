"""Dropped files while they are reviewed. They wait outside any workspace, and expire."""

import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import PurePath

from pydantic import BaseModel, Field

from thalweg.data.asking.offers import Offer, offers_for
from thalweg.data.files.file_store import FileStore
from thalweg.data.inputs import tables_from
from thalweg.data.merging.across_tables import spelled_alike
from thalweg.data.problems import InputError, Problem, listed
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.reader import SKIP, read_file
from thalweg.data.reading.table import Reading
from thalweg.data.tables.tables import Tables
from thalweg.data.updating.plan import Answers, UpdatePlan, lacking_names, make_plan, unnamed_beside
from thalweg.data.updating.ways import REPLACE
from thalweg.data.workspaces import storage, workspaces
from thalweg.data.workspaces.remembering import choices_of, older_meanings, recall, to_remember
from thalweg.data.workspaces.storage import Manifest, Steering
from thalweg.data.workspaces.workspaces import Update, Workspace

KEPT_SECONDS = 6 * 3600
ROWS_COMPARED, MOST_OFFERS = 200, 8
# Two questions about the dropped files, and for each the answer that is not the usual one.
COPIES, COUNT_TWICE = "copies", "twice"
BLANK_SITES, LEAVE_BLANK = "blank sites", "leave"


class Dropped(BaseModel):
    token: str
    name: str
    digest: str = ""
    # By sheet; a text file's is "".
    steering: dict[str, Steering] = {}
    warnings: list[str] = []
    # By sheet, which of the offered readings is shown.
    offer: dict[str, int] = {}


class Review(BaseModel):
    """What the browser holds between steps."""

    id: str = Field(default_factory=lambda: secrets.token_hex(6))
    workspace: str = ""
    first_name: str = ""
    files: list[Dropped] = []
    encoding: str | None = None
    answers: Answers = Answers()


class _Known(BaseModel):
    """What the workspace remembers."""

    steering: list[Steering]
    older: list[Steering]
    names: dict[str, str]


@dataclass(frozen=True)
class Item:
    file: int
    reading: Reading
    steering: Steering
    remembered: Steering

    @property
    def skipped(self) -> bool:
        return self.steering.kind == SKIP

    @property
    def offers(self) -> list[Offer]:
        return [] if self.skipped else _offers(self.reading, self.steering.model_dump_json())


@lru_cache(maxsize=24)
def _offers(reading: Reading, steering_json: str) -> list[Offer]:
    return offers_for(reading, choices_of(Steering.model_validate_json(steering_json)), MOST_OFFERS)


@dataclass(frozen=True)
class Findings:
    """All that the receipt shows."""

    items: list[Item]
    problems: list[Problem]
    plan: UpdatePlan
    answers: Answers

    @property
    def acceptable(self) -> bool:
        return self.plan.ready and not any(p.severity == "error" for p in self.problems)

    def unnamed(self, item: Item) -> list[str]:
        """The columns, such as the site, that must be filled in for this file."""
        return list(_names_wanted(self.plan.stored, item, self.items, self.answers))

    @property
    def has_copies(self) -> bool:
        return any(problem.kind == "copy" for problem in self.problems)

    @property
    def has_blank_sites(self) -> bool:
        return any(len(_rows_without_a_site(item)) for item in self.items)


class OutdatedPreviewError(InputError):
    """The preview that the user accepted is not what would now be stored."""


def with_files(review: Review, files: Sequence[tuple[str, bytes]], workspace: Workspace) -> Review:
    """Every file is taken. One gives way only to its very copy, or if faulty to its mended one."""
    review = review.model_copy(deep=True)
    faulty: dict[str, list[Reading]] = {}
    for item in items(review, workspace.manifest):
        if not item.skipped and any(p.severity == "error" for p in item.reading.problems):
            faulty.setdefault(review.files[item.file].name, []).append(item.reading)
    FileStore("uploads").discard_older(KEPT_SECONDS)
    for name, content in files:
        dropped = Dropped(token=secrets.token_hex(16), name=name, digest=storage.digest(content))
        FileStore("uploads").set(dropped.token, content, KEPT_SECONDS)
        earlier = next((file for file in review.files if file.name == name), None)
        mends = name in faulty and _mends(read_file(name, content), faulty[name])
        if earlier and (mends or earlier.digest == dropped.digest):
            dropped.steering = earlier.steering
            if earlier.digest != dropped.digest:
                dropped.warnings = [f"{name} takes the place of the earlier file of that name."]
            review.files.remove(earlier)
            faulty.pop(name, None)
        elif name in faulty:
            dropped.warnings = [
                f"The earlier {name} has other rows, so both are taken. If the later one is to "
                'take its place, choose "Leave it out" for the earlier.'
            ]
        dropped.name = _unused_name(name, [file.name for file in review.files])
        review.files.append(dropped)
        review.first_name = review.first_name or name
        # Whether rows are more fish or a correction was said of the earlier files only.
        review.answers.ways = {k: way for k, way in review.answers.ways.items() if way == REPLACE}
    return review


def _mends(readings: Sequence[Reading], faulty: Sequence[Reading]) -> bool:
    """Whether half of the faulty file's first rows stand unchanged, or with a column added, in their place."""
    new = {
        (reading.sheet, number): Counter(cells)
        for reading in readings
        if reading.grid
        for number, *cells in reading.grid.cells.head(ROWS_COMPARED).itertuples()
    }
    unchanged = [
        Counter(filter(None, cells)) <= new.get((reading.sheet, int(number)), Counter())
        for reading in faulty
        for number, *cells in reading.preview.itertuples()
    ]
    return 2 * sum(unchanged) >= len(unchanged)


def _unused_name(name: str, taken: Sequence[str]) -> str:
    """A second `fish.csv` becomes `fish (2).csv`."""
    suffix, unused, copy = PurePath(name).suffix, name, 1
    while unused in taken:
        copy += 1
        unused = f"{name.removesuffix(suffix)} ({copy}){suffix}"
    return unused


def release(review: Review) -> None:
    for dropped in review.files:
        FileStore("uploads").delete(dropped.token)


@lru_cache(maxsize=12)
def _read(
    file_json: str, known_json: str, encoding: str | None
) -> list[tuple[Reading, Steering, Steering]]:
    """Each reading, with the choices that it was read with, and those that were remembered."""
    dropped, known = Dropped.model_validate_json(file_json), _Known.model_validate_json(known_json)
    if (content := FileStore("uploads").get(dropped.token)) is None:
        raise InputError(Problem("the upload has expired. Drop the file again.", dropped.name))
    used, recalled = dict(dropped.steering), {}

    def for_grid(grid: Grid) -> Choices:
        recalled[grid.sheet] = recall(grid, known.steering, known.older)
        return replace(
            choices_of(used.setdefault(grid.sheet, recalled[grid.sheet])), names=known.names
        )

    unhidden = tuple(sheet for sheet, steering in used.items() if steering.kind not in (None, SKIP))
    readings = read_file(
        dropped.name, content, Choices(encoding=encoding, unhidden=unhidden), for_grid
    )
    readings[0].problems += [Problem(warning, severity="warning") for warning in dropped.warnings]
    return [
        (reading, used.get(reading.sheet, Steering()), recalled.get(reading.sheet, Steering()))
        for reading in readings
    ]


def items(review: Review, manifest: Manifest) -> list[Item]:
    known = _Known(
        steering=manifest.steering, older=older_meanings(manifest), names=manifest.species_names
    ).model_dump_json()
    return [
        Item(i, *read)
        for i, dropped in enumerate(review.files)
        for read in _read(dropped.model_dump_json(exclude={"offer"}), known, review.encoding)
    ]


def findings(review: Review, workspace: Workspace) -> Findings:
    # Files that are dropped on an example start a workspace of their own.
    stored = Tables() if workspace.read_only else workspace.tables
    return _against(stored, items(review, workspace.manifest), review.answers)


def _against(stored: Tables, read: list[Item], answers: Answers) -> Findings:
    readings = [item.reading for item in read if not item.skipped]
    problems = [problem for reading in readings for problem in reading.problems]
    count_twice = answers.ways.get(COPIES) == COUNT_TWICE
    try:
        tables = tables_from(readings, problems.append, count_twice, stored).all()
    except InputError as error:
        tables = []
        problems += error.problems
    tables = spelled_alike(tables, problems.append, stored.all())
    for item in read:
        problems += _names_wanted(stored, item, read, answers).values()
    implied = {t.kind for t in tables} - {r.kind for r in readings if not r.by_product}
    plan = make_plan(stored, tables, answers, implied)
    problems += [Problem(step.error) for step in plan.steps if step.error]
    return Findings(read, list({str(p): p for p in problems}.values()), plan, answers)


def _rows_without_a_site(item: Item) -> list[int]:
    """In a file of fish whose other rows have one."""
    table = item.reading.table
    if item.skipped or table is None or table.kind != "captures" or not table.frame["site"].any():
        return []
    return list(table.frame.index[table.frame["site"] == ""])


def _names_wanted(
    stored: Tables, item: Item, read: Sequence[Item], answers: Answers
) -> dict[str, Problem]:
    """By column, such as the site: the question, where these rows lack a name that others have."""
    reading, wanted = item.reading, {}
    if item.skipped or reading.table is None:
        return {}

    def ask(name: str, others: str, rows: Sequence[int] = ()) -> None:
        question = f"which {name} are these rows of? {others} Give it above."
        wanted[name] = Problem(question, reading.file, reading.sheet, rows=rows)

    for other in (i.reading for i in read if not (i.skipped or i.reading.tentative)):
        if other.table and other.kind == reading.kind and not reading.tentative:
            for name in unnamed_beside(reading.table, other.table):
                ask(name, f"Those of {other.label} name theirs.")
    for name in lacking_names(stored, reading.table, answers):
        ask(name, "The stored rows name theirs.")
    if (rows := _rows_without_a_site(item)) and answers.ways.get(BLANK_SITES) != LEAVE_BLANK:
        ask("site", "The other rows name theirs.", rows)
    return wanted


def _gives_own_table(item: Item) -> bool:
    return item.reading.table is not None and not item.reading.by_product


def accept(
    review: Review,
    workspace: Workspace,
    previewed: str,
    name: str | None = None,
    site_km: Mapping[str, float] | None = None,
) -> Workspace:
    """Store what the preview showed, as one change. `previewed` is its plan's fingerprint.

    The second click of a double click waits for the first, and is given the same workspace.
    """
    accepted = FileStore("uploads")
    with accepted.lock():
        if done := accepted.get(review.id):
            return workspaces.open_workspace(done.decode())
        workspace = _store(review, workspace, previewed, name, site_km)
        accepted.set(review.id, workspace.id.encode(), KEPT_SECONDS)
    return workspace


def _store(
    review: Review,
    workspace: Workspace,
    previewed: str,
    name: str | None,
    site_km: Mapping[str, float] | None,
) -> Workspace:
    read = items(review, workspace.manifest)

    def work_out(stored: Tables) -> list[Update]:
        found = _against(stored, read, review.answers)
        if found.plan.fingerprint != previewed:
            raise OutdatedPreviewError(
                "The tables have changed since the preview was drawn. Check it again."
            )
        if errors := [problem for problem in found.problems if problem.severity == "error"]:
            raise InputError(*errors)
        return found.plan.updates(site_km)

    taught = (to_remember(i.steering, i.reading) for i in read if i.skipped or _gives_own_table(i))
    lessons = [steering for steering in taught if steering]
    if workspace.read_only:
        tables = [update.table for update in work_out(Tables()) if update.table]
        workspace = workspaces.create(name, tables, lessons, workspace.manifest.units)
    else:
        what = f"Accepted {listed((file.name for file in review.files), 3)}"
        workspaces.change_tables(workspace.id, what, work_out, lessons)
    release(review)
    return workspace
