"""Tables to estimates: `fit` and `load_fit` are this package's public names."""

from thalweg.models.runtime.run import fit
from thalweg.models.runtime.store import load_fit

__all__ = ["fit", "load_fit"]
