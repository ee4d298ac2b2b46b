"""Revise the design wind-speed map of a building code.

The names in `__all__` here and in `wmap.extremes`, `wmap.reliability` and `wmap.plots` are public.
They are imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wmap._api import check, example, lookup, open
from wmap._errors import InputError, WmapError
from wmap._version import __version__ as __version__

if TYPE_CHECKING:
    from wmap._simulation import simulate
    from wmap._sweep import sweep
    from wmap.output._compare import compare
    from wmap.output._result import Result
    from wmap.pipeline import revise
    from wmap.records._maxima import maxima
    from wmap.spatial._cube import fit_cube
    from wmap.study._portfolio import load_portfolio

__all__ = [
    "InputError",
    "Result",
    "WmapError",
    "check",
    "compare",
    "example",
    "fit_cube",
    "load_portfolio",
    "lookup",
    "maxima",
    "open",
    "revise",
    "simulate",
    "sweep",
]

_HOMES = {
    "Result": "wmap.output._result",
    "compare": "wmap.output._compare",
    "fit_cube": "wmap.spatial._cube",
    "load_portfolio": "wmap.study._portfolio",
    "maxima": "wmap.records._maxima",
    "revise": "wmap.pipeline",
    "simulate": "wmap._simulation",
    "sweep": "wmap._sweep",
}
_PACKAGES = ("extremes", "plots", "reliability")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"wmap.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'wmap' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
