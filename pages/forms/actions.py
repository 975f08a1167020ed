"""What every callback that changes something shares."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import Input, State, callback, ctx, set_props
from dash.exceptions import PreventUpdate

from thalweg.components.access.roles import require_editor
from thalweg.components.layout.cards import banner
from thalweg.data.problems import InputError
from thalweg.data.workspaces.workspaces import DEFAULT, open_workspace


def go_to(**changes: str | None) -> None:
    """Change the link, or with no change draw the page again."""
    set_props("go-to", {"data": {"changes": changes, "at": time.time()}})


def action_by_key(
    trigger: Input,
    *states: State,
    message: str = "data-message",
    blanks_count: bool = False,
    **options: Any,
) -> Callable[[Callable[..., None]], None]:
    """Register a change to the link's workspace. It is called with its id, the trigger and the states.

    If it fails, the reason appears in the element `message`. With `blanks_count`, clearing the
    trigger is a change too.
    """

    def register(change: Callable[..., None]) -> None:
        @wraps(change)
        def guarded(_: object, key: str | None, *values: Any) -> None:
            # Buttons also report when they are drawn.
            value = ctx.triggered[0]["value"]
            if value is None or not (value or blanks_count):
                raise PreventUpdate
            try:
                require_editor()
                change(key or DEFAULT, value, *values)
            except InputError as error:
                set_props(
                    message, {"children": banner("error", "Nothing was changed.", str(error))}
                )
            except OSError as error:
                reason = f"It could not be saved: {error.strerror or error}."
                set_props(message, {"children": banner("error", "Nothing was changed.", reason)})

        callback(
            trigger, State("workspace", "data"), *states, prevent_initial_call=True, **options
        )(guarded)

    return register


def action(trigger: Input, *states: State, **options: Any) -> Callable[[Callable[..., None]], None]:
    """Register a change as `action_by_key` does, but call it with the open workspace."""

    def register(change: Callable[..., None]) -> None:
        @wraps(change)
        def opened(key: str, *values: Any) -> None:
            change(open_workspace(key), *values)

        action_by_key(trigger, *states, **options)(opened)

    return register
