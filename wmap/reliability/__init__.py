"""Structural reliability and code calibration, over whole batches of cases."""

from wmap.reliability._calibration import Assessment, Calibration, assess, calibrate
from wmap.reliability._design_point import DesignPoint, design_point, implied_probability
from wmap.reliability._distributions import GEV, Distribution, Gumbel, Lognormal, Normal, Weibull
from wmap.reliability._form import FormResult, form
from wmap.reliability._formulas import convert_beta, design_value_factor
from wmap.reliability._hidden import HiddenSafety, hidden_safety
from wmap.reliability._location import LocationUncertainty, location_uncertainty
from wmap.reliability._portfolio import Climate, Material, ModelError, Portfolio, Variable
from wmap.reliability._refine import Refinement, importance_sampling, sorm

__all__ = [
    "GEV",
    "Assessment",
    "Calibration",
    "Climate",
    "DesignPoint",
    "Distribution",
    "FormResult",
    "Gumbel",
    "HiddenSafety",
    "LocationUncertainty",
    "Lognormal",
    "Material",
    "ModelError",
    "Normal",
    "Portfolio",
    "Refinement",
    "Variable",
    "Weibull",
    "assess",
    "calibrate",
    "convert_beta",
    "design_point",
    "design_value_factor",
    "form",
    "hidden_safety",
    "implied_probability",
    "importance_sampling",
    "location_uncertainty",
    "sorm",
]
