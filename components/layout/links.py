"""Links within the dashboard. All of a view's state is in its link."""

from collections.abc import Mapping
from urllib.parse import urlencode

from dash import get_relative_path

from thalweg.components.views.page import Query

# Besides model settings, these follow the user from tab to tab.
CARRIED: tuple[str, ...] = (
    "workspace",
    "stream",
    "species",
    "abundance_source",
    "size_class",
    "first_year",
    "last_year",
)
# So does what is assumed of a canal. These are the beginnings of names.
CARRIED += ("loss_from", "baseline_")
# A canal's salvage is of all sizes, so a share of the large fish alone would be far too high.
NOT_TAKEN = {"/entrainment": "size_class"}


def link(path: str, query: Query | None = None, **changes: str) -> str:
    search = urlencode({**(query or {}), **changes}, safe=",")
    return str(get_relative_path(path)) + (f"?{search}" if search else "")


def carried(query: Query, to: str = "") -> dict[str, str]:
    """What a link to that path keeps."""
    return {
        key: value
        for key, value in query.items()
        if (key.startswith(CARRIED) or "." in key) and key != NOT_TAKEN.get(to)
    }


def single_values(parameters: Mapping[str, object]) -> dict[str, str]:
    """Dash hands over a list where a link repeats a name, and its own inputs among the rest."""
    return {
        name: str(value[-1] if isinstance(value, list) else value)
        for name, value in parameters.items()
        if not name.startswith("_")
    }
