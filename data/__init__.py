"""Tables in: `read_tables` is this package's one public name."""

from thalweg.data.inputs import read_tables

__all__ = ["read_tables"]
