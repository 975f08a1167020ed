"""The host's settings and limits, and a plain refusal."""

import os
import re
import sys

from werkzeug import Response

# Several files of the greatest size, dropped at once.
MAX_REQUEST_BYTES = 2**29


def variable(name: str) -> str:
    return os.environ.get(f"THALWEG_{name}", "")


def names(name: str) -> list[str]:
    """Apart by commas or spaces. A role's name may hold spaces, so it runs to the next comma."""
    return re.findall(r"role:[^,\n]*[^,\s]|[^,\s]+", variable(name).casefold())


def like_windows() -> bool:
    """Whether to serve with waitress, as Windows must."""
    return sys.platform == "win32" or variable("SERVER") == "waitress"


def is_on(name: str) -> bool:
    return variable(name).lower() in ("1", "true", "yes")


def refusal(words: str, status: int, headers: dict[str, str] | None = None) -> Response:
    return Response(words, status, headers, mimetype="text/plain")
