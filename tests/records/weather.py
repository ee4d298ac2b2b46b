"""Small simulated records for the tests of this folder."""

import numpy as np
import pandas as pd

import wmap


def maxima(source, **settings):
    return wmap.maxima(source, **{"unit": "m/s", "quantity": "gust"} | settings)


def daily(stations="A", years=(1990, 1999), seed=0):
    """Gusts that stations share, windiest in winter, with annual maxima near 26 m/s."""
    random = np.random.default_rng(seed)
    dates = pd.date_range(f"{years[0]}-01-01", f"{years[1]}-12-31")
    shared = (
        9 + 2.5 * np.cos(2 * np.pi * dates.day_of_year / 365) + random.gumbel(0, 2.4, len(dates)).clip(-5, 19)
    )
    speeds = [(shared * random.normal(1, 0.03, len(dates))).round(1) for _ in stations]
    return pd.concat(
        [
            pd.DataFrame({"station": s, "date": dates, "speed": v})
            for s, v in zip(stations, speeds, strict=True)
        ],
        ignore_index=True,
    )


def annual(stations="ABC", years=(1981, 2010), seed=0):
    random = np.random.default_rng(seed)
    span = np.arange(years[0], years[1] + 1)
    shared = 27 + random.gumbel(0, 2, len(span)).clip(max=6)
    rows = [
        pd.DataFrame(
            {"station": s, "year": span, "speed": (shared + random.normal(0, 1, len(span))).round(1)}
        )
        for s in stations
    ]
    return pd.concat(rows, ignore_index=True)


def positions(stations="ABC"):
    """A row of stations, about 14 km apart."""
    return pd.DataFrame({"station": list(stations), "lon": 8 + 0.2 * np.arange(len(stations)), "lat": 52.0})


def put(rows, station, start, speed, end=None):
    rows.loc[(rows["station"] == station) & rows["date"].between(start, end or start), "speed"] = speed
    return rows


def year_of(result, year, station="A", mechanism="all"):
    return result.table.set_index(["station", "year", "mechanism"]).loc[(station, year, mechanism)]


def found(result, check):
    """The findings of one check as (station, time, action)."""
    rows = result.quality[result.quality["check"] == check]
    return list(zip(rows["station"], rows["time"], rows["action"], strict=True))


def warned(result, words):
    return any(words in warning for warning in result.warnings)
