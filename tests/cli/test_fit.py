"""`wmap fit`, as a user runs it. Series that are not read from a file are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats


@pytest.fixture
def torsvag(cli, tmp_path):
    run = cli("fit", "--example")
    assert "Norwegian Meteorological Institute" in run.err
    (tmp_path / "torsvag.csv").write_text(run.out)
    return tmp_path / "torsvag.csv"


@pytest.fixture
def save(tmp_path):
    def write(table):
        pd.DataFrame(table).to_csv(tmp_path / "table.csv", index=False)
        return tmp_path / "table.csv"

    return write


@pytest.fixture
def days():
    dates = pd.date_range("1960-01-01", "1979-12-31")
    return pd.DataFrame({"date": dates, "gust": 8 * np.random.default_rng(0).weibull(2, len(dates))})


def parameters(result):
    return result["location"], result["scale"], result["shape"]


def test_port_pirie(cli, shared):
    run = cli(
        "fit", shared / "reference" / "portpirie.csv", "--column", "SeaLevel", "--model", "gev", "--json"
    )
    assert parameters(run.json) == pytest.approx((3.87475, 0.19804, -0.0501), abs=2e-4)
    assert not run.err


def test_rain(cli, shared):
    path = shared / "reference" / "rain.csv"
    run = cli("fit", path, "--column", "rain_mm", "--model", "gpd", "--threshold", 30, "--json")
    assert parameters(run.json) == pytest.approx((30, 7.4423, 0.1843), rel=2e-3)
    assert (run.json["count"], run.json["return_levels"]) == (152, [])
    assert "has no dates" in run.err
    assert "17531 rows as that many years" in cli("fit", path, "--interval", "none").err


def test_torsvag(cli, torsvag):
    run = cli("fit", torsvag, "--column", "speed", "--model", "gumbel", "--rounding", "rounding", "--json")
    assert parameters(run.json) == pytest.approx((25.5366, 3.0311, 0), abs=1e-4)
    (level,) = run.json["return_levels"]
    assert level["lower"] < level["level"] < level["upper"]
    assert level["level"] == pytest.approx(stats.gumbel_r.isf(0.02, 25.5366, 3.0311), abs=1e-3)
    squared = cli(
        "fit", torsvag, "--rounding", "rounding", "--exponent", 2, "--predictive", "--scan", "--goodness"
    )
    assert all(text in squared.out for text in ("662.04", "166.08", "predictive_cov", "anderson_darling_p"))
    assert "--rounding rounding" in cli("fit", torsvag).err


def test_compare(cli, torsvag):
    models = {row["model"]: row for row in cli("fit", torsvag, "--compare", "--json").json["models"]}
    speeds = pd.read_csv(torsvag)["speed"]
    expected = stats.gumbel_r.isf(0.02, *stats.gumbel_r.fit(speeds**2)) ** 0.5
    assert models["Gumbel of v^2, likelihood"]["level"] == pytest.approx(expected)


def test_a_doubtful_interval_is_a_warning(cli, torsvag):
    run = cli("fit", torsvag, "--model", "gev", "--shape-limits", -0.2, 0.2)
    assert "narrow the interval" in run.err


def test_a_network_keeps_its_ids_and_every_station(cli, save, tmp_path):
    speeds = np.random.default_rng(0).gumbel(25, 3, 41)
    table = {"station": ["007"] * 20 + ["=A1"] * 20 + ["lone"], "year": [*range(2000, 2020)] * 2 + [2000]}
    path = save(table | {"speed": speeds, "days": [100] + [365] * 40})
    run = cli("fit", path, "--json", "--out", tmp_path / "fits.csv")
    found = {row["station"]: row for row in run.json["series"]}
    assert parameters(found["007"])[:2] == pytest.approx(stats.gumbel_r.fit(speeds[1:20]))
    assert (found["lone"]["status"], found["lone"]["scale"]) == ("too few values", None)
    assert "under 330 days: 2" in run.err
    written = pd.read_csv(tmp_path / "fits.csv", dtype={"station": str})
    assert written["station"].tolist() == ["007", "'=A1", "lone"]
    assert written["level_50"][0] == pytest.approx(found["007"]["return_levels"][0]["level"], rel=1e-4)


def test_germany(cli, shared):
    path = shared / "germany" / "annual_max_gust.csv"
    found = cli("fit", path, "--column", "max_gust_ms", "--json").json["series"]
    table = pd.read_csv(path, dtype={"station_id": str})
    assert len(found) == table["station_id"].nunique()
    speeds = table.query("station_id == '00003' and n_valid_days >= 330")["max_gust_ms"]
    assert parameters(found[0])[:2] == pytest.approx(stats.gumbel_r.fit(speeds))


@pytest.mark.parametrize("model", ["gpd", "acer"])
def test_twenty_missing_years_do_not_lower_the_speed(cli, save, days, model):
    def fitted(table):
        return cli("fit", save(table), "--model", model, "--threshold", 15, "--run", 1, "--json").json

    later = days["date"] + pd.to_timedelta(np.where(days.index > 3652, 7305, 0), "D")
    whole, broken = fitted(days), fitted(days.assign(date=later).sample(frac=1, random_state=0))
    assert broken["years"] == pytest.approx(20)
    assert broken["return_levels"] == [pytest.approx(whole["return_levels"][0])]


def test_a_list_of_storms_needs_its_years(cli, save, days):
    options = "--model", "gpd", "--threshold", 17, "--json"
    whole = cli("fit", save(days), *options).json
    storms = save(days[days["gust"] > 17])
    assert "--years" in cli("fit", storms, *options).err
    listed = cli("fit", storms, *options, "--years", 20)
    assert listed.json["return_levels"] == [pytest.approx(whole["return_levels"][0])]
    assert not listed.err


def test_spikes_and_clusters_are_named(cli, save, days):
    days["gust"] = days["gust"].rolling(3, min_periods=1).max()
    days.loc[98, "gust"] = 107
    said = cli("fit", save(days), "--model", "gpd", "--threshold", 18, "--interval", "none").err
    assert "check rows 100" in said
    assert "--run" in said


def test_weibull(cli, save, days):
    result = cli("fit", save(days), "--model", "weibull", "--events", 365, "--json").json
    parent = stats.weibull_min(*stats.weibull_min.fit(days["gust"], floc=0))
    assert result["return_levels"][0]["level"] == pytest.approx(parent.ppf(0.98 ** (1 / 365)), rel=1e-4)


@pytest.mark.parametrize(
    "options",
    ["gev", "gpd --threshold 15 --interval covariance", "acer --run 1 --scan", "weibull --events 100"],
)
def test_plots(cli, save, days, torsvag, tmp_path, options):
    path = torsvag if options == "gev" else save(days)
    assert cli("fit", path, "--model", *options.split(), "--plots", tmp_path / "plots").code == 0
    (picture,) = (tmp_path / "plots").iterdir()
    assert picture.name == f"{path.stem}-{options.split()[0]}.png"
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_european_spreadsheet_s_file(cli, torsvag, tmp_path):
    path = tmp_path / "saved.csv"
    pd.read_csv(torsvag).to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")
    assert cli("fit", path, "--rounding", "rounding", "--json").json["scale"] == pytest.approx(
        3.0311, abs=1e-4
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--column sped", "speed"),
        ("--model gumble", "gumbel"),
        ("--method moment", "moments"),
        ("--threshold 20", "does not apply to gumbel"),
        ("--censor-below 25 --censor-fraction 0.5", "exclude each other"),
        ("--censor-fraction 60", "between 0 and 1"),
        ("--censor-below 50", "too few values"),
        ("--period 0.02", "years above 1"),
        ("--exponent nan", "finite"),
        ("--confidence 90", "between 0 and 1"),
        ("--interval wald", "profile"),
        ("--method moments --predictive", "likelihood"),
        ("--method moments --rounding 0.5", "likelihood"),
        ("--model acer", "has no dates"),
        ("--model gpd --threshold 50", "lower --threshold"),
    ],
)
def test_bad_options(cli, torsvag, options, message):
    run = cli("fit", torsvag, *options.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,speed\n2000,25\n2001,stormy\n", "row 3"),
        ("year,speed\n2000,25\n2001,-999\n2002,28\n", "--missing"),
        ("year,speed\n2000,25\n2000,26\n", "more than once"),
        ("date,speed\n2000-01-01,25\n2000-01-02,26\n2000-01-03,20\n", "wmap maxima"),
        ("year,speed\n2000,25\n2001,25\n", "do not vary"),
        ("year,speed\n2000,\n", "no numbers"),
        ("a,b\n1,2\n", "--column"),
        ("", "bad.csv"),
    ],
)
def test_bad_files(cli, tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    run = cli("fit", tmp_path / "bad.csv")
    assert message in run.err
    assert run.code == 2


def test_the_input_is_never_overwritten(cli, torsvag):
    before = torsvag.read_bytes()
    assert cli("fit", torsvag, "--out", torsvag).code == 2
    assert cli("fit", torsvag, "--plots", torsvag).code == 2
    assert torsvag.read_bytes() == before
