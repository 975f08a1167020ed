"""The `thalweg` command."""

from thalweg.cli.commands import main

__all__ = ["main"]
