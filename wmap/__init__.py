"""Revise the design wind-speed map of a building code."""

from wmap._errors import InputError, WmapError

__version__ = "0.1.0"
__all__ = ["InputError", "WmapError"]
