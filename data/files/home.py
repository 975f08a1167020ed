"""The folder in which workspaces, fits and the queue are kept."""

import errno
import os
import sys
import tempfile
from pathlib import Path

from platformdirs import user_data_path

# On Windows, AppData is private already. There, a folder made with 0700 by an administrator would shut
# out the same person's later, ordinary starts.
PRIVATE = 0o777 if sys.platform == "win32" else 0o700
# With less room than this, not even a small fit could be stored.
LEAST_FREE_BYTES = 2**20
# The deepest file in the home adds about 130 characters to its path.
LONGEST_PLAIN_PATH = 100
_LONG_FORM = "\\\\?\\"


def in_long_form(path: str) -> str:
    """An absolute Windows path, in the form that is free of the limit of 260 characters."""
    if path.startswith(_LONG_FORM):
        return path
    return f"{_LONG_FORM}UNC{path[1:]}" if path.startswith("\\\\") else _LONG_FORM + path


def with_room(folder: Path) -> Path:
    """The same folder, named so that Windows can reach all that Thalweg puts in it."""
    if sys.platform == "win32" and len(whole := os.path.abspath(folder)) > LONGEST_PLAIN_PATH:  # noqa: PTH100
        return Path(in_long_form(whole))
    return folder


def home() -> Path:
    """Return the home folder. On Windows the default is in AppData\\Local, which OneDrive leaves alone."""
    chosen = os.environ.get("THALWEG_HOME")
    return with_room(
        Path(chosen).expanduser().absolute() if chosen else user_data_path("thalweg", False)
    )


def is_synced(folder: Path) -> bool:
    return any(part.lower().startswith(("onedrive", "dropbox")) for part in folder.parts)


def home_folder(name: str) -> Path:
    """A folder under the home, readable by its owner alone."""
    folder = home() / name
    folder.mkdir(mode=PRIVATE, parents=True, exist_ok=True)
    return folder


def _try_writing(folder: Path) -> None:
    """Permissions tell nothing of quotas or of a full disk, so a file is really written."""
    with tempfile.TemporaryFile(dir=folder) as trial:
        # Random bytes, which no disk can compress.
        trial.write(os.urandom(LEAST_FREE_BYTES))
        trial.flush()
        os.fsync(trial.fileno())


def _find_room_for_compilers() -> None:
    """PyTensor and Numba write under the user's own folder, and will not load if they cannot.

    A service's account often has no such folder, so they are then sent to Thalweg's home.
    """
    try:
        usual = Path.home() / ".pytensor"
        _try_writing(usual if usual.exists() else Path.home())
    except (OSError, RuntimeError):
        folder = home_folder("compiled")
        os.environ.setdefault("NUMBA_CACHE_DIR", str(folder))
        flags = os.environ.get("PYTENSOR_FLAGS", "")
        if "compiledir" not in flags:
            os.environ["PYTENSOR_FLAGS"] = f'base_compiledir="{folder.as_posix()}",{flags}'


def check_room() -> None:
    """Raise OSError, with the reason and a remedy, if the home folder could not take a fit."""
    try:
        home().mkdir(parents=True, exist_ok=True)
        _try_writing(home())
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "Free some space (`thalweg prune` removes unused fits)"
        else:
            remedy = "Make it a folder that you may write to"
        # Not an InputError, at which a briefing would leave one analysis out and go on.
        raise OSError(
            f"Thalweg cannot write to its home folder, {home()}: {error.strerror or error}. "
            f"{remedy}, or name another in THALWEG_HOME"
        ) from error


def prepare_home() -> None:
    """Call this before anything is stored or fitted. Raises OSError if nothing could be."""
    check_room()
    _find_room_for_compilers()
