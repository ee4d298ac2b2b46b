"""High values that nothing around them confirms. A storm shows at other stations or on the next day."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from wmap.records._readings import codes_of, day_numbers
from wmap.study._records import Quality

_NEIGHBOURS = 5
_EARTH_RADIUS = 6371.0
_CEILING = {"gust": 80.0, "mean-10min": 55.0, "mean-hourly": 52.0}
_RARE = 3.902 - 0.367  # from the median to the 50-year value of a Gumbel distribution, in scales
_ALONE = 1.15  # how much higher a value must be where there is no neighbour to contradict it


def climates(rows: pd.DataFrame) -> pd.DataFrame:
    """Each station's `typical` (median) annual maximum and Gumbel `scale`, in ways that a spike cannot move."""
    stations = pd.RangeIndex(len(rows["station"].cat.categories))
    codes = codes_of(rows)
    by_year = rows.groupby([codes, rows["year"].to_numpy()])
    days = by_year.size() if "time" in rows else by_year["days"].max().fillna(365)
    highest = by_year["speed"].max()
    maxima = highest[(days >= 180) & (highest > 0)].groupby(level=0)
    enough = maxima.size().reindex(stations, fill_value=0) >= 5
    typical = maxima.median().reindex(stations).where(enough)
    scale = ((maxima.quantile(0.75) - maxima.quantile(0.25)) / 1.573).reindex(stations).where(enough)
    if "time" in rows:  # the windiest days stand in for a short record, or for one with a spike in most years
        daily = rows["speed"].groupby(codes)
        windy = daily.quantile(0.98).where(daily.count() >= 50).reindex(stations)
        spoilt = typical > 2 * windy
        typical, scale = typical.mask(spoilt).fillna(1.4 * windy), scale.mask(spoilt)
    typical = typical.where(typical > 0)
    return pd.DataFrame({"typical": typical.fillna(typical.dropna().median()), "scale": scale})


def find_spikes(
    rows: pd.DataFrame, stations: pd.DataFrame, quantity: str, settings: Quality, faulty: Collection[str]
) -> pd.DataFrame:
    """The unconfirmed values of sorted `rows`, by position, each with its `detail` and whether it is `impossible`."""
    dated = "time" in rows
    climate = climates(rows)
    codes, speeds = codes_of(rows), rows["speed"].to_numpy()
    typical, scale = climate["typical"].to_numpy(), climate["scale"].to_numpy()
    ratios = speeds / typical[codes]
    keys = (codes << 32) + (day_numbers(rows) if dated else rows["year"].to_numpy())
    names = rows["station"].cat.categories
    places = np.radians(stations.reindex(names)[["lon", "lat"]].to_numpy(float))

    def highest(around: np.ndarray, reach: int) -> np.ndarray:
        starts, ends = (
            np.searchsorted(keys, around - reach),
            np.searchsorted(keys, around + reach, side="right"),
        )
        return np.array(
            [np.fmax.reduce(ratios[a:b], initial=np.nan) for a, b in zip(starts, ends, strict=True)]
        )

    found = {}
    for at in np.flatnonzero(ratios > settings.suspect_ratio):
        code, ratio = codes[at], ratios[at]
        if ratio < 2 and speeds[at] - typical[code] < _RARE * scale[code]:
            continue
        near = _nearest(places, code, settings.neighbour_distance, anywhere=dated)
        others = highest(keys[at] + ((near - code) << 32), int(dated))
        others = np.sort(others[~np.isnan(others)][: None if np.isnan(places[code, 0]) else _NEIGHBOURS])
        # Some neighbour has a high maximum in most years, so two must agree; on one day, one is enough.
        support = others[-2 if len(others) > 2 and not dated else -1] if len(others) else np.nan
        adjacent = np.fmax.reduce(highest(keys[at] + np.array([-1, 1]), 0)) if dated else np.nan
        if support >= ratio * (0.6 if dated else 0.75) and support < settings.impossible_ratio:
            continue
        if adjacent >= 0.65 * ratio and ratio < 2:
            continue
        if not len(others) and ratio < _ALONE * settings.suspect_ratio:
            continue
        stormy = any(1.25 < value < 2.5 for value in (support, adjacent))
        impossible = ratio > settings.impossible_ratio and speeds[at] > _CEILING[quantity] and not stormy
        evidence = [f"{ratio:.2f} times the station's usual annual maximum of {typical[code]:.1f} m/s"]
        evidence.append(
            f"neighbours reached {support:.2f} times theirs" if len(others) else "no neighbour to compare"
        )
        if not np.isnan(adjacent):
            evidence.append(f"the days before and after reached {adjacent * typical[code]:.1f} m/s")
        if dated and rows["thunder"].iloc[at]:
            evidence.append("a thunder day, when a gust can be local")
        found[at] = ("; ".join(evidence), impossible)
    table = pd.DataFrame(
        list(found.values()), index=np.array(list(found), int), columns=["detail", "impossible"]
    )
    # A sensor that gave one impossible value gets less benefit of the doubt.
    at = table.index.to_numpy()
    impossible = table["impossible"].to_numpy(bool)
    broken = np.isin(codes[at], codes[at][impossible]) | names.isin(faulty)[codes[at]]
    high = (speeds[at] > _CEILING[quantity]) & (ratios[at] > 0.75 * settings.impossible_ratio)
    return table.assign(impossible=impossible | (broken & high))


def _nearest(places: np.ndarray, code: int, reach: float, *, anywhere: bool) -> np.ndarray:
    """The other stations within `reach` km, nearest first. Without a position, all of them may count."""
    lon, lat = places.T
    others = np.arange(len(places)) != code
    if np.isnan(lon[code]):
        return np.flatnonzero(others & anywhere)
    cosine = np.sin(lat) * np.sin(lat[code]) + np.cos(lat) * np.cos(lat[code]) * np.cos(lon - lon[code])
    distance = _EARTH_RADIUS * np.arccos(cosine.clip(-1, 1))
    near = np.flatnonzero(others & (distance <= reach))
    return near[np.argsort(distance[near], kind="stable")]
