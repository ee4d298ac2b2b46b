"""Extreme-value distributions, fitted to whole batches of series.

Values have shape (..., n), with NaN for padding and gaps; results have the leading shape and a status
for each series. Equation and figure numbers are those of Baravalle and Köhler, "On the probabilistic
representation of the wind climate for calibration of structural design standards".
"""

from wmap.extremes._acer import AcerFit, exceedance_rates, fit_acer
from wmap.extremes._fit import Fit
from wmap.extremes._goodness import GoodnessOfFit, goodness_of_fit
from wmap.extremes._intervals import Interval, return_interval
from wmap.extremes._lieblein import lieblein_weights
from wmap.extremes._maxima import fit_gev, fit_gumbel
from wmap.extremes._parent import ParentMaxima, WeibullFit, fit_weibull, parent_maxima
from wmap.extremes._peaks import ThresholdScan, decluster, fit_gpd, scan_thresholds
from wmap.extremes._predictive import (
    CensoringScan,
    Predictive,
    predictive,
    scan_censoring,
)

__all__ = [
    "AcerFit",
    "CensoringScan",
    "Fit",
    "GoodnessOfFit",
    "Interval",
    "ParentMaxima",
    "Predictive",
    "ThresholdScan",
    "WeibullFit",
    "decluster",
    "exceedance_rates",
    "fit_acer",
    "fit_gev",
    "fit_gpd",
    "fit_gumbel",
    "fit_weibull",
    "goodness_of_fit",
    "lieblein_weights",
    "parent_maxima",
    "predictive",
    "return_interval",
    "scan_censoring",
    "scan_thresholds",
]
