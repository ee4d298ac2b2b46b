import numpy as np
import pandas as pd
import pytest

import wmap
from tests.records.weather import annual, daily, found, maxima, put, warned, year_of


def test_a_year_with_a_single_day_does_not_count():
    rows = daily()
    result = maxima(rows[rows["date"] <= "1999-01-01"])
    assert list(result.table["used"]) == [True] * 9 + [False]
    assert found(result, "incomplete year") == [("A", "1999", "left out")]
    assert warned(result, "1 of 10 station-years")


def test_a_start_month_keeps_a_winter_whole():
    rows = put(put(daily(), "A", "1994-12-10", 33), "A", "1995-02-10", 34)
    table = maxima(rows, year_start=7).table.set_index("year")
    expected = rows.groupby((rows["date"] - pd.DateOffset(months=6)).dt.year)["speed"].max()
    assert table["speed"].to_dict() == expected.to_dict()
    assert (table.loc[1994, "speed"], table.loc[1995, "days"]) == (34, 366)
    assert list(table.index[~table["used"]]) == [1989, 1999]


@pytest.mark.parametrize(
    ("rule", "speed", "used"), [("leave out", 33, False), ("next", 32, True), ("keep", 33, True)]
)
def test_a_storm_across_new_year_counts_once(rule, speed, used):
    rows = put(put(put(daily(), "A", "1994-12-31", 33), "A", "1995-01-01", 34), "A", "1994-03-01", 32)
    result = maxima(rows, shared_storm=rule)
    assert tuple(year_of(result, 1994)[["speed", "used"]]) == (speed, used)
    assert tuple(year_of(result, 1995)[["speed", "used"]]) == (34, True)
    assert len(found(result, "shared storm")) == 1


@pytest.mark.parametrize(
    ("gap", "season", "used"), [(1, None, False), (7, None, True), (7, [6, 7, 8], False)]
)
def test_a_month_missing_from_the_windy_season(gap, season, used):
    rows = daily(years=(1980, 1999))
    start = pd.Timestamp(1995, gap, 1)
    row = year_of(
        maxima(rows[~rows["date"].between(start, start + pd.Timedelta(days=33))], season=season), 1995
    )
    assert (row["days"], row["used"], "windy season" in row["note"]) == (331, used, not used)


def test_a_record_storm_in_an_incomplete_year_is_pointed_out_and_can_be_kept():
    rows = put(daily(), "A", "1999-02-01", 35)
    rows = rows[rows["date"] <= "1999-02-01"]
    assert warned(maxima(rows), "highest speed: A in 1999 (35 m/s)")
    kept = maxima(rows, quality={"keep": [{"station": "A", "time": 1999}]})
    assert year_of(kept, 1999)["used"]
    assert found(kept, "incomplete year") == [("A", "1999", "kept by the study")]


def test_a_day_needs_most_of_its_hours():
    times = pd.date_range("1990-01-01", "1990-12-31 23:00", freq="h")
    rows = pd.DataFrame({"date": times, "speed": np.random.default_rng(0).uniform(5, 25, len(times))})
    assert maxima(rows[(times.month > 2) | (times.hour < 6)]).table["days"][0] == 365 - 59


def test_a_year_without_thunder_is_information():
    rows = daily()
    rows["thunder"] = (rows["date"].dt.day_of_year == 200) & (rows["date"].dt.year != 1993)
    result = maxima(rows, thunder=True)
    calm = year_of(result, 1993, mechanism="thunderstorm")
    assert (np.isnan(calm["speed"]), calm["used"], calm["note"]) == (True, True, "no storm of this kind")
    storms = result.table.query("mechanism == 'thunderstorm'")["speed"].dropna()
    assert list(storms) == list(rows["speed"][rows["thunder"]])
    assert year_of(result, 1994, mechanism="thunderstorm")["days"] == 365
    gap = maxima(rows, thunder=True, absent_mechanism="gap")
    assert not year_of(gap, 1993, mechanism="thunderstorm")["used"]


def test_a_decade_without_thunder_at_a_thundery_station_is_a_gap():
    rows = annual("A")
    rows = pd.concat([rows.assign(mechanism="synoptic"), rows[:20].assign(mechanism="thunder")])
    assert [time for _, time, _ in found(maxima(rows), "mechanism gap")] == list(map(str, range(2001, 2011)))


def test_slips_in_a_mechanisms_name():
    rows = annual("A").assign(mechanism="synoptic")
    assert set(maxima(rows.assign(mechanism=["Synoptic "] + ["synoptic"] * 29)).table["mechanism"]) == {
        "synoptic"
    }
    with pytest.raises(wmap.InputError, match="is nearly 'synoptic'"):
        maxima(rows.assign(mechanism=["synoptik"] + ["synoptic"] * 29))
    assert warned(maxima(rows.assign(mechanism=["?x"] + ["synoptic"] * 29)), "Is that a slip?")


def test_thunder_needs_flags():
    with pytest.raises(wmap.InputError, match="no thunder flags"):
        maxima(daily(), thunder=True)


def test_days_and_an_annual_table_may_not_overlap(tmp_path):
    daily().to_csv(tmp_path / "days.csv", index=False)
    annual("A", (1980, 1989)).to_csv(tmp_path / "years.csv", index=False)
    assert list(maxima(tmp_path).table["year"]) == list(range(1980, 2000))
    annual("A", (1980, 1990)).to_csv(tmp_path / "years.csv", index=False)
    with pytest.raises(wmap.InputError, match="also cover A in 1990"):
        maxima(tmp_path)


def test_row_order_changes_nothing():
    rows = put(daily("AB"), "A", "1995-06-01", 60)
    rows = pd.concat([rows, rows[:5].assign(speed=3.0)])
    ordered, shuffled = maxima(rows), maxima(rows.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(ordered.table, shuffled.table)
    pd.testing.assert_frame_equal(ordered.quality, shuffled.quality)
