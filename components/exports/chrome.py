"""Finds a Chrome or Chromium on this machine. Run as a program, it fails if there is none."""

import os
import shutil
import sys

_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    r"C:\Program Files\Microsoft\Edge\Application\msedge.exe",
    # Without an administrator's rights, Chrome is installed here.
    os.environ.get("LOCALAPPDATA", "") + r"\Google\Chrome\Application\chrome.exe",
)
# It has only local pages to show, so it has no reason to call anywhere.
QUIET_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
)


def find_chrome() -> str | None:
    chosen = os.environ.get("THALWEG_CHROME")
    return next(filter(None, map(shutil.which, [chosen] if chosen else _NAMES)), None)


if __name__ == "__main__":
    sys.exit(find_chrome() is None)
