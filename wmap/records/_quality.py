"""Checks of single values, and the user's decisions about them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wmap._notes import Notes
from wmap.records._findings import FLAGGED, NOTED, REMOVED, Findings, when
from wmap.records._readings import at_station, codes_of, day_numbers, within
from wmap.records._spikes import find_spikes
from wmap.study._records import Decision, Quality

KEPT = "kept by the study"


def decided(rows: pd.DataFrame, decision: Decision, first_month: int) -> np.ndarray:
    """The rows that a decision speaks of."""
    chosen = at_station(rows, decision.station)
    chosen[chosen] = within(
        rows[chosen], decision.time, decision.end or decision.time, first_month, touching=True
    )
    return chosen & (rows["mechanism"] == decision.mechanism).to_numpy() if decision.mechanism else chosen


def any_decided(rows: pd.DataFrame, decisions: Sequence[Decision], first_month: int) -> np.ndarray:
    return np.any(
        [np.zeros(len(rows), bool), *(decided(rows, each, first_month) for each in decisions)], axis=0
    )


def check_values(
    rows: pd.DataFrame,
    stations: pd.DataFrame,
    quantity: str,
    settings: Quality,
    first_month: int,
    findings: Findings,
) -> pd.DataFrame:
    """Sorted rows with three more columns: `removed`, `suspect`, and the `note` that says why."""
    rows = rows.reset_index(drop=True)
    kept = any_decided(rows, settings.keep, first_month)
    removed, suspect = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    reasons: dict[int, str] = {}

    def mark(at: np.ndarray, check: str, details: Sequence[str], remove: np.ndarray | bool) -> None:
        gone = remove & ~kept[at]
        removed[at] |= gone
        suspect[at] |= ~kept[at]
        findings.add(
            rows.iloc[at], check, np.where(gone, REMOVED, np.where(kept[at], KEPT, FLAGGED)), details
        )
        reasons.update(
            (i, f"{check}: {detail}") for i, detail in zip(at, details, strict=True) if not kept[i]
        )

    for decision in settings.drop:
        at = np.flatnonzero(decided(rows, decision, first_month) & ~kept & ~removed)
        detail = decision.reason or "listed under `drop`"
        findings.add_by_year(rows.iloc[at], "user", REMOVED, detail)
        removed[at] = True
        reasons.update(dict.fromkeys(at, f"dropped: {detail}"))
    drop = settings.suspect == "drop"
    at = np.flatnonzero(rows["doubted"].to_numpy() & rows["speed"].notna().to_numpy() & ~removed)
    mark(at, "source flag", ["marked as doubtful in the file"] * len(at), drop)
    left = rows.assign(speed=rows["speed"].mask(removed))
    spikes = find_spikes(left, stations, quantity, settings, findings.stations("impossible"))
    at = spikes.index.to_numpy()
    over = rows["speed"].to_numpy()[at] > (settings.drop_above or np.inf)
    mark(at, "spike", list(spikes["detail"]), spikes["impossible"].to_numpy() | over | drop)
    notes = pd.Series(reasons, dtype=object).astype("category").reindex(rows.index)
    return rows.assign(removed=removed, suspect=suspect & ~removed, note=notes)


def stuck_days(days: pd.DataFrame, settings: Quality, first_month: int, findings: Findings) -> np.ndarray:
    """Marks runs of days with one and the same value: the sensor was not measuring."""
    speeds = days["speed"].to_numpy()
    key = (codes_of(days) << 32) + day_numbers(days)
    starts = np.flatnonzero(np.r_[True, (np.diff(speeds) != 0) | (np.diff(key) > 3)][: len(days)])
    lengths = np.diff(np.r_[starts, len(days)])
    long = lengths >= settings.stuck_days
    ends = when(days.iloc[starts[long] + lengths[long] - 1])
    details = [
        f"the same value on {length} days up to {end}; they do not count towards a complete year"
        for length, end in zip(lengths[long], ends, strict=True)
    ]
    findings.add(days.iloc[starts[long]], "stuck", FLAGGED, details)
    stuck = np.repeat(long, lengths)
    findings.add_by_year(
        days[(speeds == 0) & ~stuck], "zero", NOTED, "no wind all day; perhaps a missing value"
    )
    return stuck & ~any_decided(days, settings.keep, first_month)


def check_decisions(
    frames: Sequence[pd.DataFrame], settings: Quality, first_month: int, notes: Notes
) -> None:
    """A decision that meets no value is most likely mistyped."""
    for key, decisions in (("drop", settings.drop), ("keep", settings.keep)):
        for decision in decisions:
            if not any(decided(rows, decision, first_month).any() for rows in frames):
                message = f"quality.{key}: station {decision.station} has no value at {decision.time}. Check the entry."
                notes.warn("quality", message, serious=True)
