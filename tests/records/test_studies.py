"""Records as a study and the command line meet them: statuses, bad input, and `wmap maxima`."""

import json

import pandas as pd
import pytest

import wmap
from tests.records.weather import annual, daily, positions, put

STUDY = """
[observations]
path = "gusts.csv"
unit = "m/s"
quantity = "gust"
[stations]
path = "stations.csv"
[map]
path = "map.geojson"
quantity = "gust"
zones = [30, 40]
[code]
preset = "en-1991-1-4"
"""


@pytest.fixture
def study(tmp_path):
    shape = {"type": "Polygon", "coordinates": [[[7, 51], [10, 51], [10, 53], [7, 53], [7, 51]]]}
    feature = {"type": "Feature", "properties": {"region": "1", "speed": 30}, "geometry": shape}
    (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    annual().to_csv(tmp_path / "gusts.csv", index=False)
    positions().to_csv(tmp_path / "stations.csv", index=False)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_every_station_gets_its_status(study):
    rows = annual("ABCDEF").assign(days=365)
    rows = rows[(rows["station"] != "B") | (rows["year"] < 1990)]
    rows.loc[(rows["station"] == "C") & (rows["year"] >= 1990), "days"] = 329
    stations = positions("ABCDEG").assign(elevation=[800, 0, 0, 801, 0, 0])
    settings = {"stations.max_elevation": 800, "stations.exclude": {"E": "behind a hangar"}}
    settings |= {"method.name": "published", "method.replicates": 100, "grid.resolution": 20_000}
    result = wmap.revise(study, observations=rows, stations=stations, settings=settings)
    assert result.stations.set_index("station")["status"].to_dict() == {
        "A": "ok",
        "B": "short record",
        "C": "short record",
        "D": "too high",
        "E": "excluded",
        "F": "no position",
        "G": "no records",
    }
    assert "behind a hangar" in list(result.quality["detail"])


def changed(row, value):
    return lambda rows: rows.assign(speed=rows["speed"].astype(object).mask(rows.index == row, value))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows.drop(columns="speed"), ["has no column 'speed'"]),
        (lambda rows: rows.drop(columns="year"), ["has no column 'year'"]),
        (changed(3, "3O.1"), ["gusts.csv, row 5: speed = '3O.1' is not a number"]),
        (changed(3, -27.5), ["gusts.csv, row 5: speed = '-27.5' is negative"]),
        (
            lambda rows: pd.concat([rows, rows[:1].assign(speed=20)]),
            ["row 2", "row 92", "two different values for 1981"],
        ),
        (lambda rows: rows.assign(speed=rows["speed"] * 3.6), ["implausible", "km/h"]),
        (lambda rows: rows.assign(speed=rows["speed"] * 1.944), ["implausible", "knots"]),
        (lambda rows: rows.assign(speed=rows["speed"] * 10), ["no valid speed", "unit"]),
        (
            lambda rows: rows.assign(speed=rows["speed"].mask(rows["station"] == "B", 25)),
            ["B has a constant series"],
        ),
        (lambda rows: rows[rows["year"] < 1985], ["No usable station: 3 short record", "min_years"]),
        (lambda rows: rows.assign(station="x" + rows["station"]), ["No usable station", "ids must match"]),
    ],
)
def test_bad_records(change, words, study, cli):
    change(annual()).to_csv(study.with_name("gusts.csv"), index=False)
    run = cli("check", study)
    assert run.code == 2
    assert [word for word in words if word not in run.err] == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"observations.path": "gust.csv"}, "no such file.*Did you mean 'gusts.csv'"),
        ({"observations.columns": {"speed": "sped"}}, "no column 'sped'. Did you mean 'speed'"),
        ({"observations.unit": "knots"}, "implausible.*Is the unit m/s"),
        ({"observations.unit": None}, "nothing gives the unit"),
        ({"observations.quantity": None}, "gusts or means"),
        ({"observations.min_yeras": 5}, "Did you mean 'min_years'"),
        ({"stations.exclude": ["Z"]}, "'Z' is no station"),
        ({"stations.columns": {"lon": "lat", "lat": "lon"}}, "swapped"),
        ({"method.replicates": 10**8}, r"\[limits\] replicates"),
        ({"grid.resolution": 1}, "grid_cells"),
    ],
)
def test_bad_settings(settings, message, study):
    with pytest.raises(wmap.InputError, match=message):
        wmap.check(study, settings=settings)


def test_a_wrong_unit_that_is_just_plausible_is_still_pointed_out(study):
    in_mph = annual().assign(speed=lambda rows: rows["speed"] / 0.44704)
    warnings = wmap.check(study, observations=in_mph, settings={"observations.unit": "km/h"})["warnings"]
    assert any("unusual" in warning and "mph" in warning for warning in warnings)


def test_faults_of_both_tables_come_together(study):
    with pytest.raises(wmap.InputError, match=r"(?s)speed = 'x'.*lat = '152"):
        wmap.check(study, observations=changed(0, "x")(annual()), stations=positions().assign(lat=152))


def test_a_study_reads_what_the_command_wrote(study, cli):
    rows = put(daily("ABC", (1985, 1999)), "A", "1995-06-15", 60)
    rows = rows[~rows["date"].between("1991-01-01", "1991-02-03")]
    rows = rows.assign(thunder=rows["date"].dt.day_of_year.isin([180, 200]) & (rows["date"].dt.year != 1993))
    raw, out = study.with_name("raw.csv"), study.with_name("gusts.csv")
    rows.rename(columns={"speed": "FX"}).to_csv(raw, index=False)
    summary = cli("maxima", raw, "--out", out, "--column", "speed=FX", "--thunder", "--json").json
    assert (summary["stations"], summary["years"], summary["used_years"]) == (3, 45, 42)
    written = pd.read_csv(out)
    assert list(written)[:4] == ["station", "year", "speed", "days"]
    assert "spike" in set(pd.read_csv(out.with_suffix(".quality.csv"))["check"])
    again = wmap.maxima(out, unit="m/s").table
    for column in ("station", "year", "mechanism", "speed", "days", "suspect", "used"):
        pd.testing.assert_series_equal(again[column], written[column], check_dtype=False)
    assert wmap.check(study)["stations"] == {"ok": 3}


def test_the_command_takes_a_studys_settings_and_says_what_it_read(study, cli):
    run = cli("maxima", "--study", study, "--out", study.with_name("out.csv"))
    assert run.code == 0
    assert "gusts.csv" in run.out
    assert list(pd.read_csv(study.with_name("out.stations.csv"))["lon"]) == [8, 8.2, 8.4]


def test_the_command_never_overwrites_its_input(study, cli):
    before = (gusts := study.with_name("gusts.csv")).read_bytes()
    run = cli("maxima", gusts, "--out", gusts)
    assert (run.code, gusts.read_bytes()) == (2, before)


def test_ids_do_not_become_formulas(tmp_path):
    wmap.maxima(annual(["=1+1"])).write(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("'=1+1,")
    assert set(wmap.maxima(tmp_path / "out.csv").table["station"]) == {"=1+1"}
