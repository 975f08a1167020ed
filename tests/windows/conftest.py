"""The bundle that `make windows` built, unzipped under Wine. Wine's own gaps are bridged in this copy alone."""

import os
import shutil
import subprocess
import time
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from helpers import ROOT

AWKWARD_FOLDER = "Pêches & truites (Zoë)/Thalweg 1"


@dataclass
class Windows:
    bundle: Path
    # Where commands are run.
    desk: Path
    environment: dict[str, str]
    prefix: Path

    @property
    def home(self):
        return next(self.prefix.glob("drive_c/users/*/AppData/Local/thalweg"))

    @property
    def opened(self):
        """The addresses that the browser has been asked to open."""
        return (self.desk / "opened.txt").read_text().split()

    def run(self, *words, status=0, more_environment=None):
        """Under Wine, Python needs its output to be pipes."""
        done = subprocess.run(
            ["wine", *map(str, words)],
            env=self.environment | (more_environment or {}),
            cwd=self.desk,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=1800,
            check=False,
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "g++" not in done.stderr
        return done

    def thalweg(self, *words, **options):
        return self.run(self.bundle / "program/commands/thalweg.exe", *words, **options)

    def python(self, *words):
        return self.run(self.bundle / "program/python.exe", *words)

    @contextmanager
    def started(self, *words):
        """On leaving, every program of this Wine is ended at once, as when a window is closed."""
        with subprocess.Popen(
            ["wine", *map(str, words)],
            env=self.environment,
            cwd=self.desk,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                yield process
            finally:
                self.end_all()

    def end_all(self):
        for flag in ("--kill", "--wait"):
            subprocess.run(["wineserver", flag], env=self.environment, check=False)
        # Wine's own services would otherwise start with the next command, and hold its pipes open.
        for words in (["wineserver", "--persistent"], ["wine", "wineboot"]):
            quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            subprocess.run(words, env=self.environment, check=True, **quiet)

    @property
    def double_click(self):
        """Explorer gives a batch file's whole path to cmd, from wherever it stands."""
        (self.desk / "click.cmd").write_text('@"%THALWEG_FOLDER%\\Start Thalweg.cmd"\r\n')
        return "cmd", "/c", "click.cmd"

    def wait_until_opened(self, times):
        until = time.time() + 300
        while len(self.opened) < times:
            assert time.time() < until, "the browser was never opened"
            time.sleep(0.1)
        return self.opened[times - 1].rstrip("/")


def _bridge_wines_gaps(program, prefix):
    # Its C runtime is incomplete, so conda-forge's is used.
    shutil.copy(ROOT / ".venv/windows/conda/ucrtbase.dll", program)
    # `platform` would ask WMI, in which Wine aborts.
    (program / "DLLs/_wmi.pyd").unlink()
    library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    source = Path(__file__).with_name("process_prng.c")
    subprocess.run(
        ["x86_64-w64-mingw32-gcc", "-shared", "-o", library, source, "-ladvapi32"], check=True
    )


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wine")
    bundle, desk, prefix = folder / AWKWARD_FOLDER, folder / "desk", folder / "prefix"
    with zipfile.ZipFile(
        max((ROOT / "dist").glob("Thalweg-*-windows.zip"), key=os.path.getmtime)
    ) as packed:
        packed.extractall(bundle)
    desk.mkdir()
    # Wine hands an address to this program, as Windows does to the browser.
    (desk / "opened.txt").touch()
    (desk / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >> "{desk}/opened.txt"\n')
    (desk / "xdg-open").chmod(0o755)
    environment = {
        "PATH": f"{desk}:{os.environ['PATH']}",
        "HOME": str(folder),
        "LANG": "C.UTF-8",
        "WINEPREFIX": str(prefix),
        "THALWEG_FETCH": "off",
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
        "THALWEG_FOLDER": "Z:" + str(bundle).replace("/", "\\"),
        # Another Python's settings must not reach the bundle's.
        "PYTHONHOME": "C:\\ArcGIS\\Python27",
    }
    subprocess.run(["wine", "winecfg", "-v", "win10"], env=environment, check=True)
    _bridge_wines_gaps(bundle / "program", prefix)
    made = Windows(bundle, desk, environment, prefix)
    made.end_all()
    yield made
    subprocess.run(["wineserver", "--kill"], env=environment, check=False)
