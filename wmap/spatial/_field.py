"""A field interpolated from stations, and its use on networks too large to solve at once."""

from typing import Protocol, Self

import numpy as np
from scipy.spatial import KDTree

from wmap._types import Floats, Ints
from wmap.spatial._earth import compact_parts
from wmap.spatial._nodes import Nodes

WHOLE_NETWORK = 400  # with more stations, each place is predicted from those near it
_NEAREST = 64
_REGIONS_AT_ONCE = 32

Values = dict[str, Floats]


class Field(Protocol):
    @property
    def points(self) -> Floats: ...

    def take(self, stations: Ints) -> Self: ...

    def at(self, lon: Floats, lat: Floats) -> Values: ...

    def over(self, nodes: Nodes) -> Values: ...


def nearby(tree: KDTree, centre: Floats, radius: float) -> Ints:
    """The stations within `radius` km, and at least the nearest few dozen."""
    count = max(int(tree.query_ball_point(centre, radius, return_length=True)), min(_NEAREST, tree.n))
    return np.sort(np.atleast_1d(tree.query(centre, count)[1]))


def region_means(field: Field, nodes: Nodes) -> Values:
    if len(field.points) <= WHOLE_NETWORK and len(nodes.weight) * len(field.points) < 4e6:
        return field.over(nodes)
    tree = KDTree(field.points)
    parts = compact_parts(nodes.averaging @ nodes.points, _REGIONS_AT_ONCE)
    found = []
    for regions in parts:
        some = nodes.take(regions)
        if len(field.points) > WHOLE_NETWORK:
            centre = some.points.mean(0)
            radius = 1.5 * float(np.linalg.norm(some.points - centre, axis=1).max())
            around = tree.query(some.averaging @ some.points, _NEAREST // 2)[1]
            found.append(field.take(np.union1d(nearby(tree, centre, radius), around)).over(some))
        else:
            found.append(field.over(some))
    order = np.argsort(np.concatenate(parts))
    return {name: np.concatenate([values[name] for values in found])[order] for name in found[0]}
