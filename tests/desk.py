"""The Data page's own code, used as a person would but without a browser."""

import numpy as np
import pandas as pd

from thalweg.data.updating.correcting import correction
from thalweg.data.updating.ways import CORRECT, WHOLE_YEARS
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Steering
from thalweg.pages.data_page import pending

MEASURED = {"site length (m)": 100}


class Desk:
    """One person at the Data page of one workspace."""

    def __init__(self, key=None):
        self.key = key or workspaces.create("Creek").id
        self.review = pending.Review(workspace=self.key)

    @property
    def workspace(self):
        return workspaces.open_workspace(self.key)

    @property
    def found(self):
        return pending.findings(self.review, self.workspace)

    @property
    def said(self):
        found = self.found
        return " ".join([*map(str, found.problems), *(s.ways.question for s in found.plan.steps)])

    def drop(self, *contents, name="fish.csv"):
        texts = (c.to_csv(index=False) if isinstance(c, pd.DataFrame) else c for c in contents)
        files = [(name, text.encode() if isinstance(text, str) else text) for text in texts]
        self.review = pending.with_files(self.review, files, self.workspace)
        return self

    def steer(self, sheet="", **choices):
        self.review.files[-1].steering[sheet] = Steering(**choices)
        return self

    def choose(self, way, step="captures"):
        self.review.answers.ways[step] = way
        # A correction of every stored visit in the file's years is offered as one of whole years.
        if way == CORRECT and step == "captures":
            offered = [s.ways.by_name for s in self.found.plan.steps if s.name == step]
            if offered and CORRECT not in offered[0]:
                self.review.answers.ways[step] = WHOLE_YEARS
        return self

    def accept(self, **site_km):
        pending.accept(self.review, self.workspace, self.found.plan.fingerprint, site_km=site_km)
        self.review = pending.Review(workspace=self.key)
        return self

    def table(self, kind="captures"):
        return self.workspace.tables[kind]

    def edit(self, edits, shown=None, kind="captures"):
        shown = shown or self.workspace.tables.table(kind)
        workspaces.change_tables(
            self.key,
            "Corrected",
            lambda now: correction(shown, now, edits).updates,
        )

    def undo(self):
        workspaces.undo(self.key, self.workspace.manifest.changes[-1].id)


def fish(count, year=2021, site="Upper", seed=0, **columns):
    lengths = np.random.default_rng([seed, count, year]).integers(120, 400, count)
    usual = {"year": year, "site": site, "pass": 1, "species": "RNTR", "length_mm": lengths}
    return pd.DataFrame(usual | columns)


def holding(*frames):
    return Desk().drop(pd.concat(frames)).accept()
