"""What the person behind this request may do. Viewers look and export; editors also change things."""

from flask import g, has_request_context

from thalweg.data.problems import InputError

EDITOR, VIEWER = "editor", "viewer"


class NotAllowedError(InputError):
    pass


def set_role(role: str) -> None:
    g.role = role


def can_edit() -> bool:
    """Outside a request it is the person at the command line."""
    return not has_request_context() or g.get("role") == EDITOR


def require_editor() -> None:
    if not can_edit():
        raise NotAllowedError(
            "You are signed in as a viewer. Only an editor can change things or start a fit."
        )
