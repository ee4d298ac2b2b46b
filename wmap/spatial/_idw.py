"""Inverse distance weighting."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from wmap._types import Floats, Ints
from wmap.spatial._earth import Squares

_IN_CACHE = 48_000  # distances worked on at a time


@dataclass(frozen=True)
class InverseDistance:
    """The mean of the stations' values, weighted by distance to the minus `power`.

    >>> line = InverseDistance(np.array([[0.0], [3.0]]), np.array([[10.0], [20.0]]))
    >>> line.predict(np.array([[0.0], [1.0]])).round(6).tolist()
    [[10.0], [12.0]]
    """

    points: Floats
    values: Floats  # (stations, fields)
    power: float = 2.0

    def take(self, stations: Ints) -> "InverseDistance":
        return replace(self, points=self.points[stations], values=self.values[stations])

    def predict(self, targets: Floats) -> Floats:
        """Shape (targets, fields)."""
        values = np.vstack([self.values.T, np.ones(len(self.values))])
        sums = np.empty((len(values), len(targets)))
        for some, weights in Squares(self.points).blocks(targets, _IN_CACHE):
            if self.power == 2:
                np.divide(1.0, weights, out=weights)
            else:
                np.power(weights, -self.power / 2, out=weights)
            np.matmul(values, weights, out=sums[:, some])
        return np.divide(sums[:-1], sums[-1], out=sums[:-1]).T

    def left_out(self) -> Floats:
        """Each station as its nearest few hundred others predict it; NaN for a station that is alone."""
        if len(self.points) == 1:
            return np.full(self.values.shape, np.nan)
        apart, others = KDTree(self.points).query(self.points, min(len(self.points), 400))
        weights = np.where(
            others == np.arange(len(others))[:, None], 0, np.maximum(apart, 1e-6) ** -self.power
        )
        return np.einsum("ij,ijk->ik", weights, self.values[others]) / weights.sum(1, keepdims=True)
