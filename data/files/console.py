"""Standard output and error, wherever they lead."""

import io
import sys


def write_any_character() -> None:
    """Windows gives a file or a pipe its old code page, which lacks many of Thalweg's characters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
