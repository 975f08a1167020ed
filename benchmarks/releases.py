"""An earlier release's source, for the benchmarks that compare today's with it."""

import subprocess
import sys
from pathlib import Path

LAST_RELEASE = "766fda2"


def unpacked(commit: str, folder: Path) -> dict[str, str]:
    """Unpack a commit into a folder, and return the environment in which Python imports it."""
    archive = ["git", "archive", "--prefix=thalweg/", commit]
    packed = subprocess.check_output(archive, cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return {"PYTHONPATH": str(folder)}
