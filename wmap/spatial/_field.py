"""A field interpolated from stations, and its use on networks too large to solve at once."""

from collections.abc import Iterator
from typing import Protocol, Self, TypeGuard

import numpy as np
from scipy.spatial import KDTree

from wmap._types import Floats, Ints
from wmap.spatial._earth import compact_parts
from wmap.spatial._nodes import Nodes

WHOLE_NETWORK = 400  # with more stations, each place is predicted from those near it
_NEAREST = 80
_REGIONS_AT_ONCE = 128
_MOST_PAIRS = 4e6  # of a node and a station, held at once

Values = dict[str, Floats]


class Field(Protocol):
    @property
    def points(self) -> Floats: ...

    def at(self, lon: Floats, lat: Floats) -> Values: ...

    def over(self, nodes: Nodes) -> Values: ...


class Divisible(Field, Protocol):
    """A field in which near stations screen off far ones, as in kriging. Inverse distance is none:
    its far stations together always weigh something, so it uses them all."""

    def take(self, stations: Ints) -> Self: ...


def is_local(field: Field) -> TypeGuard[Divisible]:
    """Whether each place is predicted from the stations near it only."""
    return len(field.points) > WHOLE_NETWORK and hasattr(field, "take")


def nearby(tree: KDTree, centre: Floats, radius: float) -> Ints:
    """The stations within `radius` km, and at least the nearest few dozen."""
    count = max(int(tree.query_ball_point(centre, radius, return_length=True)), min(_NEAREST, tree.n))
    return np.sort(np.atleast_1d(tree.query(centre, count)[1]))


def region_means(field: Field, nodes: Nodes) -> Values:
    if not is_local(field) and len(nodes.weight) * len(field.points) < _MOST_PAIRS:
        return field.over(nodes)
    tree, centres = KDTree(field.points), nodes.averaging @ nodes.points

    def solved(regions: Ints, most: int) -> Iterator[tuple[Ints, Values]]:
        """Neighbouring regions share one system, and are halved while it would be large."""
        for part in (regions[rows] for rows in compact_parts(centres[regions], most) if len(rows)):
            some = nodes.take(part)
            if not is_local(field):
                yield part, field.over(some)
                continue
            centre = some.points.mean(0)
            radius = 1.25 * float(np.linalg.norm(some.points - centre, axis=1).max())
            stations = np.union1d(nearby(tree, centre, radius), tree.query(centres[part], _NEAREST)[1])
            if len(part) > 1 and len(stations) > WHOLE_NETWORK:
                yield from solved(part, (len(part) + 1) // 2)
            else:
                yield part, field.take(stations).over(some)

    parts, found = zip(*solved(np.arange(len(centres)), _REGIONS_AT_ONCE), strict=True)
    order = np.argsort(np.concatenate(parts))
    return {name: np.concatenate([values[name] for values in found])[order] for name in found[0]}
