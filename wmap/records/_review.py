"""A last look at the finished maxima: what stops a study, and what its reader must be told."""

import pandas as pd

from wmap._errors import listing
from wmap._notes import Notes
from wmap.records._collect import Collected
from wmap.records._findings import FLAGGED, LEFT_OUT, NOTED, REMOVED, Findings
from wmap.records._quality import any_decided
from wmap.records._years import INCOMPLETE
from wmap.study._records import Observations, Quality
from wmap.study._section import METRES_PER_SECOND

# The median annual maximum of a network of lowland stations, in m/s: least, usual and most.
_PLAUSIBLE = {"gust": (15, 28, 45), "mean-10min": (8, 19, 33), "mean-hourly": (8, 18, 32)}


def idle_settings(records: Collected, settings: Observations, notes: Notes) -> None:
    """Says which settings have nothing to act on, since the user counts on them."""
    own = records.files["format"] == "table"
    counted = records.days is not None or (records.years is not None and records.years["days"].notna().any())
    for idle, message in (
        (settings.min_days not in (0, 330) and not counted, "min_days: the table has no `days` column"),
        (settings.thunder and records.days is None, "thunder: annual maxima cannot be split"),
        (settings.season and records.days is None, "season: annual maxima have no months"),
        (settings.field and own.all(), "field: in your own tables, name the speed under `columns`"),
        (
            settings.unit and not own.any() and (records.files["unit"] != settings.unit).all(),
            "unit: the services' files state their own",
        ),
    ):
        if idle:
            notes.warn("settings", f"No effect of {message}.")


def keep_years(maxima: pd.DataFrame, settings: Quality, first_month: int) -> pd.DataFrame:
    """An incomplete year counts if the user keeps it whole."""
    whole = [decision for decision in settings.keep if len(decision.time) == 4]
    if whole:
        back = (
            any_decided(maxima, whole, first_month)
            & maxima["note"].str.startswith(INCOMPLETE)
            & maxima["speed"].notna()
        )
        maxima.loc[back, ["used", "note"]] = [True, ""]
    return maxima


def _highest(maxima: pd.DataFrame) -> pd.DataFrame:
    """Each used year's highest value, whatever its mechanism."""
    used = maxima[maxima["used"] & maxima["speed"].notna()]
    return used.sort_values("speed", kind="stable").drop_duplicates(["station", "year"], keep="last")


def implausible_unit(
    maxima: pd.DataFrame, stations: pd.DataFrame, files: pd.DataFrame, quantity: str
) -> list[str]:
    """Judges users' own tables together: one windy or sheltered station proves nothing."""
    tables = files[files["format"] == "table"]
    lowland = stations["station"][
        ~stations["status"].isin(["too high", "excluded"]) & ~(stations["elevation"] > 1500)
    ]
    own = maxima[maxima["source"].isin(tables["source"]) & maxima["station"].isin(lowland)]
    speeds = _highest(own)["speed"]
    least, usual, most = _PLAUSIBLE[quantity]
    if not len(speeds) or least <= (median := speeds.median()) <= most:
        return []
    unit = tables["unit"].iloc[0]
    written = median / METRES_PER_SECOND[unit]
    fits = sorted(
        (other for other, scale in METRES_PER_SECOND.items() if least <= written * scale <= most),
        key=lambda other: abs(written * METRES_PER_SECOND[other] - usual),
    )
    return [
        f"{listing(tables['source'], 3)}: the median annual maximum is {written:.3g} {unit}, which is "
        "implausible for "
        f"the unit and the quantity ({quantity}: {least} to {most} m/s). "
        + (f"Is the unit {' or '.join(fits)}? " if fits else "")
        + "Correct `unit` or `quantity`, or set check_unit = false under [quality] if the speeds are right."
    ]


def constant_series(maxima: pd.DataFrame, stations: pd.DataFrame) -> list[str]:
    usable = maxima[maxima["used"] & maxima["station"].isin(stations["station"][stations["status"] == "ok"])]
    groups = usable.groupby(["station", "mechanism"])
    series = groups["speed"].agg(["min", "max", "count", "size"]).join(groups["source"].first())
    # A rare kind of storm may give the same rounded value a few times by chance.
    constant = series[(series["min"] == series["max"]) & (series["count"] >= series["size"].clip(upper=5))]
    return [
        f"{row['source']}: station {station} has a constant series, {row['max']:.4g} m/s in all "
        f"{row['count']} years"
        f"{'' if mechanism == 'all' else f' ({mechanism})'}. Correct it, or list the station under `exclude`."
        for (station, mechanism), row in constant.iterrows()
    ]


