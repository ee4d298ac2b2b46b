"""Plots of a result, and diagnostics of one series.

Each draws on `ax`, or on a new figure, and returns the axes. A result's plots show speeds in the map's unit,
and those of simulated data say so.
"""

from collections.abc import Callable

from matplotlib.axes import Axes

from wmap._errors import InputError, suggest
from wmap.output import _draw_charts as _charts
from wmap.output._diagnostics import *  # noqa: F403
from wmap.output._diagnostics import __all__ as _diagnostics
from wmap.output._draw_maps import draw_map, region_paths
from wmap.output._layers import make_layers
from wmap.output._result import Result
from wmap.output._view import View

__all__ = [
    "plot_evidence",
    "plot_gumbel",
    "plot_load_change",
    "plot_map",
    "plot_methods",
    "plot_record",
    "plot_reliability",
    "plot_sensitivity",
    "plot_simulation",
]
__all__ += _diagnostics


def plot_map(
    result: Result, *, layer: str = "proposed", stations: bool = False, ax: Axes | None = None
) -> Axes:
    """The regions in an equal-area projection, with axes in km. The legend counts the regions in each class.

    Args:
        layer: "current", "proposed", "change", "required", "uncertainty", "cov", "beta_current", "beta"
            or "partial_factor".
        stations: also show the stations' evidence.
    """

    def draw(view: View, ax: Axes) -> Axes:
        layers = make_layers(view)
        if layer not in layers:
            raise InputError(f"This result has no layer '{layer}'. {suggest(layer, layers)}")
        return draw_map(view, layers[layer], ax, region_paths(view.atlas), stations=stations)

    return _plot(result, draw, ax)


def plot_evidence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Which way each station points and how strongly, on today's map: Fig. 7 of Bakker, de Koker and Viljoen.

    Without a current map, the stations are shown on the drafted one.
    """
    return plot_map(result, layer="proposed" if View(result).drafted else "current", stations=True, ax=ax)


def plot_load_change(result: Result, *, ax: Axes | None = None) -> Axes:
    """A histogram of the load that the stations require against today's, by verdict."""
    return _plot(result, _charts.draw_load_change, ax)


def plot_reliability(result: Result, *, ax: Axes | None = None) -> Axes:
    """Histograms of the regions' reliability indices under both maps."""
    return _plot(result, _charts.draw_reliability, ax)


def plot_sensitivity(result: Result, *, ax: Axes | None = None) -> Axes:
    """How many regions each other setting puts below and above the proposal."""
    return _plot(result, _charts.draw_sensitivity, ax)


def plot_methods(result: Result, *, ax: Axes | None = None) -> Axes:
    """The stations' design speeds by the published method against the calibrated one."""
    return _plot(result, _charts.draw_methods, ax)


def plot_record(result: Result, station: str, *, ax: Axes | None = None) -> Axes:
    """A station's annual maxima by year, with those that are suspect or left out."""
    row = _charts.find_station(View(result), str(station), used=False)
    return _plot(result, lambda view, ax: _charts.draw_record(view, row, ax), ax)


def plot_gumbel(result: Result, station: str, *, ax: Axes | None = None) -> Axes:
    """A station's annual maxima and fitted distribution, with its band. The x axis holds Gumbel's variate."""
    row = _charts.find_station(View(result), str(station))
    return _plot(result, lambda view, ax: _charts.draw_gumbel(view, row, ax), ax)


def plot_simulation(result: Result, station: str, *, ax: Axes | None = None) -> Axes:
    """A station's simulated design speeds against its zone: Fig. 6 of Bakker, de Koker and Viljoen."""
    row = _charts.find_station(View(result), str(station))
    return _plot(result, lambda view, ax: _charts.draw_simulation(view, row, ax), ax)


def _plot(result: Result, draw: Callable[[View, Axes], Axes], ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="compressed").add_subplot()
    draw(View(result), ax)
    if result.summary["simulated"]:
        ax.text(
            0.99, 0.01, "Simulated data", transform=ax.transAxes, ha="right", va="bottom", size=8, c="0.35"
        )
    return ax
