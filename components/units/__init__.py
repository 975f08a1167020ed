"""Metric results in the units that a workspace asks for."""
