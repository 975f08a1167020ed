"""The `thalweg` command."""

import atexit
import gc
import sys
from collections.abc import Sequence
from glob import glob

from thalweg.cli.serve import serve
from thalweg.cli.shared import new_commands, say
from thalweg.data.files.console import write_any_character
from thalweg.data.problems import InputError
from thalweg.hosting.starting import in_words

__all__ = ["main"]

BAD_INPUT = 2

# The libraries make a million lasting objects, and looking through them for garbage, as they load
# and again on leaving, would take a quarter of a short command's time.
gc.set_threshold(200_000)
atexit.register(gc.freeze)


def _expanded(word: str) -> list[str]:
    """Windows leaves `*.csv` to the program. Typer would also take `counts [2].csv` for a pattern."""
    if sys.platform != "win32" or word.startswith("-") or "=" in word or not set(word) & set("*?"):
        return [word]
    return sorted(glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207


def _run(words: Sequence[str]) -> None:
    if words and words[0] == "serve":
        alone = new_commands()
        alone.command(no_args_is_help=False)(serve)
        alone(words[1:], prog_name="thalweg serve")
    else:
        from thalweg.cli.commands import commands

        commands([each for word in words for each in _expanded(word)], prog_name="thalweg")


def main(arguments: Sequence[str] | None = None) -> None:
    write_any_character()
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        for problem in error.problems:
            say(f"Error: {problem}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"Error: {in_words(error)}")
        sys.exit(BAD_INPUT)
