"""The `thalweg` command."""

import json
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from thalweg.data.csv_text import to_csv
from thalweg.data.example import example_tables, write_example
from thalweg.data.inputs import read_inputs, tables_from
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import Reading
from thalweg.data.tables import Tables
from thalweg.data.workspaces import Workspace, find_workspace
from thalweg.models.abundance.check_files import second_opinion
from thalweg.models.registry import ANALYSES, find_analysis
from thalweg.models.runtime.request import DEFAULT_SEED, Request, make_request
from thalweg.models.runtime.result import Fit
from thalweg.models.runtime.run import run
from thalweg.models.settings import as_text

BAD_INPUT, NOT_CONVERGED = 2, 3

commands = typer.Typer(
    help="River fisheries survey tables to answers with honest uncertainty.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Inputs = Annotated[
    list[Path] | None, typer.Argument(help="Files, workbooks or folders. Default: the example.")
]
Home = Annotated[Path | None, typer.Option(help="Where workspaces and fits are kept.")]
Maps = Annotated[
    list[str] | None,
    typer.Option("--map", help='"their column=ours", with :cm, :dmy or the like where needed.'),
]
Encoding = Annotated[str | None, typer.Option(help="Of text files that are not Unicode.")]
Kind = Annotated[str | None, typer.Option(help="The kind of table that the input is.")]
Sheet = Annotated[str | None, typer.Option(help="The one sheet to read.")]


def say(message: object) -> None:
    print(message, file=sys.stderr)


def _use_home(home: Path | None) -> None:
    if home:
        os.environ["THALWEG_HOME"] = str(home.absolute())


def _pairs(texts: Sequence[str] | None, option: str) -> dict[str, str]:
    if bad := [text for text in texts or () if "=" not in text]:
        raise InputError(f'{option} takes NAME=VALUE, not "{bad[0]}".')
    # Their heading may hold an equals sign, and so may a setting's value.
    split = [t.rsplit("=", 1) if option == "--map" else t.split("=", 1) for t in texts or ()]
    return {name.strip(): value.strip() for name, value in split}


def _accepted(readings: list[Reading]) -> Tables:
    return tables_from(readings, lambda problem: say(f"Warning: {problem}"))


def _run(request: Request) -> Fit:
    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("Starting", total=1)
        return run(
            request, lambda stage, share: bar.update(task, description=stage, completed=share)
        )


def _tables(inputs: list[Path] | None, maps: list[str] | None, encoding: str | None) -> Tables:
    choices = Choices(encoding=encoding, columns=_pairs(maps, "--map"))
    return _accepted(read_inputs(inputs, choices)) if inputs else example_tables()


@commands.command()
def serve(
    host: str = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8050,
    home: Home = None,
    warm_up: Annotated[bool, typer.Option(help="Fit the example when idle.")] = True,
    prefix: Annotated[str, typer.Option(help="Serve under this path, such as /thalweg.")] = "",
    trust_proxy: Annotated[
        bool, typer.Option("--trust-proxy", help="A proxy in front signs people in.")
    ] = False,
) -> None:
    """Run the dashboard."""
    from thalweg import serving

    _use_home(home)
    if prefix:
        os.environ["THALWEG_PREFIX"] = prefix
    if trust_proxy:
        os.environ["THALWEG_TRUST_PROXY"] = "true"
    serving.serve(host, port, warm_up)


@commands.command()
def check(
    inputs: Annotated[list[Path], typer.Argument(help="Files, workbooks or folders.")],
    as_json: Annotated[bool, typer.Option("--json", help="For programs.")] = False,
    table: Kind = None,
    sheet: Sheet = None,
    maps: Maps = None,
    encoding: Encoding = None,
) -> None:
    """Say what each file holds, and every problem in it."""
    readings = read_inputs(inputs, Choices(table, sheet, encoding, _pairs(maps, "--map")))
    found = [
        {
            "file": reading.file,
            "sheet": reading.sheet,
            "table": reading.kind,
            "rows": len(reading.table.frame) if reading.table else None,
            "columns": {m.heading: m.column.name for m in reading.matches if m.column},
            "problems": [asdict(problem) for problem in reading.problems],
        }
        for reading in readings
    ]
    if as_json:
        print(json.dumps(found, indent=2))
    for reading, entry in zip(readings, [] if as_json else found, strict=False):
        size = f"{entry['rows']:,} rows" if reading.table else "not usable"
        print(f"{reading.label}: {reading.kind or 'no known table'}, {size}")
    _accepted(readings)


@commands.command()
def convert(
    file: Path,
    table: Kind = None,
    sheet: Sheet = None,
    maps: Maps = None,
    encoding: Encoding = None,
) -> None:
    """Write the tidy table as CSV on standard output."""
    tables = _accepted(read_inputs([file], Choices(table, sheet, encoding, _pairs(maps, "--map"))))
    if table is None and len(tables) > 1:
        raise InputError(f"{file.name} holds {listed(tables)}. Choose one with --table.")
    sys.stdout.buffer.write(tables.table(table or next(iter(tables))).to_csv().encode())


