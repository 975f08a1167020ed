"""Figures as PNGs, drawn by a headless Chrome. The dashboard has the user's browser do this."""

import base64
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from html import escape
from itertools import batched
from json import dumps
from pathlib import Path

from thalweg.components.exports.chrome import QUIET_FLAGS, find_chrome
from thalweg.components.exports.html_report import document, images_script
from thalweg.components.plotting import render

TIMEOUT_SECONDS, AT_A_TIME = 180, 50


class NoPicturesError(Exception):
    pass


def draw(
    figures: Mapping[int, render.Figure], progress: Callable[[str], None] = lambda _: None
) -> dict[int, bytes]:
    drawn: dict[int, bytes] = {}
    for batch in batched(figures.items(), AT_A_TIME):
        progress(
            f"Drawing pictures {len(drawn) + 1} to {len(drawn) + len(batch)} of {len(figures)}"
        )
        drawn |= _draw_together(dict(batch))
    return drawn


def _draw_together(figures: Mapping[int, render.Figure]) -> dict[int, bytes]:
    if (chrome := find_chrome()) is None:
        raise NoPicturesError(
            "no Chrome or Chromium was found. Install one, or set THALWEG_CHROME to its path"
        )
    images = [f'<img data-figure="{escape(dumps(figure))}">' for figure in figures.values()]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = Path(folder) / "figures.html"
        page.write_text(document("Figures", images, script=images_script("png")), encoding="utf-8")
        flags = [
            "--headless",
            *QUIET_FLAGS,
            f"--user-data-dir={folder}/profile",
            "--virtual-time-budget=60000",
        ]
        # Chrome's sandbox refuses to run as root.
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        try:
            drawn = subprocess.run(
                [chrome, *flags, "--dump-dom", page.as_uri()],
                capture_output=True,
                timeout=TIMEOUT_SECONDS,
                check=False,
            ).stdout
        except subprocess.TimeoutExpired:
            drawn = b""
    found = re.findall(rb'<img data-figure="[^"]*" src="data:image/png;base64,([^"]+)"', drawn)
    if len(found) != len(figures):
        raise NoPicturesError(f"{chrome} could not draw them")
    return dict(zip(figures, map(base64.b64decode, found), strict=True))
