"""Each command, with its flags."""

import json
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from thalweg.cli.reading import Flags, json_receipt, pairs, reads_files, text_receipt
from thalweg.cli.serve import serve
from thalweg.cli.shared import Home, new_commands, say, use_home
from thalweg.components.briefing.shells import unescaped
from thalweg.data import fetching
from thalweg.data.asking.offers import offers_for
from thalweg.data.examples.example import example_tables, write_example
from thalweg.data.files.atomic import write_file
from thalweg.data.files.csv_text import to_csv
from thalweg.data.files.home import prepare_home, with_room
from thalweg.data.inputs import read_inputs, tables_from
from thalweg.data.problems import InputError, MissingTablesError, listed, quoted
from thalweg.data.reading.table import Reading
from thalweg.data.tables.streams import find_stream
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.workspaces import Workspace, find_workspace
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import as_text
from thalweg.models.fitting import store
from thalweg.models.fitting.check_files import extra_files
from thalweg.models.fitting.request import DEFAULT_SEED, Request, make_request
from thalweg.models.fitting.run import run
from thalweg.models.registry import ANALYSES, find_analysis

NOT_CONVERGED = 3

commands = new_commands()

Inputs = Annotated[
    list[Path] | None, typer.Argument(help="Files, workbooks or folders. Default: the example.")
]


def _accepted(readings: list[Reading]) -> Tables:
    return tables_from(readings, lambda problem: say(f"Warning: {problem}"))


def _run(request: Request) -> Fit:
    # A fit that is stored already can be had even from a home that cannot be written to.
    with suppress(OSError):
        if stored := store.stored(request.key):
            return stored
    prepare_home()
    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("Starting", total=1)
        return run(
            request, lambda stage, share: bar.update(task, description=stage, completed=share)
        )


def _settings(texts: list[str] | None) -> dict[str, str]:
    return {name: unescaped(value) for name, value in pairs(texts, "--set")}


def _tables(inputs: list[Path] | None, flags: Flags) -> Tables:
    return _accepted(read_inputs(inputs, flags.choices())) if inputs else example_tables()


commands.command()(serve)


@commands.command()
@reads_files
def check(
    flags: Flags,
    inputs: Annotated[list[Path], typer.Argument(help="Files, workbooks or folders.")],
    as_json: Annotated[bool, typer.Option("--json", help="For programs.")] = False,
) -> None:
    """Give a receipt for each file: what it holds, what was left out, and every problem.

    Where a file could be read in several ways, it offers those that work.
    """
    readings = read_inputs(inputs, flags.choices())
    offers = [offers_for(r, flags.choices().within(r.file, r.sheet)) for r in readings]
    if as_json:
        print(json.dumps(list(map(json_receipt, readings, offers)), indent=2))
    else:
        print("\n".join(map(text_receipt, readings, offers)))
    _accepted(readings)


@commands.command()
@reads_files
def convert(flags: Flags, file: Path) -> None:
    """Write the tidy table as CSV on standard output."""
    readings = read_inputs([file], flags.choices())
    tables = _accepted(readings)
    main = list(dict.fromkeys(r.kind or "" for r in readings if r.table and not r.by_product))
    if flags.table is None and len(main) > 1:
        raise InputError(
            f"{file.name} holds {listed(tables)}. Choose one, as with --table {main[0]}."
        )
    for other in set(tables) - {flags.table or main[0]}:
        say(f"It also gives a {other} table: --table {other} writes that.")
    sys.stdout.buffer.write(tables.table(flags.table or main[0]).to_csv().encode())


@commands.command()
@reads_files
def flows(
    flags: Flags,
    stations: Annotated[
        list[str] | None, typer.Argument(help="Such as 05BH004 or 06191500.")
    ] = None,
    canals: Annotated[
        Path | None, typer.Option(help="A file with a canals table, for its stations.")
    ] = None,
    first_year: Annotated[int | None, typer.Option("--from", help="The first year.")] = None,
    last_year: Annotated[int | None, typer.Option("--to", help="The last year.")] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file. Default: standard output.")] = None,
) -> None:
    """Fetch daily flows from the Water Survey of Canada or the USGS, over the internet."""
    listed_there = fetching.canal_stations(_tables([canals], flags)) if canals else []
    wanted = fetching.stations_in([*(stations or ()), *listed_there])
    content, warnings = fetching.fetch_flows(wanted, first_year, last_year)
    for warning in warnings:
        say(f"Warning: {warning}")
    if out:
        write_file(with_room(out), content)
    else:
        sys.stdout.buffer.write(content)


def _request(analysis: str, tables: Tables, settings: dict[str, str], seed: int) -> Request:
    """Says what was taken where the tables offer several, and how to supply a table that they lack."""
    try:
        request = make_request(analysis, tables, settings, seed)
    except MissingTablesError as error:
        advice = "If a file is that table, and was not read as one, give --table " + error.kinds[0]
        if error.kinds == ("sites",):
            advice = "If all sites are of one length, give --fill length_km=VALUE"
        raise InputError(f"{error} {advice}.") from error
    for name in ("species", "stock", "canal"):
        taken = getattr(request.settings, name, None)
        present = [t.frame[name].unique() for t in request.tables.all() if name in t.frame]
        others = [value for values in present[:1] for value in values if value and value != taken]
        if taken and others and name not in settings:
            say(
                f'Warning: the {name} is "{taken}", not {quoted(others, 5)}. '
                f'To choose, give --set "{name}={others[0]}".'
            )
    return request


