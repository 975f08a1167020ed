"""What Accept would do to a workspace's tables, and what must be asked first.

The preview and Accept are both made from one `UpdatePlan`, so what is stored is what was shown.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd
from pydantic import BaseModel

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import species_code
from thalweg.data.merging.across_tables import with_only_stream
from thalweg.data.merging.combine import check_same_measure, joined
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.overlap import filled, hashed, spelled_like, visit_names
from thalweg.data.tables.table_warnings import carried_over
from thalweg.data.tables.tables import LENGTH_TYPE, Table, Tables
from thalweg.data.updating import following, site_lengths
from thalweg.data.updating.ways import (
    BLANK_MEANS_ANY,
    CORRECT,
    KEEP,
    REPLACE,
    WHOLE_YEARS,
    Way,
    Ways,
    of_same_years,
    rows_in_words,
    ways_to_join,
)
from thalweg.data.workspaces import storage
from thalweg.data.workspaces.workspaces import Update

# Rows that lack one of these cannot be placed among rows that have it.
NAMES = ("stream", "site", "species", "station", "stock")
# The steps in which `sites` follows a change of the captures.
EMPTIED_SITES, RENAMED_SITES, LATER_PASSES = "emptied sites", "renamed sites", "later passes"


class Answers(BaseModel):
    # By kind of table, or by the name of another question: the way that was chosen.
    ways: dict[str, str] = {}
    # By kind of table and column: the name of stored rows that have none.
    stored_names: dict[str, dict[str, str]] = {}


@dataclass(frozen=True, eq=False)
class Step:
    """What happens to one table. `after` is None until its question is answered."""

    name: str
    before: Table | None
    after: Table | None
    ways: Ways = field(default_factory=lambda: Ways({}))
    chosen: str | None = None
    # Columns that the new rows fill, and the stored ones do not.
    stored_lack: list[str] = field(default_factory=list)
    new_length_type: str = ""
    error: str = ""
    # For a change that follows from another, and leaves nothing to choose: what it is.
    notes: Sequence[str] = ()

    @property
    def removed(self) -> int:
        return self.ways.by_name[self.chosen].removed if self.chosen else 0


@dataclass(frozen=True, eq=False)
class UpdatePlan:
    stored: Tables
    steps: list[Step]

    @property
    def ready(self) -> bool:
        return bool(self.steps) and all(step.after and not step.error for step in self.steps)

    def table(self, kind: str) -> Table | None:
        """As it will be."""
        changed = [step.after for step in self.steps if step.after and step.after.kind == kind]
        if changed:
            return changed[-1]
        return self.stored.table(kind) if kind in self.stored else None

    @property
    def way_of_the_fish(self) -> str | None:
        """Return the way that was chosen for the captures, if they change."""
        return next((step.chosen for step in self.steps if step.name == "captures"), None)

    @property
    def fingerprint(self) -> str:
        """Differs as soon as anything that the preview shows would."""
        tables = [table for step in self.steps for table in (step.before, step.after) if table]
        contents = (hashed(t.frame, list(t.frame)).to_numpy().tobytes() for t in tables)
        return storage.digest(b"|".join(contents))

    def unmeasured_sites(self) -> pd.DataFrame:
        """The visits that will lack a length, where the workspace has the lengths of others."""
        captures, sites = self.table("captures"), self.table("sites")
        if not (
            self.ready and captures and sites and any(s.name == "captures" for s in self.steps)
        ):
            return pd.DataFrame(columns=[*site_lengths.VISIT, "name"])
        return site_lengths.unmeasured(captures, sites)

    def updates(self, site_km: Mapping[str, float] | None = None) -> list[Update]:
        """`site_km` are the lengths that were typed for the unmeasured sites."""
        if errors := [step.error for step in self.steps if step.error]:
            raise InputError(*errors)
        if not self.ready:
            raise InputError("Answer the questions above first.")
        updates = {
            step.after.kind: Update(step.after.kind, step.after, step.chosen == REPLACE)
            for step in self.steps
            if step.after
        }
        if site_km and (captures := self.table("captures")):
            sites = site_lengths.with_lengths(captures, self.table("sites"), site_km)
            if sites:
                updates["sites"] = Update("sites", sites)
        return list(updates.values())


def lacking_names(stored: Tables, new: Table, answers: Answers) -> list[str]:
    """The columns that must be filled in before these rows can join the stored ones."""
    if new.kind not in stored or answers.ways.get(new.kind) == REPLACE:
        return []
    return unnamed_beside(new, stored.table(new.kind))


def unnamed_beside(table: Table, other: Table) -> list[str]:
    """The columns, such as the site, that `other` fills and `table` does not."""
    if table.kind in BLANK_MEANS_ANY:
        return []
    table = with_only_stream(table, [other])
    # A row that says "no fish" needs no species.
    fish = (
        table.frame[table.frame["count"].fillna(1) > 0] if "count" in table.frame else table.frame
    )
    return [
        name
        for name in NAMES
        if name in KINDS[table.kind].names
        and filled(other.frame[name]).any()
        and not filled(table.frame[name]).any()
        and not (name == "species" and fish.empty and table.kind != "counts")
    ]


def make_plan(
    stored: Tables, new: Sequence[Table], answers: Answers, implied: Collection[str] = ()
) -> UpdatePlan:
    """`new` has at most one table of each kind. Those in `implied` only follow from the captures."""
    plan = UpdatePlan(stored, [])
    for table in sorted(new, key=lambda table: table.kind != "captures"):
        table = with_only_stream(table, stored.all())
        if table.kind == "sites" and table.kind in implied and table.kind in stored:
            table = _with_stored_passes(table, stored.table("sites"), plan)
        if not any(other.kind == "abundance" for other in new):
            table = _as_stored_redds(table, stored)
        if table.kind == "sites" and (both := _sites_with_their_fish(plan, table, implied)):
            plan.steps.append(both)
            continue
        plan.steps.append(_step(stored, table, answers))
        if table.kind == "captures" and (renamed := _renamed_sites(plan, answers)):
            plan.steps.append(renamed)
            # New rows of sites meet the stored ones under their new name.
            stored = Tables(filter(None, [*stored.all(), renamed.after]))
    given = next(
        (t.frame for t in new if t.kind == "sites"), typed_frame(KINDS["sites"], pd.DataFrame())
    )
    if emptied := _emptied_sites(plan, answers, given):
        plan.steps.append(emptied)
    if later := _later_passes(plan):
        plan.steps.append(later)
    return plan


def _step(stored: Tables, new: Table, answers: Answers) -> Step:
    if new.kind not in stored:
        return Step(new.kind, None, new)
    before, wanted = stored.table(new.kind), answers.ways.get(new.kind)
    stored_lack = [] if wanted == REPLACE else unnamed_beside(before, new)
    typed = answers.stored_names.get(new.kind, {})
    names = {name: _as_read(name, typed[name]) for name in stored_lack if typed.get(name)}
    named = replace(before, frame=before.frame.assign(**names))
    named = replace(named, frame=spelled_like(named, [new]) if names else named.frame)
    # A site is spelled as in the other tables too, or its fish would lose their length.
    known = [named, *stored.all()]
    new = replace(new, frame=spelled_like(new, known))
    ways = ways_to_join(KINDS[new.kind], named.frame, new.frame)
    chosen = wanted if wanted in ways.by_name else ways.usual
    step = Step(new.kind, before, None, ways, chosen, stored_lack, new.length_type)
    if chosen is None or lacking_names(stored, new, answers):
        return step
    way = ways.by_name[chosen]
    if chosen == REPLACE:
        return replace(step, after=replace(new, frame=way.frame))
    all_new = way.removed == len(before.frame)
    if all_new and not KINDS[new.kind].key:
        return replace(step, after=_measured_like(joined([new], way.frame), before))
    if set(stored_lack) - set(names):
        return step
    try:
        if not all_new:
            check_same_measure([replace(before, file="the stored table", sheet=""), new])
    except InputError as error:
        return replace(step, error=str(error))
    return replace(step, after=joined([named, new], way.frame))


def _measured_like(corrected: Table, stored: Table) -> Table:
    """Corrected lengths are fork or total lengths as before, unless their file says which."""
    if corrected.length_type or not stored.length_type:
        return corrected
    return replace(corrected, headings={**corrected.headings, LENGTH_TYPE: stored.length_type})


def _as_stored_redds(new: Table, stored: Tables) -> Table:
    """Earlier releases stored one stream's redds as annual totals. Later years must join them."""
    if new.kind != "counts" or "counts" in stored or "abundance" not in stored:
        return new
    heading = new.headings.get("count", "")
    one_series = not new.frame.duplicated(["year", "species"]).any()
    were_redds = (stored.table("abundance").frame["unit"] == "redds").all()
    if not (one_series and were_redds and "redd" in heading.lower()):
        return new
    totals = new.frame[["year", "species"]].assign(density=new.frame["count"], unit="redds")
    frame = typed_frame(KINDS["abundance"], totals).set_axis(new.frame.index)
    return replace(new, kind="abundance", frame=frame, headings={"density": heading})


