"""A wind climate: independent storm mechanisms, each a Gumbel distribution of v^w."""

from dataclasses import dataclass

import numpy as np

from wmap._errors import WmapError
from wmap._types import Floats

SPREAD = np.pi / np.sqrt(6)  # a Gumbel's standard deviation over its scale
SKEWNESS, KURTOSIS = 1.14, 5.4  # as Bakker, de Koker and Viljoen round them
TAIL = (0.02, 0.002)  # the annual exceedance probabilities that define a climate's COV


def standard_score(probability: Floats | float) -> Floats:
    """Standard deviations from a Gumbel's mean to the value with this exceedance probability (Eq. 16).

    >>> float(standard_score(0.02).round(5))
    2.59228
    """
    return -(np.euler_gamma + np.log(-np.log1p(-np.asarray(probability)))) / SPREAD


def hazard(score: Floats, rate: Floats) -> Floats:
    """-ln F of a mechanism that occurs in a share `rate` of the years, at a standard score."""
    tail = np.exp(np.minimum(-SPREAD * score - np.euler_gamma, 3.0))
    return tail if np.all(rate == 1) else -np.log1p(rate * np.expm1(-tail))


def tail_cov(v50: Floats, v500: Floats, exponent: float) -> Floats:
    """The COV of the one Gumbel of v^w that passes through the 50- and 500-year speeds."""
    low, high = standard_score(np.array(TAIL))
    rise = (v500 / v50) ** exponent
    # A rare, violent mechanism can make the tail steeper than any Gumbel with a positive mean.
    return np.clip((rise - 1) / np.maximum(high - rise * low, 1e-9), 0.01, 1.9)


@dataclass(frozen=True)
class Climate:
    """Mean and standard deviation of v^w with mechanisms on the last axis, and the share of years
    in which each occurs. A mechanism that a station lacks has rate 0."""

    mean: Floats
    sd: Floats
    rate: Floats
    exponent: float

    def scores(self, speed: Floats) -> Floats:
        return (np.asarray(speed)[..., None] ** self.exponent - self.mean) / self.sd

    def hazard(self, speed: Floats) -> Floats:
        """-ln F of the annual maximum: the mechanisms' distributions multiply (Appendix A)."""
        return hazard(self.scores(speed), self.rate).sum(-1)

    def shares(self, speed: Floats) -> Floats:
        """How far v^w at this speed's probability moves when a mechanism's mean moves by one."""
        density = self._density(self.scores(speed))
        return density / density.sum(-1, keepdims=True)

    def speed(self, probability: float) -> Floats:
        """The speed with this annual exceedance probability; NaN where storms are rarer than that."""
        reached = 1 - np.prod(1 - self.rate, axis=-1) > probability
        # Each mechanism alone gives a lower bound, and Newton's method climbs from the highest.
        alone = np.where(self.rate > 0, np.minimum(probability / np.maximum(self.rate, 1e-300), 0.999), 0.5)
        value = np.where(self.rate > 0, self.mean + standard_score(alone) * self.sd, -np.inf).max(-1)
        target, stride = np.log(-np.log1p(-probability)), self.sd.max(-1)
        for _ in range(200):
            score = (value[..., None] - self.mean) / self.sd
            total = hazard(score, self.rate).sum(-1)
            step = (np.log(total) - target) * total / self._density(score).sum(-1)
            step = np.where(reached, np.clip(step, -stride, stride), 0)
            value = value + step
            if not np.any(np.abs(step) > 1e-10 * stride):
                return np.where(reached, np.maximum(value, 0), np.nan) ** (1 / self.exponent)
        raise WmapError(f"The speed at probability {probability:g} did not converge. Check the mechanisms.")

    def cov(self) -> Floats:
        return tail_cov(self.speed(TAIL[0]), self.speed(TAIL[1]), self.exponent)

    def _density(self, score: Floats) -> Floats:
        """Minus the slope of each mechanism's hazard against v^w."""
        tail = hazard(score, np.ones(1))
        below = self.rate * np.exp(-tail)
        return below * tail * SPREAD / self.sd / (1 - self.rate + below)
