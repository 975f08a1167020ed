"""The folder in which workspaces, fits and the queue are kept."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    chosen = os.environ.get("THALWEG_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("thalweg", False)


def home_folder(name: str) -> Path:
    """A folder under the home, readable by its owner alone."""
    folder = home() / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
