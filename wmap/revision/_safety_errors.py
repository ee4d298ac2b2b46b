"""The maps' errors as the stations show them, and the hidden safety that a revision removes."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from pandas import DataFrame

from wmap._notes import Notes
from wmap.reliability import (
    LocationUncertainty,
    Lognormal,
    ModelError,
    Portfolio,
    hidden_safety,
    location_uncertainty,
)
from wmap.reliability._hidden import MAP_COMPONENT

TOPIC = "reliability"
_ENOUGH_STATIONS = 4  # with fewer, a predictive variance is unbounded


def map_errors(stations: DataFrame, notes: Notes) -> dict[str, Any]:
    """The `location_uncertainty` part of `Safety.summary`."""
    columns = {
        "current": "current_speed",
        "proposed": "held_out_speed",
        "proposed_in_sample": "proposed_speed",
    }
    errors = {name: _by_zone(stations, column) for name, column in columns.items()}
    if (held_out := len(_usable(stations, "held_out_speed"))) < _ENOUGH_STATIONS:
        notes.warn(
            TOPIC,
            f"The proposed map could be judged at only {held_out} left-out station(s), "
            f"so its location uncertainty is not reliably known. That takes {_ENOUGH_STATIONS}.",
        )
    return errors


def stand_in_log_se(stations: DataFrame, notes: Notes) -> float:
    """A standard error of ln speed for regions that have none: the stations' scatter about their zones."""
    noise = stations["log_se"].dropna().to_numpy(float)
    log_se = math.sqrt(np.mean(np.sort(noise) ** 2)) if noise.size else 0.0
    source = "the stations' sampling error, which leaves out the error of interpolation"
    for column, name in (
        ("held_out_speed", "the zones made without them"),
        ("current_speed", "today's zones"),
    ):
        if (fit := _fit(_usable(stations, column), column)).count >= _ENOUGH_STATIONS:
            if fit.log_sd / 2 > log_se:
                log_se, source = fit.log_sd / 2, f"the stations' scatter about {name}"
            break
    notes.warn(
        TOPIC,
        "The wind speed of some or all regions has no standard error. "
        + (
            f"Their reliability indices assume {log_se:.1%}, from {source}."
            if log_se
            else "Their reliability indices take it as exact, and so are too high."
        ),
    )
    return log_se


def added_factor(
    portfolio: Portfolio, stations: DataFrame, *, changed: bool, notes: Notes
) -> dict[str, Any] | None:
    """The `hidden_safety` part of `Safety.summary`: both maps' errors are taken at the same stations."""
    both = _usable(_usable(stations, "current_speed"), "held_out_speed")
    if len(both) < _ENOUGH_STATIONS:
        notes.warn(
            TOPIC,
            f"Hidden safety is not assessed: it takes {_ENOUGH_STATIONS} stations at which both maps "
            f"can be judged, and there are {len(both)}.",
        )
        return None
    current = _fit(both, "current_speed")
    proposed = _fit(both, "held_out_speed") if changed else current
    errors = {MAP_COMPONENT: ModelError(standard=current.distribution, advanced=proposed.distribution)}
    result = hidden_safety(
        replace(portfolio, model_errors={**portfolio.model_errors, **errors}), advanced=[MAP_COMPONENT]
    )
    if result.status != "ok":
        notes.warn(TOPIC, f"Hidden safety could not be computed ({result.status}). Check the maps' errors.")
        return None
    factor = result.added_factor
    if factor >= 1.005:
        verdict = f"Keeping today's takes an added factor of {factor:.2f} on the wind load."
    else:
        verdict = "No added factor is needed to keep today's."
    words = (
        f"The proposed map's mean failure probability is {result.failure_ratio:.2f} times today's. {verdict}"
    )
    if factor >= 1.02:
        notes.warn(TOPIC, f"The revision removes hidden safety. {words}")
    kept = portfolio.partial_factor * factor
    return asdict(result) | {"partial_factor": kept, "stations": len(both), "words": words}


def common_error(log_sd: float) -> Lognormal:
    """An error of ln speed shared by all stations, as one of pressure."""
    return Lognormal.from_parameters(log_mean=0, log_sd=2 * log_sd)


def _usable(stations: DataFrame, column: str) -> DataFrame:
    speeds = stations[["characteristic_speed", column]].to_numpy(float, na_value=np.nan)
    return stations[((speeds > 0) & (speeds < np.inf)).all(axis=1)]


def _fit(stations: DataFrame, column: str) -> LocationUncertainty:
    """Eq. 9, on pressures. Where a sampling error is unknown, it stays in the map's."""
    ratios = stations["characteristic_speed"].to_numpy(float) / stations[column].to_numpy(float)
    return location_uncertainty(ratios**2, log_se=2 * stations["log_se"].to_numpy(float, na_value=0.0))


def _by_zone(stations: DataFrame, column: str) -> dict[str, Any] | None:
    usable = _usable(stations, column)
    if usable.empty:
        return None
    zones = [{"speed": speed} | _entry(_fit(part, column)) for speed, part in usable.groupby(column)]
    return {"nation": _entry(_fit(usable, column)), "zones": zones}


def _entry(fit: LocationUncertainty) -> dict[str, Any]:
    def as_cov(log_sd: float) -> float:
        return math.sqrt(math.expm1(log_sd**2))

    known = fit.status == "ok"
    return {
        "stations": fit.count,
        "median": math.exp(fit.log_mean),
        "bias": fit.bias if known else None,
        "cov": fit.cov if known else None,
        "observed_cov": as_cov(fit.observed_log_sd),
        "noise_cov": as_cov(fit.noise_log_sd),
        "true_cov": as_cov(fit.true_log_sd),
        "status": "ok" if known else "too-few-stations",
    }
