"""Setuptools, but first a check that this computer can have the libraries. pip and uv start here."""

from platforms import check
from setuptools.build_meta import *  # noqa: F403

check()
