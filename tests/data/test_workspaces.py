import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from helpers import SAMPLES, read

from thalweg.data import read_tables
from thalweg.data.examples import example
from thalweg.data.examples.example import EXAMPLES, REAL_FILES
from thalweg.data.updating.plan import Answers, make_plan
from thalweg.data.workspaces import storage, workspace_zip, workspaces

pytestmark = pytest.mark.usefixtures("empty_home")


def salvage(*rows):
    return read("\n".join(["year,canal,count", *rows]), "salvage.csv").table("salvage")


def counts(key):
    return workspaces.open_workspace(key).tables["salvage"]["count"].tolist()


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_copy_of_an_example_survives_export_and_import_unchanged(example, request):
    if example in REAL_FILES:
        request.getfixturevalue("real_examples")
    copy = workspaces.duplicate(example, "Mine")
    again, original = (
        workspace_zip.import_workspace("a.thalweg", workspace_zip.export(copy.id)),
        EXAMPLES[example].tables(),
    )
    assert again.tables.settings == original.settings
    for table in original.all():
        assert again.tables.table(table.kind).digest == table.digest
        assert again.tables.table(table.kind).source == table.source
        assert again.tables[table.kind].dtypes.equals(original[table.kind].dtypes)


def test_examples_are_read_only_and_one_has_nothing_simulated():
    with pytest.raises(ValueError, match="read-only"):
        workspaces.save_tables("example", [salvage("2001,A,1")])
    assert {t.source.kind for t in workspaces.open_workspace("published").tables.all()} == {
        "published"
    }


def test_replacing_keeps_the_old_version():
    key = workspaces.create("River", [salvage("2001,A,1")]).id
    workspaces.save_tables(key, [salvage("2002,A,2")])
    assert counts(key) == [2]
    workspaces.restore(key, "salvage", 0)
    assert counts(key) == [1]


def test_people_saving_at_once_lose_nothing():
    key = workspaces.create("River", [salvage("2000,A,0")]).id

    def add(n):
        new = [salvage(f"{2000 + n},A,{n}")]
        workspaces.change_tables(key, "Added", lambda now: make_plan(now, new, Answers()).updates())

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(add, range(1, 13)))
    assert sorted(counts(key)) == list(range(13))


def test_a_save_that_fails_halfway_changes_nothing():
    key = workspaces.create("River", [salvage("2001,A,1")]).id

    def interrupted():
        yield salvage("2002,A,2")
        raise OSError("No space left on device")

    for save in (
        lambda: workspaces.save_tables(key, interrupted()),
        lambda: workspaces.create("B", interrupted()),
    ):
        with pytest.raises(OSError, match="No space"):
            save()
    assert counts(key) == [1]
    assert len(workspaces.all_workspaces()) == 1 + len(EXAMPLES)


def test_names_are_only_text(empty_home):
    made = workspaces.create("../../<b>x</b>", [salvage("2001,=1+1,1")])
    assert made.name == "../../<b>x</b>"
    assert made.tables["salvage"]["canal"].item() == "=1+1"
    assert [path.name for path in empty_home.parent.iterdir()] == ["home"]
    with pytest.raises(ValueError, match="no such workspace"):
        workspaces.open_workspace("../fits")


def test_an_imported_file_cannot_name_a_path(empty_home):
    made, buffer = workspaces.create("River", [salvage("2001,A,1")]), io.BytesIO()
    stored = made.manifest.versions()[0][1].stored
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(
            "workspace.json", made.manifest.model_dump_json().replace(stored, "../../x")
        )
        archive.writestr("tables/../../x.csv", "x")
    with pytest.raises(ValueError, match="not a Thalweg workspace"):
        workspace_zip.import_workspace("a.thalweg", buffer.getvalue())
    assert not list(empty_home.parent.rglob("x.csv"))


def test_rename_and_delete():
    key = workspaces.create("River").id
    workspaces.rename(key, " Bow  River ")
    assert workspaces.all_workspaces()[0].name == "Bow River"
    workspaces.delete(key)
    with pytest.raises(ValueError, match="deleted"):
        workspaces.open_workspace(key)


def test_a_workspace_of_format_1_opens_whole():
    old = workspace_zip.import_workspace(
        "old", (SAMPLES / "workspace-format-1.thalweg").read_bytes()
    )
    assert old.tables["captures"]["tag"].tolist() == ["0012", ""]
    assert old.tables["salvage"]["count"].tolist() == [1, 2]
    assert len(old.manifest.tables["salvage"]) == 2
    assert old.tables.settings == {"abundance.design": "removal"}
    assert old.manifest.columns == {"Len": "length_mm:cm"}
    assert old.manifest.scenarios[0].query["flow"] == "15"
    assert old.manifest.briefing[0].note == "A note"


def test_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="newer Thalweg"):
        storage.parse_manifest(b'{"format": 2}')


@pytest.mark.parametrize("kind", example.PUBLISHED)
def test_a_published_table_is_just_as_the_reader_would_give_it(kind):
    ours = example.published_table(kind)
    theirs = read_tables(example.FOLDER / f"{kind}.csv", table=kind).table(kind)
    pd.testing.assert_frame_equal(ours.frame, theirs.frame, check_exact=True)
    assert (ours.headings, ours.warnings, ours.source) == (theirs.headings, (), theirs.source)
