"""Random runs of changes to a workspace, against a plain count of its fish."""

import contextlib
import tempfile
from collections import Counter

import pandas as pd
import pytest
from desk import Desk
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from thalweg.data.updating import preview
from thalweg.data.updating.ways import CORRECT, KEEP, REPLACE

pytestmark = pytest.mark.usefixtures("empty_home")


ONE_FISH = st.tuples(
    st.sampled_from([2020, 2021]),
    st.sampled_from(["upper", "lower"]),
    st.integers(1, 2),
    st.sampled_from(["RNTR", "BNTR"]),
    st.sampled_from([200, 250, 300]),
)
COLUMNS = ["year", "site", "pass", "species", "length_mm"]


class Seasons(RuleBasedStateMachine):
    """The stored fish beside a plain list of them, through adds, corrections and undos."""

    def __init__(self):
        super().__init__()
        self.cleanup = contextlib.ExitStack()
        home = self.cleanup.enter_context(tempfile.TemporaryDirectory())
        self.cleanup.enter_context(pytest.MonkeyPatch.context()).setenv("THALWEG_HOME", home)
        self.desk, self.history = Desk(), [Counter()]

    def teardown(self):
        self.cleanup.close()

    def stored(self):
        if "captures" not in self.desk.workspace.tables:
            return []
        frame = self.desk.table()
        return list(frame.assign(site=frame["site"].str.lower())[COLUMNS].itertuples(False, None))

    def note(self, expected):
        if len(self.desk.workspace.manifest.changes) == len(self.history):
            self.history.append(expected)
        assert self.history[-1] == expected

    @rule(
        rows=st.lists(ONE_FISH, min_size=1, max_size=6),
        dated=st.booleans(),
        shouted=st.booleans(),
        wish=st.sampled_from([KEEP, CORRECT, REPLACE]),
    )
    def add(self, rows, dated, shouted, wish):
        frame, before = pd.DataFrame(rows, columns=COLUMNS), self.history[-1]
        if dated:
            frame["date"] = frame.pop("year").astype(str) + "-09-01"
        self.desk.drop(frame.assign(site=frame["site"].str.upper()) if shouted else frame)
        visits = {row[:2] for row in rows}
        met = Counter({row: n for row, n in before.items() if row[:2] in visits})
        (offer,) = self.desk.found.plan.steps
        assert bool(offer.ways.question) == bool(met)
        if wish == CORRECT and CORRECT not in offer.ways.by_name and met:
            met = Counter({row: n for row, n in before.items() if row[0] in {v[0] for v in visits}})
        wish = KEEP if wish == CORRECT and not met else wish
        going = {KEEP: Counter(), CORRECT: met, REPLACE: before}[wish]
        (step,) = self.desk.choose(wish).found.plan.steps
        expected = before - going + Counter(rows)
        assert step.removed == going.total()
        if step.before:
            for year, site, *shown in preview.fish_by_visit(step.before, step.after).to_numpy():
                visit = (int(year), site.lower())
                assert shown == [
                    sum(n for row, n in fish.items() if row[:2] == visit)
                    for fish in (before, expected)
                ]
        self.desk.accept()
        self.note(expected)

    @precondition(lambda self: self.history[-1])
    @rule(place=st.integers(0, 50), length=st.sampled_from([None, 333, 444]))
    def correct(self, place, length):
        rows = self.stored()
        old = rows[place := place % len(rows)]
        self.desk.edit({place: length and {"length_mm": str(length)}})
        new = Counter([(*old[:-1], length)] if length else [])
        self.note(self.history[-1] - Counter([old]) + new)

    @precondition(lambda self: len(self.history) > 1)
    @rule()
    def undo(self):
        self.desk.undo()
        self.history.pop()

    @invariant()
    def the_table_is_what_the_previews_said(self):
        assert Counter(self.stored()) == self.history[-1]


TestSeasons = Seasons.TestCase
TestSeasons.settings = settings(max_examples=8, stateful_step_count=10)
