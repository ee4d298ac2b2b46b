"""`wmap lookup`, `wmap compare` and `wmap figures`."""

import io
import json
import shutil
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.image import imread
from pyproj import Transformer

import wmap
from tests.countries import REQUIRED_RATIO, Country
from tests.output.documents.awkward import NAMES


def test_one_site(cli, astride):
    site = cli("lookup", astride.folder, "--lon", -179.725, "--lat", -16.875, "--json").json
    assert [site[key] for key in ("region", "name", "current_speed", "proposed_speed")] == [
        "R03",
        NAMES[3],
        36,
        40,
    ]
    assert site["design_speed"] == pytest.approx(42 / REQUIRED_RATIO, rel=0.01)  # station S03 stands here
    assert site["design_speed_low"] < site["design_speed"] < site["design_speed_high"]
    assert (site["unit"], site["quantity"], site["simulated"]) == ("m/s", "gust", True)


def test_one_site_in_words_has_both_units(cli, in_mph):
    out = cli("lookup", in_mph.folder, "--lon", 20.1, "--lat", -29.9).out
    assert "Current zone   none" in out and "Proposed zone  40.23 m/s (90 mph)" in out
    assert f"({88 / REQUIRED_RATIO:.1f} mph), exceeded once in 500 years" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--lon", -29.9, "--lat", 20.1], "seem to be swapped"),
        (["--lon", 20.1, "--lat", -30.5], "55 km from the nearest region"),
        (["--lon", 20.1, "--lat", 95], "is no position"),
        (["--lon", "nan", "--lat", 5], "is no position"),
        (["--lon", 20.1], "both --lon and --lat"),
        (["--lon", 20.1, "--lat", -29.9, "--crs", "EPSG:3857"], "go with --sites"),
        (["--sites", "nowhere.csv"], "no such file"),
    ],
)
def test_a_bad_site_is_named(cli, in_mph, arguments, message):
    run = cli("lookup", in_mph.folder, *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_table_of_sites_keeps_its_columns_and_its_order(cli, astride, tmp_path):
    sites, out = tmp_path / "sites.csv", tmp_path / "found.csv"
    sites.write_text(
        "name;Latitude;Longitude;plot\n=A1;-16,9;179,7;007\nSea;-10;170;008\nEast;-16,9;180,3;009\n"
    )
    run = cli("lookup", astride.folder, "--sites", sites)
    table = pd.read_csv(io.StringIO(run.out), dtype=str, keep_default_na=False)
    assert table[["site_name", "plot", "status", "region", "name", "proposed_speed"]].values.tolist() == [
        ["'=A1", "007", "ok", "R01", "'=1+1", "36.0"],
        ["Sea", "008", "outside the map", "", "", ""],
        ["East", "009", "ok", "R03", NAMES[3], "40.0"],
    ]
    assert "row 3: outside the map" in run.err
    for _ in range(2):
        assert cli("lookup", astride.folder, "--sites", sites, "--out", out).code == 0
        assert out.read_text(encoding="utf-8") == run.out
    before = sites.read_bytes()
    assert (
        "already holds something else" in cli("lookup", astride.folder, "--sites", sites, "--out", sites).err
    )
    assert sites.read_bytes() == before


def test_sites_may_be_projected(cli, in_mph, tmp_path):
    x, y = Transformer.from_crs(4326, 32734, always_xy=True).transform(20.4, -29.6)
    (tmp_path / "sites.csv").write_text(f"x,y\n{x:.0f},{y:.0f}\n")
    found = cli(
        "lookup", in_mph.folder, "--sites", tmp_path / "sites.csv", "--crs", "EPSG:32734", "--json"
    ).json
    assert [site["region"] for site in found["sites"]] == ["R03"]


@pytest.fixture(scope="module")
def runs():
    """The second run has one more region and station, and another climate at the first two."""
    first = Country([36] * 3).everywhere(36).revise("published")
    second = Country([36] * 4).everywhere([30, 42, 36, 36]).revise("published", {"zoning.smooth": False})
    return first, second


def test_compare_finds_what_moved_and_why(runs):
    found = wmap.compare(*runs)
    assert found.regions["outcome"].tolist() == ["lower", "higher", "same", "only in B"]
    assert found.regions["difference"][:3].tolist() == [-4, 4, 0]
    assert found.stations["outcome"].tolist() == ["other verdict", "other verdict", "same", "only in B"]
    assert found.stations["design_speed_change"][:3].tolist() == pytest.approx([-1 / 6, 1 / 6, 0], abs=1e-6)
    assert found.summary["regions"] == {"same": 1, "higher": 1, "lower": 1, "only in A": 0, "only in B": 1}
    settings = found.settings.set_index("key")
    assert settings.loc["zoning.smooth"].tolist() == ["setting", "true", "false"]
    assert (settings["kind"] == "input").sum() == 3
    assert wmap.compare(*runs[::-1]).regions["outcome"].tolist() == ["higher", "lower", "same", "only in A"]


def test_the_compare_command(cli, runs, tmp_path):
    a, b = (run.write(tmp_path / name) for run, name in zip(runs, "ab", strict=True))
    run = cli("compare", a, b, "--out", tmp_path / "both.csv")
    assert "1 same, 1 higher, 1 lower, 1 only in B" in run.out and "zoning.smooth" in run.out
    assert pd.read_csv(tmp_path / "both.csv")["proposed_speed_b"].tolist() == [32, 40, 36, 36]
    assert [row["region"] for row in cli("compare", a, b, "--json").json["differences"]["regions"]] == [
        "R00",
        "R01",
        "R03",
    ]
    assert "The settings, inputs and versions are the same." in cli("compare", a, a).out
    assert "holds no result" in cli("compare", a, tmp_path).err


def test_maps_that_cannot_be_compared_are_refused(runs, simulated):
    with pytest.raises(wmap.InputError, match="no region id in common"):
        wmap.compare(runs[0], simulated.folder)
    means = {"map.quantity": "mean-10min", "observations.quantity": "mean-10min"}
    with pytest.raises(wmap.InputError, match="cannot be compared"):
        wmap.compare(runs[0], Country([36]).add(0, 36).revise("published", means))


def test_figures_join_the_result_and_leave_with_it(cli, astride, in_mph, tmp_path):
    folder = shutil.copytree(astride.folder, tmp_path / "result")
    (folder / "figures" / "mine.txt").write_text("notes")
    assert "no station 'S77'" in cli("figures", folder, "--station", "S77").err
    files = cli("figures", folder, "--station", "S10", "--json").json["files"]
    names = {
        "map-change",
        "map-uncertainty",
        "evidence",
        "load-change",
        "reliability",
        "sensitivity",
        "station-S10",
    }
    assert {str(folder / "figures" / f"{name}.{kind}") for name in names for kind in ("png", "svg")} <= set(
        files
    )
    for svg in (folder / "figures").glob("*.svg"):
        assert "Simulated data" in ElementTree.parse(svg).getroot().itertext()
    assert (
        f"S10 {NAMES[10]} mast"
        in ElementTree.parse(folder / "figures" / "station-S10.svg").getroot().itertext()
    )
    assert imread(folder / "figures" / "evidence.png").shape[1] > 1500
    assert (folder / "report.html").read_bytes() == (astride.folder / "report.html").read_bytes()
    assert "figures/reliability.svg" in json.loads((folder / "manifest.json").read_bytes())["files"]
    assert wmap.open(folder).manifest == astride.result.manifest

    in_mph.result.write(folder)
    assert {path.stem for path in (folder / "figures").iterdir()} == {"evidence", "mine"}
