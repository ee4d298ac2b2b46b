"""The real studies, unchanged. Their answers are unknown, so these tests hold what any answer must keep."""

import numpy as np
import pandas as pd
import pytest

import wmap
from tests.countries import warned


@pytest.mark.parametrize("method", ["published", "calibrated"])
@pytest.mark.parametrize(("country", "stations", "regions"), [("netherlands", 35, 342), ("germany", 72, 400)])
def test_a_national_map_is_revised(shared, country, stations, regions, method):
    result = wmap.revise(
        shared / country / "study.toml", method=method, settings={"method.sensitivity": False}
    )
    table = result.regions
    assert (len(result.stations), len(table)) == (stations, regions)
    assert table["proposed_speed"].isin(result.summary["zones"]).all()
    assert table[["reason", "required_speed", "cov", "beta", "partial_factor"]].notna().all(axis=None)
    assert warned(result, "assumed gust factor")
    lowered = table[table["change"] < 0]
    assert not result.stations.query("verdict == 'increase'")["region"].isin(lowered["region"]).any()
    if method == "calibrated":
        assert (lowered["probability_too_low"] <= 0.05).all()
        assert (lowered["proposed_speed"] >= lowered["required_speed"]).all()
    if country == "germany":
        given = pd.read_csv(shared / country / "stations.csv", dtype={"station_id": str}).set_index(
            "station_id"
        )
        status = result.stations.set_index("station")["status"]
        assert set(status.index) == set(given.index)
        assert (status[given.index[given["elevation_m"] > 800]] != "ok").all()


def test_the_usa_gets_a_first_map_and_its_bad_values_are_named(shared):
    result = wmap.revise(shared / "usa" / "study.toml", settings={"method.sensitivity": False})
    assert result.summary["regions"]["drafted"] == 3107
    assert np.isfinite(result.regions["proposed_speed"]).all()
    given = pd.read_csv(shared / "usa" / "annual_max_gust.csv").query("n_days >= 330")
    wild = given[(given["max_gust_ms"] > 70) | (given["max_gust_ms"] == 0)]
    assert len(wild)
    assert set(wild["station"]) <= set(result.quality["station"])
    assert warned(result, "suspect") and warned(result, "zero") and warned(result, "Thin coverage")
