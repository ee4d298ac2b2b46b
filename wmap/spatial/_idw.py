"""Inverse distance weighting."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from wmap._types import Floats, Ints
from wmap.spatial._earth import Squares

_IN_CACHE = 24_000  # distances worked on at a time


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
        squares = Squares(self.points)
        prepared = squares.prepare(targets)
        values = np.column_stack([self.values, np.ones(len(self.values))])
        sums = np.empty((len(targets), values.shape[1]))
        step = max(16, _IN_CACHE // len(self.points))
        buffer = np.empty((step, len(self.points)))
        for start in range(0, len(targets), step):
            block = prepared[start : start + step]
            weights = squares.to(block, buffer[: len(block)])
            if self.power == 2:
                np.divide(1.0, weights, out=weights)
            else:
                np.power(weights, -self.power / 2, out=weights)
            np.matmul(weights, values, out=sums[start : start + step])
        return sums[:, :-1] / sums[:, -1:]

    def left_out(self) -> Floats:
        """Each station as its nearest few hundred others predict it; NaN for a station that is alone."""
        if len(self.points) == 1:
            return np.full(self.values.shape, np.nan)
        apart, others = KDTree(self.points).query(self.points, min(len(self.points), 400))
        weights = np.where(
            others == np.arange(len(others))[:, None], 0, np.maximum(apart, 1e-6) ** -self.power
        )
        return np.einsum("ij,ijk->ik", weights, self.values[others]) / weights.sum(1, keepdims=True)
