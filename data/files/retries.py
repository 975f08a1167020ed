"""Waits for a file that another program holds.

On Windows a file cannot be replaced or removed while anyone has it open, nor opened while it is being
replaced. Virus scanners, OneDrive and Thalweg's own processes all hold files for a moment.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

# A scanner takes some seconds over a large fit.
PATIENCE_SECONDS = 10.0
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.005, 0.25


def with_retries[T](action: Callable[[], T]) -> T:
    """Do it, and if permission is denied try again for a while."""
    waited, pause = 0.0, FIRST_PAUSE_SECONDS
    while waited < PATIENCE_SECONDS:
        try:
            return action()
        except PermissionError as error:
            if not _may_pass(error):
                raise
        time.sleep(pause)
        waited, pause = waited + pause, min(2 * pause, LONGEST_PAUSE_SECONDS)
    return action()


def _may_pass(error: PermissionError) -> bool:
    """Elsewhere, a folder that is closed to this user stays so."""
    if sys.platform == "win32" or not error.filename:
        return True
    path = Path(error.filename)
    return os.access(path.parent, os.W_OK | os.X_OK) and (
        not path.exists() or os.access(path, os.R_OK)
    )