def _as_read(column: str, typed: str) -> str:
    return species_code(typed) if column == "species" else " ".join(typed.split())


def _with_stored_passes(sites: Table, stored: Table, plan: UpdatePlan) -> Table:
    """Three forgotten fish from pass 1 do not show that the site had only one pass."""
    if plan.way_of_the_fish in (CORRECT, WHOLE_YEARS, REPLACE):
        return sites
    frame, place = spelled_like(sites, [stored]), ["stream", "year", "site"]
    most = stored.frame["passes"].groupby(hashed(stored.frame, place).to_numpy()).max()
    known = hashed(frame, place).map(most).astype("Int64")
    passes = pd.concat([frame["passes"], known], axis=1).max(axis=1).astype("Int64")
    return replace(sites, frame=frame.assign(passes=passes))


def _sites_with_their_fish(plan: UpdatePlan, new: Table, implied: Collection[str]) -> Step | None:
    """Replace the stored sites as their fish are replaced: all of them, or those of some years."""
    way, fish = plan.way_of_the_fish, plan.table("captures")
    if way not in (WHOLE_YEARS, REPLACE) or fish is None or "sites" not in plan.stored:
        return None
    stored = plan.stored.table("sites")
    new = replace(new, frame=spelled_like(new, [fish, stored]))
    if way == REPLACE:
        note = f"The {len(stored.frame):,} stored rows give way to the file's {len(new.frame):,}."
        return Step("sites", stored, new, notes=[note])
    going = of_same_years(stored.frame, new.frame)
    if "sites" in implied:
        # A file of fish cannot show a site that was fished and held none, so such a row stays.
        was_empty = site_lengths.without_fish(stored, plan.stored.table("captures"))
        going &= ~was_empty | site_lengths.among(stored.frame, new.frame, site_lengths.places)
    lacking = stored.frame[
        going & ~site_lengths.among(stored.frame, new.frame, site_lengths.places)
    ]
    notes = [f"The sites of these years give way to the file's {rows_in_words(len(new.frame))}."]
    if len(lacking):
        notes.append(f"It lacks {listed(visit_names(KINDS['sites'], lacking), 12)}.")
    after = joined([stored, new], pd.concat([stored.frame[~going], new.frame]))
    return Step("sites", stored, after, notes=notes)