def no_usable_station(maxima: pd.DataFrame, stations: pd.DataFrame, settings: Observations) -> list[str]:
    counts = stations["status"].value_counts().sort_index()
    if "ok" in counts:
        return []
    remedies = {
        "short record": f"A station needs min_years = {settings.min_years} used years; the most is {stations['years'].max()}.",
        "no position": "Positions come from [stations], whose ids must match those of the records.",
        "too high": "Check max_elevation.",
    }
    advice = [remedy for status, remedy in remedies.items() if status in counts]
    if "short record" in counts and (partial := maxima["note"].str.startswith(INCOMPLETE).sum()):
        advice.append(f"{partial} years are incomplete under min_days = {settings.min_days}.")
    return [
        f"No usable station: {listing(f'{n} {status}' for status, n in counts.items())}. {' '.join(advice)}".strip()
    ]


def odd_stations(maxima: pd.DataFrame, stations: pd.DataFrame, findings: Findings) -> None:
    """A station far from all the others may be in another unit, or on a mast or a summit."""
    highest = _highest(maxima[maxima["station"].isin(stations["station"])]).sort_values(["station", "year"])
    typical = highest.groupby("station").agg(
        speed=("speed", "median"), source=("source", "first"), years=("year", "size")
    )
    typical = typical[typical["years"] >= 5]
    if len(typical) >= 5:
        ratio = typical["speed"] / typical["speed"].median()
        odd = (ratio > 1.7) | (ratio < 1 / 1.7)
        details = [
            f"its usual annual maximum is {r:.2f} times that of the network: another unit, or a summit?"
            for r in ratio[odd]
        ]
        findings.add(typical[odd].reset_index(), "odd station", FLAGGED, details)


def lost_years(maxima: pd.DataFrame, counted: pd.Series, findings: Findings, notes: Notes) -> None:
    """Lists the years that do not count, and warns where one holds a station's worst storm."""
    partial = maxima[maxima["note"].str.startswith(INCOMPLETE) & maxima["speed"].notna()]
    findings.add(partial, "incomplete year", LEFT_OUT, partial["note"].str.removeprefix(INCOMPLETE))
    gaps = maxima[maxima["note"].str.startswith("gap: ")]
    findings.add(gaps, "mechanism gap", LEFT_OUT, gaps["note"].str.removeprefix("gap: "))
    record = _highest(maxima).groupby("station")["speed"].agg(["max", "size"])
    record = record["max"][record["size"] >= 5]
    worst = partial[
        (partial["speed"] > record.reindex(partial["station"]).to_numpy(float))
        & partial["station"].isin(counted)
        & ~partial["suspect"]
    ]
    if len(worst):
        findings.add(
            worst,
            "storm left out",
            NOTED,
            "higher than every year in use; list the year under `keep` to use it",
        )
        notes.warn(
            "quality",
            f"Incomplete years are left out although they hold a station's highest speed: {_named(worst)}. "
            "To use one, list its station and year under `keep` in [quality].",
            serious=True,
        )


def warn_of(found: pd.DataFrame, maxima: pd.DataFrame, counted: pd.Series, notes: Notes) -> None:
    """One warning for each kind of finding at the stations that count."""
    suspect = maxima[maxima["suspect"] & maxima["used"] & maxima["station"].isin(counted)]
    if len(suspect):
        notes.warn(
            "quality",
            f"{len(suspect)} suspect annual maxima stay in: {_named(suspect)}. They may be real storms; a "
            "false one can move "
            "the design speed a long way. Check them in the quality table, then list each under `drop` "
            "or `keep` in [quality].",
            serious=True,
        )
    found = found.rename(columns={"value": "speed", "time": "year"})
    removed = found[found["action"] == REMOVED]
    if len(high := removed[removed["check"].isin(["spike", "impossible"])]):
        notes.warn("quality", f"Removed as impossible or by the study's rule: {_named(high)}.", serious=True)
    found = found[found["station"].isin(counted)]
    for checks, what, serious in (
        (["sentinel"], "Codes for a missing value were removed", False),
        (["no value"], "Years without a value are left out", False),
        (["zero"], "Speeds of zero", False),
        (["duplicate"], "Values given twice count once", False),
        (["stuck"], "The sensor seems stuck for a time", False),
        (["step", "trend"], "The maxima show a step or a trend", False),
        (["unit switch"], "The unit seems to change within the record", True),
        (["odd station"], "Speeds are far from those of the other stations", True),
    ):
        if len(stations := found["station"][found["check"].isin(checks)].unique()):
            notes.warn(
                "quality", f"{what} at {listing(stations, 5)}. See the quality table.", serious=serious
            )


def _named(rows: pd.DataFrame) -> str:
    rows = rows.sort_values(["speed", "station", "year"], ascending=[False, True, True])
    return listing(
        f"{s} in {y} ({v:.4g} m/s)"
        for s, y, v in zip(rows["station"], rows["year"], rows["speed"], strict=True)
    )
