"""Tables in: `read_tables` is this package's one public name."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from thalweg.data.inputs import read_tables

__all__ = ["read_tables"]


def __getattr__(name: str) -> Any:
    """It is loaded when first used, so that the server can start its worker before pandas loads."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("thalweg.data.inputs").read_tables