@commands.command()
def fit(
    analysis: str,
    out: Annotated[Path, typer.Option(help="The folder for the results.")],
    inputs: Inputs = None,
    settings: Annotated[list[str] | None, typer.Option("--set", help="KEY=VALUE")] = None,
    seed: int = DEFAULT_SEED,
    maps: Maps = None,
    encoding: Encoding = None,
    home: Home = None,
) -> None:
    """Fit an analysis, and write its estimates, draws and figures."""
    from thalweg.components.html_report import fit_report

    _use_home(home)
    find_analysis(analysis)
    request = make_request(
        analysis, _tables(inputs, maps, encoding), _pairs(settings, "--set"), seed
    )
    if out.exists() and not out.is_dir():
        raise InputError(f"--out takes a folder, and {out} is a file.")
    result = _run(request)
    out.mkdir(parents=True, exist_ok=True)
    for path in filter(Path.is_file, result.folder.rglob("*")):
        (target := out / path.relative_to(result.folder)).parent.mkdir(exist_ok=True)
        shutil.copyfile(path, target)
    (out / "figures.html").write_text(fit_report(result), encoding="utf-8")
    checks = second_opinion(request, result)
    for name, table in checks.items():
        (out / name).write_text(to_csv(table), encoding="utf-8", newline="")
    for warning in result.warnings:
        say(f"Warning: {warning}")
    say(
        f"Wrote {listed(['estimates.csv', 'fit.json', 'posterior.nc', 'figures.html', *checks])} to {out}"
    )
    raise typer.Exit(0 if result.converged else NOT_CONVERGED)


@commands.command()
def briefing(
    out: Annotated[Path, typer.Option(help="A .docx, .html, .xlsx or .zip file.")],
    inputs: Inputs = None,
    workspace: Annotated[
        str | None, typer.Option(help="A workspace's name, instead of files.")
    ] = None,
    species: Annotated[str | None, typer.Option(help="For the standard briefing.")] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", help="ANALYSIS.KEY=VALUE")] = None,
    maps: Maps = None,
    encoding: Encoding = None,
    home: Home = None,
) -> None:
    """Write the standard briefing, or the one picked in a workspace."""
    from thalweg.pages.briefing import command

    _use_home(home)
    if workspace and inputs:
        raise InputError("Give files or --workspace, not both.")
    form, query = command.form_of(out), command.query_of(_pairs(settings, "--set"))
    if workspace:
        source: Workspace | command.Files = find_workspace(workspace)
    else:
        reading = [word for text in maps or () for word in ("--map", text)] + [
            "--encoding",
            encoding or "",
        ] * bool(encoding)
        source = command.Files(_tables(inputs, maps, encoding), inputs or [], reading)
    made = command.fitted_briefing(source, query, species, _run)
    for warning in command.write(made, form, out):
        say(f"Warning: {warning}")
    say(f"Wrote {out}")
    raise typer.Exit(0 if made.converged else NOT_CONVERGED)


@commands.command()
def worker(home: Home = None) -> None:
    """Run fits from the queue at THALWEG_BROKER. It needs the server's home folder."""
    from thalweg.models.runtime import cluster

    _use_home(home)
    cluster.serve()


@commands.command()
def prune(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list them.")] = False,
    home: Home = None,
) -> None:
    """Remove the stored fits that no workspace uses."""
    from thalweg.models.runtime import pruning

    _use_home(home)
    unused = pruning.unused_fits()
    for found in unused:
        print(found.folder.name, found.analysis)
    if not dry_run:
        pruning.remove(unused)
    size = sum(found.size_bytes for found in unused) / 2**20
    say(f"{'Would remove' if dry_run else 'Removed'} {len(unused)} fits, {size:,.1f} MB.")


@commands.command()
def analyses(analysis: Annotated[str | None, typer.Argument()] = None) -> None:
    """List the analyses, their tables and their settings."""
    for entry in [find_analysis(analysis)] if analysis else ANALYSES.values():
        print(f"{entry.name}: {entry.title}\n  tables: {entry.tables}")
        if not analysis:
            print(f"  settings: {', '.join(entry.settings.names())}")
            continue
        print(f"  quantities: {', '.join(entry.quantities)}\n  settings:")
        for name in entry.settings.names():
            info, choices = entry.settings.model_fields[name], entry.settings.choices(name)
            default = "from the data" if info.default is None else as_text(info.default)
            allowed = f" ({' | '.join(choices)})" if choices else ""
            print(f"    {name}{allowed}: {info.title}. {info.description}. Default: {default}")


@commands.command()
def example(folder: Path) -> None:
    """Write the example's tables, to use as templates."""
    say(f"Wrote {len(write_example(folder))} files to {folder}")


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        commands(arguments, prog_name="thalweg")
    except InputError as error:
        for problem in error.problems:
            say(f"Error: {problem}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}.")
        sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main()
