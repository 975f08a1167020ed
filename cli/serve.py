"""`thalweg serve`. It stands apart so that its worker can start before the other commands' libraries load."""

import os
import sys
from typing import Annotated

import typer

from thalweg.cli.shared import Home, use_home


def serve(
    host: str = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8050,
    home: Home = None,
    warm_up: Annotated[bool, typer.Option(help="When idle, fit what may be opened next.")] = True,
    prefix: Annotated[str, typer.Option(help="Serve under this path, such as /thalweg.")] = "",
    trust_proxy: Annotated[
        bool, typer.Option("--trust-proxy", help="A proxy in front signs people in.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open it, when run from a terminal.")] = True,
) -> None:
    """Run the dashboard."""
    from thalweg.hosting import serving

    use_home(home)
    if prefix:
        os.environ["THALWEG_PREFIX"] = prefix
    if trust_proxy:
        os.environ["THALWEG_TRUST_PROXY"] = "true"
    serving.serve(host, port, warm_up, browser and sys.stdout.isatty())
