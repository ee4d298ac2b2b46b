import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import wmap
from tests.records.weather import daily, found, maxima, positions, warned

FLAT = pd.DataFrame({"station": "A", "year": [1990, 1991, 1992], "speed": 20.0})


def speeds(periods, **settings):
    return list(maxima(FLAT, periods=periods, **settings).table["speed"])


@pytest.mark.parametrize(
    ("unit", "written"), [("m/s", 30), ("km/h", 108), ("knots", 58.3153), ("mph", 67.1081)]
)
def test_units(unit, written):
    assert maxima(FLAT.assign(speed=written), unit=unit).table["speed"][0] == pytest.approx(30, abs=1e-4)
    headed = FLAT.drop(columns="speed").assign(**{f"Gust ({unit})": written})
    assert wmap.maxima(headed).table["speed"][0] == pytest.approx(30, abs=1e-4)


def test_height_follows_the_logarithmic_profile():
    factor = np.log(10 / 0.05) / np.log(20 / 0.05)
    assert speeds([{"height": 20, "end": 1990}], quantity="mean-10min") == pytest.approx(
        [20 * factor, 20, 20]
    )


def test_roughness_follows_the_eurocode():
    # At 10 m, EN 1991-1-4 has c_r = 1.007 and c_e = 2.352 in terrain II, and 0.755 and 1.709 in terrain III.
    suburb = [{"roughness": 0.3}]
    assert speeds(suburb, quantity="mean-10min")[0] == pytest.approx(20 * 1.007 / 0.755, rel=1e-3)
    assert speeds(suburb)[0] == pytest.approx(20 * (2.352 / 1.709) ** 0.5, rel=1e-3)


def test_a_period_beats_the_station_table(tmp_path):
    positions("A").assign(factor=1.1).to_csv(path := tmp_path / "stations.csv", index=False)
    assert warned(maxima(FLAT, stations=path), "'factor' is not used")
    stations = {"path": path, "columns": {"factor": "factor"}}
    result = maxima(FLAT, stations=stations, periods=[{"station": "A", "start": 1992, "factor": 1.2}])
    assert list(result.table["speed"]) == pytest.approx([22, 22, 24])
    assert found(result, "standardising") == [("A", "1990", "corrected"), ("A", "1992", "corrected")]


def test_a_period_may_end_on_any_day():
    rows = pd.DataFrame({"date": ["1990-06-30", "1990-07-01"], "speed": [20, 21]})
    assert maxima(rows, periods=[{"end": "1990-06", "factor": 1.5}]).table["speed"][0] == 30


def test_averaging_time_needs_the_users_gust_factor():
    means = [{"end": 1990, "quantity": "mean-10min"}]
    with pytest.raises(wmap.InputError, match="to_gust"):
        speeds(means)
    assert speeds(means, standardise={"to_gust": {"mean-10min": 1.5}}) == [30, 20, 20]


def test_a_period_in_another_unit_is_converted_before_it_is_judged():
    table = maxima(FLAT.assign(speed=[144, 30, 30]), periods=[{"end": 1990, "unit": "km/h"}]).table
    assert list(table["speed"]) == pytest.approx([40, 30, 30])


def test_low_quality_and_rounding():
    period = {"start": "1991-12-31", "low_quality": True, "rounding": 1.8}
    table = maxima(FLAT.assign(speed=100), unit="km/h", periods=[period]).table
    assert list(table["low_quality"]) == [False, True, True]
    assert list(table["rounding"]) == pytest.approx([0, 0, 0.5])


def test_whole_knots_written_in_metres_are_recognised():
    rows, knot = daily(years=(1990, 1991)), 1852 / 3600
    rows.loc[:364, "speed"] = ((rows["speed"] / knot).round() * knot).round(1)
    assert list(maxima(rows).table["rounding"]) == pytest.approx([knot / 2, 0])


def test_periods_that_miss_are_reported():
    with pytest.raises(wmap.InputError, match="'B' is no station"):
        speeds([{"station": "B", "factor": 1.1}])
    assert warned(maxima(FLAT, periods=[{"end": 1890, "factor": 1.1}]), "entry 1 covers no record")
    with pytest.raises(wmap.InputError, match="five roughness lengths"):
        speeds([{"height": 2, "roughness": 1}])


@pytest.fixture(scope="module")
def hours():
    """Station `full` reports every hour. `thin` has the same weather, read every third hour."""
    times = pd.date_range("1990-01-01", "1995-12-31 23:00", freq="h")
    wind = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(0, 4, (2, len(times))))
    full = pd.DataFrame({"station": "full", "date": times, "speed": np.hypot(*wind).round(1)})
    return pd.concat([full, full[::3].assign(station="thin")])


def test_down_sampling_is_measured_and_corrected_on_request(hours):
    true = hours.groupby(["station", hours["date"].dt.year])["speed"].max().groupby("station").mean()
    bias = true["full"] / true["thin"] - 1
    assert bias > 0.02
    plain = maxima(hours)
    assert warned(plain, f"every 3 hours; 6 full years have maxima {bias:.1%} higher")
    assert plain.table.groupby("station")["speed"].mean().to_dict() == true.to_dict()
    assert plain.table["used"].all()
    corrected = maxima(hours, standardise={"correct_sampling": True})
    assert list(corrected.table.groupby("station")["speed"].mean()) == pytest.approx([true["full"]] * 2)
    assert {(station, action) for station, _, action in found(corrected, "sampling")} == {
        ("thin", "corrected")
    }


def test_down_sampling_without_full_records(hours):
    sparse = hours.query("station == 'thin'")[::2]
    assert warned(maxima(sparse), "every 6 hours; too few full years")
    with pytest.raises(wmap.InputError, match="correct_sampling needs 5 years"):
        maxima(sparse, standardise={"correct_sampling": True})
