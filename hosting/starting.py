"""Ends a server that cannot start with a sentence, where gunicorn would print a traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from thalweg.data.problems import InputError

# At this status of a worker, gunicorn stops. At most others it starts a new worker, for ever.
APP_FAILED_TO_LOAD = 4


def in_words(error: OSError) -> str:
    reason = f"{error.strerror or error}."
    if isinstance(error, PermissionError) and sys.platform == "win32":
        reason += " If it is open in Excel or Word, close it there."
    return f"{error.filename}: {reason}" if error.filename else reason


@contextmanager
def failing_plainly() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        words = in_words(error) if isinstance(error, OSError) else str(error)
        print(f"Error: {words}", file=sys.stderr)
        sys.exit(APP_FAILED_TO_LOAD)
