"""A building code's wind-load format: five numbers."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Code:
    """The partial factor, the map's and the design point's annual exceedance probabilities,
    the load factor c_d/c_k, and the exponent w for which v^w is Gumbel."""

    partial_factor: float
    map_probability: float
    design_probability: float
    load_factor: float
    exponent: float
    preset: str | None = None

    @property
    def required_ratio(self) -> float:
        """Required map speed over design speed: the map value that gives exactly the target load."""
        return math.sqrt(self.load_factor / self.partial_factor)
