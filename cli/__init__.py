"""The `thalweg` command."""

import atexit
import gc

# The libraries make a million lasting objects, and looking through them for garbage, as they load
# and again on leaving, would take a quarter of a short command's time.
gc.set_threshold(200_000)
atexit.register(gc.freeze)

from thalweg.cli.commands import main  # noqa: E402

__all__ = ["main"]