def _renamed_sites(plan: UpdatePlan, answers: Answers) -> Step | None:
    """When the stored fish are given the name of their stream or site, `sites` takes it too."""
    step = plan.steps[-1]
    typed = answers.stored_names.get("captures", {})
    lacking = [name for name in ("stream", "site") if name in step.stored_lack]
    names = {name: _as_read(name, typed[name]) for name in lacking if typed.get(name)}
    if not (names and step.before and step.after and "sites" in plan.stored):
        return None
    sites, named = plan.stored.table("sites"), step.before.frame.assign(**names)
    named = spelled_like(replace(step.before, frame=named), [step.after])
    after, notes = following.sites_after_moves(
        sites, step.before, replace(step.before, frame=named)
    )
    if "stream" in names and not sites.frame["stream"].any():
        stream = named["stream"].iloc[0]
        after = replace(after, frame=after.frame.assign(stream=stream))
        notes = [*notes, f"The stored sites are of {stream} too."]
    return Step(RENAMED_SITES, sites, after, notes=notes) if notes else None


def _later_passes(plan: UpdatePlan) -> Step | None:
    captures, sites = plan.table("captures"), plan.table("sites")
    added = any(step.name == "captures" for step in plan.steps)
    if not (plan.ready and added and captures and sites and "sites" in plan.stored):
        return None
    after, notes = following.with_enough_passes(sites, captures)
    return Step(LATER_PASSES, sites, after, notes=notes) if notes else None


def _emptied_sites(plan: UpdatePlan, answers: Answers, given: pd.DataFrame) -> Step | None:
    """A row of `sites` whose fish are all removed would say that it was fished, and held none."""
    captures, sites = plan.table("captures"), plan.table("sites")
    if not (plan.ready and captures and sites and "captures" in plan.stored):
        return None
    had_none = site_lengths.without_fish(sites, plan.stored.table("captures"))
    if plan.way_of_the_fish == REPLACE:
        # The new fish may be of another river, to which the old river's empty sites do not belong.
        had_none &= sites.frame["site"].str.casefold().isin(captures.frame["site"].str.casefold())
    emptied = site_lengths.without_fish(sites, captures) & ~had_none
    if plan.way_of_the_fish in (WHOLE_YEARS, REPLACE):
        # The file's own sites table says that a site was fished, even if it held no fish.
        emptied &= ~site_lengths.among(sites.frame, given, site_lengths.places)
    if not emptied.any():
        return None
    count = int(emptied.sum())
    ways = {
        KEEP: Way("They were fished, and no fish was caught", sites.frame),
        CORRECT: Way(f"Remove {rows_in_words(count)} of sites too", sites.frame[~emptied], count),
    }
    where = listed(visit_names(KINDS["sites"], sites.frame[emptied]), 4)
    question = Ways(ways, f"No fish will be left at {where}.")
    usual = CORRECT if plan.way_of_the_fish == WHOLE_YEARS else None
    if (chosen := answers.ways.get(EMPTIED_SITES, usual)) not in ways:
        return Step(EMPTIED_SITES, sites, None, question)
    frame = ways[chosen].frame
    after = replace(sites, frame=frame, warnings=carried_over([sites], frame))
    return Step(EMPTIED_SITES, sites, after, question, chosen)