@commands.command()
@reads_files
def fit(
    flags: Flags,
    analysis: str,
    out: Annotated[Path, typer.Option(help="The folder for the results.")],
    inputs: Inputs = None,
    settings: Annotated[list[str] | None, typer.Option("--set", help="KEY=VALUE")] = None,
    seed: int = DEFAULT_SEED,
    home: Home = None,
) -> None:
    """Fit an analysis, and write its estimates, draws and figures."""
    from thalweg.components.exports.html_report import fit_report

    use_home(home)
    find_analysis(analysis)
    tables = _tables(inputs, flags)
    request = _request(analysis, tables, _settings(settings), seed)
    if out.exists() and not out.is_dir():
        raise InputError(f"--out takes a folder, and {out} is a file.")
    result, shown, out = _run(request), out, with_room(out)
    out.mkdir(parents=True, exist_ok=True)
    for path in filter(Path.is_file, result.folder.rglob("*")):
        (target := out / path.relative_to(result.folder)).parent.mkdir(exist_ok=True)
        shutil.copyfile(path, target)
    (out / "figures.html").write_text(fit_report(result, tables), encoding="utf-8")
    checks = extra_files(request, result)
    if "note" in result.estimates:
        note = result.estimates["note"].iloc[0]
        checks = {name: table.assign(note=note) for name, table in checks.items()}
    for name, table in checks.items():
        (out / name).write_text(to_csv(table), encoding="utf-8", newline="")
    for warning in result.warnings:
        say(f"Warning: {warning}")
    say(
        f"Wrote {listed(['estimates.csv', 'fit.json', 'posterior.nc', 'figures.html', *checks])} to {shown}"
    )
    raise typer.Exit(0 if result.converged else NOT_CONVERGED)


@commands.command()
@reads_files
def briefing(
    flags: Flags,
    out: Annotated[Path, typer.Option(help="A .docx, .html, .xlsx or .zip file.")],
    inputs: Inputs = None,
    workspace: Annotated[
        str | None, typer.Option(help="A workspace's name, instead of files.")
    ] = None,
    species: Annotated[
        str | None, typer.Option(help="One species, instead of the main ones.")
    ] = None,
    stream: Annotated[str | None, typer.Option(help="One stream, instead of the region.")] = None,
    year: Annotated[int | None, typer.Option(help="Leave out the surveys after this year.")] = None,
    site: Annotated[
        str | None, typer.Option(help='One site\'s sheet, or "all" to add every one.')
    ] = None,
    annual: Annotated[
        bool, typer.Option("--annual", help="Even if items have been picked.")
    ] = False,
    title: str | None = None,
    author: str | None = None,
    logo: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="PNG or JPEG.")
    ] = None,
    paper: Annotated[str | None, typer.Option(help="a4 or letter.")] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", help="ANALYSIS.KEY=VALUE")] = None,
    home: Home = None,
) -> None:
    """Write the annual report, or the briefing that was picked in a workspace."""
    from thalweg.pages.briefing import command

    use_home(home)
    if workspace and inputs:
        raise InputError("Give files or --workspace, not both.")
    form, query = command.form_of(out), command.query_of(_settings(settings))
    if workspace:
        source: Workspace | command.Files = find_workspace(workspace)
    else:
        source = command.Files(_tables(inputs, flags), inputs or [], flags.words())
    if stream:
        query = {**query, "stream": find_stream(source.tables, stream)}
    asked = {"report_year": year, "site": site, "view": (annual or year or site) and "standard"}
    query = {**query, **{name: str(value) for name, value in asked.items() if value}}
    made = command.fitted_briefing(source, query, species, _run)
    made = command.with_cover(made, logo, title=title, author=author, paper=paper and paper.lower())
    for warning in command.write(made, form, with_room(out), say):
        say(f"Warning: {warning}")
    say(f"Wrote {out}")
    raise typer.Exit(0 if made.converged else NOT_CONVERGED)


@commands.command()
def worker(home: Home = None) -> None:
    """Run fits from the queue at THALWEG_BROKER. It needs the server's home folder."""
    from thalweg.models.jobs import cluster_worker

    use_home(home)
    cluster_worker.serve()


@commands.command()
def prune(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list them.")] = False,
    home: Home = None,
) -> None:
    """Remove the stored fits that no workspace uses."""
    from thalweg.models.jobs import pruning

    use_home(home)
    unused = pruning.unused_fits()
    for found in unused:
        print(found.folder.name, found.analysis)
    size = sum(found.size_bytes for found in unused) / 2**20
    if not dry_run:
        pruning.remove(unused)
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
    """Write the example's tables, to use as templates. The two real examples are downloaded."""
    say(f"Wrote {len(write_example(with_room(folder), warn=say))} files to {folder}")
