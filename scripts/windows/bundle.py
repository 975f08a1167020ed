"""Builds dist/Thalweg-VERSION-windows.zip from conda-forge's Python and the wheels. `make windows` runs it.

It runs on Linux or macOS, needs micromamba, and compiles nothing but bytecode.
"""

import compileall
import io
import json
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import PathDistribution
from importlib.resources import files
from pathlib import Path
from py_compile import PycInvalidationMode

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
# Anywhere in sight, the linters would take its libraries for part of the package.
BUILD = ROOT / ".venv" / "windows"
CONDA, BUNDLE = BUILD / "conda", BUILD / "Thalweg"
PROGRAM = BUNDLE / "program"
PACKAGES = PROGRAM / "packages"
# The bytecode is this Python's, so the bundle's must be of the same version.
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
# Windows allows 259 characters in all, and the rest is for the folder that it is unzipped in.
LONGEST_PATH = 140
SOURCE = ("app.py", "assets", "cli", "components", "data", "hosting", "models", "pages")
DESCRIPTION = ("pyproject.toml", "README.md", "LICENSE", "MANIFEST.in", "scripts")


def run(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True)


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def add_python() -> None:
    """Without an activated environment, its libraries must lie beside the modules that load them."""
    if (mamba := shutil.which("micromamba") or shutil.which("mamba")) is None:
        sys.exit(
            "The bundle is built with micromamba, which is not installed. It is on conda-forge."
        )
    channel = ["--override-channels", "--channel", "conda-forge", "--platform", "win-64"]
    run(mamba, "create", "--quiet", "--yes", "--prefix", CONDA, *channel, f"python={PYTHON}")
    shutil.copytree(
        CONDA / "Lib",
        PROGRAM / "Lib",
        ignore=shutil.ignore_patterns("site-packages", "__pycache__"),
    )
    shutil.copytree(CONDA / "DLLs", PROGRAM / "DLLs")
    for file in [CONDA / "python.exe", *CONDA.glob("*.dll")]:
        shutil.copy(file, PROGRAM)
    for file in (CONDA / "Library" / "bin").glob("*.dll"):
        if not (PROGRAM / file.name).exists():
            shutil.copy(file, PROGRAM / "DLLs")
    # With this file, Python ignores any other Python's settings and packages on the computer.
    (PROGRAM / f"python{PYTHON.replace('.', '')}._pth").write_text("Lib\nDLLs\npackages\n")


def add_packages() -> None:
    source = BUILD / "source"
    source.mkdir()
    for name in (*SOURCE, *DESCRIPTION):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--quiet",
        "--outdir",
        BUILD,
        source,
    )
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--link-mode", "copy"]
    windows = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    wanted = [
        "--only-binary",
        ":all:",
        "--no-deps",
        "-r",
        ROOT / "requirements.txt",
        *BUILD.glob("*.whl"),
    ]
    run(*uv, *windows, "--target", PACKAGES, *wanted)


def take_out_the_unused() -> None:
    for line in (HERE / "unused.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            for path in list(PROGRAM.glob(line)):
                remove(path)


def add_licences() -> None:
    """A wheel's licence stays in its own folder. Those of Python and its libraries are copied."""
    lines = ["Each part of this bundle, its licence, and the folder that has the text.", ""]
    for record in sorted(CONDA.glob("conda-meta/*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] in ("pip", "tk", "ucrt", "tzdata", "ca-certificates"):
            continue
        texts = Path(package["extracted_package_dir"]) / "info" / "licenses"
        where = f"licences\\{package['name']}" if texts.is_dir() else "none of its own"
        if texts.is_dir():
            shutil.copytree(texts, PROGRAM / "licences" / package["name"])
        lines.append(
            f"{package['name']} {package['version']}: {package.get('license', '')} ({where})"
        )
    lines.append("distlib's launcher, as thalweg.exe: Python's own licence (licences\\python)")
    for folder in sorted(PACKAGES.glob("*.dist-info")):
        about = PathDistribution(folder).metadata
        classified = [
            c.rpartition(" :: ")[2]
            for c in about.get_all("Classifier", [])
            if c.startswith("License")
        ]
        said = (
            about.get("License-Expression") or ", ".join(classified) or about.get("License") or ""
        )
        lines.append(
            f"{about['Name']} {about['Version']}: {said.partition(chr(10))[0]} (packages\\{folder.name})"
        )
    lines += [
        "",
        "Where a wheel brings no text of the Apache licence, see licences\\openssl.",
        "The examples' data are credited in packages\\thalweg\\data\\examples\\SOURCES.md.",
    ]
    write_for_windows(PROGRAM / "Licences.txt", "\n".join(lines) + "\n")


def write_for_windows(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\r\n")


def add_ways_in() -> None:
    for name, place in (
        ("start.cmd", BUNDLE / "Start Thalweg.cmd"),
        ("read-me.txt", BUNDLE / "Read me.txt"),
        ("prompt.cmd", PROGRAM / "Command prompt.cmd"),
    ):
        text = (HERE / name).read_text(encoding="utf-8")
        write_for_windows(place, text.replace("VERSION", VERSION))
    shutil.copytree(ROOT / "docs", PROGRAM / "docs")
    # A batch file would let cmd read its arguments again, and take the > of >250 for a redirection. This
    # is the small program that pip makes for any command, told to find Python by its own folder.
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from thalweg.cli import main\nmain()\n")
    launcher = (files("pip") / "_vendor" / "distlib" / "t64.exe").read_bytes()
    (PROGRAM / "commands").mkdir()
    command = launcher + b"#!<launcher_dir>\\..\\python.exe\r\n" + script.getvalue()
    (PROGRAM / "commands" / "thalweg.exe").write_bytes(command)


def compile_bytecode() -> None:
    """Unzipping changes the files' times, so the bytecode must not depend on those."""
    mode = PycInvalidationMode.UNCHECKED_HASH
    if not compileall.compile_dir(
        PROGRAM, quiet=1, workers=0, stripdir=BUNDLE, invalidation_mode=mode
    ):
        sys.exit("Some modules could not be compiled.")


def pack() -> Path:
    every = sorted(filter(Path.is_file, BUNDLE.rglob("*")))
    if (
        len(longest := max((str(file.relative_to(BUNDLE)) for file in every), key=len))
        > LONGEST_PATH
    ):
        sys.exit(f"This path leaves too little room on Windows: {longest}")
    (ROOT / "dist").mkdir(exist_ok=True)
    # Windows unzips into a folder named after the zip, so the files need none of their own.
    packed = ROOT / "dist" / f"Thalweg-{VERSION}-windows.zip"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in every:
            archive.write(file, file.relative_to(BUNDLE))
    unpacked = sum(file.stat().st_size for file in every)
    print(
        f"{packed.relative_to(ROOT)}: {packed.stat().st_size / 1e6:.0f} MB. Unzipped, {unpacked / 1e6:.0f} MB "
        f"in {len(every):,} files, whose longest path has {len(longest)} characters."
    )
    return packed


def main() -> None:
    shutil.rmtree(BUILD, ignore_errors=True)
    PROGRAM.mkdir(parents=True)
    add_python()
    add_packages()
    take_out_the_unused()
    add_licences()
    add_ways_in()
    compile_bytecode()
    pack()


if __name__ == "__main__":
    main()
