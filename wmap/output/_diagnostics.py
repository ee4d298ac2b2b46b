"""Every diagnostic plot. Each shows one series, draws on `ax` or on a new figure, and returns the axes."""

from wmap.output._diagnostics_exceedances import (
    plot_acer,
    plot_acer_runs,
    plot_mean_excess,
    plot_peaks,
    plot_stability,
)
from wmap.output._diagnostics_fits import (
    plot_censoring,
    plot_density,
    plot_quantiles,
    plot_return_levels,
    plot_summary,
)
from wmap.output._diagnostics_networks import plot_cube, plot_models
from wmap.output._diagnostics_parent import plot_gumbel_error, plot_parent_cov, plot_weibull

__all__ = [
    "plot_acer",
    "plot_acer_runs",
    "plot_censoring",
    "plot_cube",
    "plot_density",
    "plot_gumbel_error",
    "plot_mean_excess",
    "plot_models",
    "plot_parent_cov",
    "plot_peaks",
    "plot_quantiles",
    "plot_return_levels",
    "plot_stability",
    "plot_summary",
    "plot_weibull",
]
