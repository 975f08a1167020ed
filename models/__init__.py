"""Tables to estimates: `fit` and `load_fit` are this package's public names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from thalweg.models.fitting.run import fit
    from thalweg.models.fitting.store import load_fit

__all__ = ["fit", "load_fit"]
_MODULES = {"fit": "run", "load_fit": "store"}


def __getattr__(name: str) -> Any:
    """They are loaded when first used, so that the server can start its worker before pandas loads."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"thalweg.models.fitting.{_MODULES[name]}"), name)
