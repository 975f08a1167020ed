"""What release 0d6221d offered and stored. Its own code wrote the samples: never edit them."""

import inspect
import json
import shutil

import pytest
import typer
from helpers import SAMPLES

from thalweg.cli.commands import commands
from thalweg.data import read_tables
from thalweg.data.kinds import KINDS
from thalweg.data.workspaces import workspaces
from thalweg.models import fit, load_fit
from thalweg.models.fitting import store
from thalweg.models.fitting.run import run
from thalweg.models.registry import ANALYSES
from thalweg.pages.briefing.compose import of_workspace, picked_item
from thalweg.pages.saved.moved import MOVED_VIEWS
from thalweg.pages.tabs import TABS

RELEASE = SAMPLES / "release-0d6221d"
PROMISED = json.loads((RELEASE / "interface.json").read_text())


def flags(command):
    found = typer.main.get_command(commands).commands[command].params
    return [name for parameter in found for name in (*parameter.opts, *parameter.secondary_opts)]


def arguments(function):
    return inspect.signature(
        {f.__name__: f for f in (read_tables, fit, load_fit)}[function]
    ).parameters


def choices(setting):
    analysis, name = setting.split(".")
    return ANALYSES[analysis].settings.choices(name)


TODAY = {
    "commands": flags,
    "functions": arguments,
    "settings": lambda name: ANALYSES[name].settings.names(),
    "choices": choices,
    "quantities": lambda name: ANALYSES[name].quantities,
    "columns": lambda name: [column.name for column in KINDS[name].columns],
    "views": lambda path: (
        [view.name for view in TABS[path].views]
        + [name for tab, name in MOVED_VIEWS if tab == path]
    ),
}


@pytest.mark.parametrize("part", PROMISED)
def test_all_that_the_release_offered_still_exists(part):
    for owner, names in PROMISED[part].items():
        assert set(names.split()) <= set(TODAY[part](owner)), owner


def test_a_workspace_that_the_release_stored_opens_whole(empty_home):
    shutil.copytree(RELEASE / "workspaces", empty_home / "workspaces")
    old = workspaces.find_workspace("Bow, as released")
    stored = json.loads(next(RELEASE.glob("workspaces/*/workspace.json")).read_text())
    workspaces.rename(old.id, old.name)
    assert (
        workspaces.open_workspace(old.id).manifest.model_dump(mode="json").items() >= stored.items()
    )
    assert old.tables["abundance"]["density"].tolist()[::7] == [410, 270]
    assert all(old.is_sound(version) for _, version in old.manifest.versions())

    while waiting := of_workspace(old, {}).waiting:
        run(waiting[0].waiting_for)
    items = of_workspace(old, {}).items
    assert [item.problem for item in items[:3]] == [""] * 3
    assert [item.note for item in items[:2]] == ["Ask the district", "For the spring meeting"]
    assert "At 25 m³/s" in items[0].answer
    assert "Loss from: The report's curve" in items[0].page.caption.filters
    assert items[1].page.fits[0].settings["slope_prior_sd"] == 0.5
    assert items[3].exhibit.frame["Scenario"].tolist() == ["Dry year", "Less water"]
    for saved, flow in zip(old.manifest.scenarios, ("25", "15"), strict=True):
        page = picked_item(saved, old.tables, old.manifest.scenarios).page
        while page.waiting_for:
            run(page.waiting_for)
            page = picked_item(saved, old.tables, old.manifest.scenarios).page
        assert page.answer
        assert f"{flow} m³/s" in page.caption.filters


def test_a_fit_that_the_release_stored_stays_in_the_store(empty_home):
    shutil.copytree(SAMPLES / "fit-format-1", empty_home / "fits" / "abc")
    assert store.stored("abc").value("slope") == load_fit(SAMPLES / "fit-format-1").value("slope")
