"""What all the commands share. Nothing here is slow to load."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

Home = Annotated[Path | None, typer.Option(help="Where workspaces and fits are kept.")]


def new_commands() -> typer.Typer:
    return typer.Typer(
        help="River fisheries survey tables to answers with honest uncertainty.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def say(message: object) -> None:
    print(message, file=sys.stderr)


def use_home(home: Path | None) -> None:
    if home:
        os.environ["THALWEG_HOME"] = str(home.absolute())
