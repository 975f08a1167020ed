"""The package as users install it, run from a folder that is not the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import zipfile
from pathlib import Path

import pytest
from harness import serve
from helpers import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*arguments, **options):
    return subprocess.run(list(map(str, arguments)), check=True, **options)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository with the working tree's files, so that building leaves nothing behind."""
    folder = tmp_path_factory.mktemp("source") / "repository"
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    shutil.copytree(ROOT, folder, ignore=unwanted)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test", "--no-gpg-sign"]):
        run(*git, *step)
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file_under_one_name(source, wheel):
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    folders = ("assets", "cli", "components", "data", "hosting", "models", "pages")
    files = [*source.glob("*.py"), *(f for name in folders for f in (source / name).rglob("*.*"))]
    assert names == {f"thalweg/{file.relative_to(source).as_posix()}" for file in files}


@pytest.mark.parametrize("way", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_an_install_fits_and_serves(way, source, wheel, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python, thalweg = tmp_path / "venv/bin/python", tmp_path / "venv/bin/thalweg"
    # Borrow the dependencies. The editable install is not borrowed: its hook is never run.
    packages = next((tmp_path / "venv/lib").glob("python*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    target = wheel if way == "wheel" else f"git+{source.as_uri()}"
    run(python, *PIP[1:], "install", *OFFLINE, "--ignore-installed", target, cwd=tmp_path)
    where = [python, "-c", "import thalweg.cli as c; print(c.__file__)"]
    assert Path(subprocess.check_output(where, cwd=tmp_path, text=True).strip()).is_relative_to(
        packages
    )

    home = {**os.environ, "THALWEG_HOME": str(tmp_path / "home")}
    run(thalweg, "fit", "stock-recruit", "--out", "out", cwd=tmp_path, env=home)
    assert "capacity" in (tmp_path / "out/estimates.csv").read_text()
    with serve(tmp_path / "home", "--no-warm-up", command=str(thalweg)) as server:
        for path, words in (("/trend", b"Thalweg"), ("/assets/style.css", b"--river")):
            with urllib.request.urlopen(server.url + path) as response:
                assert words in response.read()
