"""Extreme-value distributions, fitted to whole batches of series."""

from wmap.extremes._fit import Fit
from wmap.extremes._lieblein import lieblein_weights
from wmap.extremes._maxima import fit_gev, fit_gumbel

__all__ = ["Fit", "fit_gev", "fit_gumbel", "lieblein_weights"]
