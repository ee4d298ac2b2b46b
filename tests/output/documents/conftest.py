import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wmap
from tests.countries import Country
from tests.output.documents.awkward import NAMES, TITLE

MPH = 0.44704
_QUIET = "background-networking component-update sync quic"


@dataclass
class Written:
    result: wmap.Result
    folder: Path

    def table(self, name):
        """A CSV file of the folder, indexed by its ids."""
        table = pd.read_csv(self.folder / f"{name}.csv", dtype={"region": str, "station": str})
        return table.set_index(table.columns[0])


def write(result, factory, name):
    return Written(result, result.write(factory.mktemp(name)))


@pytest.fixture(scope="session")
def astride(tmp_path_factory):
    """Twelve squares across the 180th meridian, with awkward names. Today's 36 m/s is too high in the first
    column and too low in the last. S12 is short, S13 has no position, and S05 is suspect in 2000."""
    country = Country([36] * 12, west=179.4, south=-17).everywhere([30, 36, 36, 42] * 3)
    frames = country.add(0, 36, years=4, at=(0.2, 0.2)).add(0, 36).frames
    frames["regions"]["name"] = NAMES
    frames["stations"]["name"] = [*(f"{name} mast" for name in NAMES), "Short", "Lost"]
    frames["stations"].loc[13, ["lon", "lat"]] = np.nan
    records = frames["observations"]
    records["suspect"] = (records["station"] == "S05") & (records["year"] == 2000)
    settings = {"title": TITLE, "method.sensitivity": True, "method.replicates": 2000}
    return write(country.revise("published", settings, **frames), tmp_path_factory, "astride")


@pytest.fixture(scope="session")
def in_mph(tmp_path_factory):
    """A first map, in mph, of four squares that each require 88 mph."""
    country = Country([np.nan] * 4, across=2).everywhere(88 * MPH)
    settings = {"map.unit": "mph", "map.zones": [80, 90, 100], "title": "Squares"}
    return write(country.revise("published", settings), tmp_path_factory, "in_mph")


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """A small country with two kinds of storm, by the calibrated method."""
    study = wmap.simulate(30, stations=24, seed=3).write(tmp_path_factory.mktemp("study"))
    result = wmap.revise(study, settings={"grid.resolution": 20_000})
    return write(result, tmp_path_factory, "simulated")


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in _QUIET.split())]
        running = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield running
        running.close()


@pytest.fixture
def visit(browser):
    """Opens a report. Any console message, script error, dialog or request fails the test."""
    contexts, faults = [], []

    def open_report(folder, width=1400, height=850, **options):
        address = (folder / "report.html").as_uri()
        contexts.append(browser.new_context(viewport={"width": width, "height": height}, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what, event=event: faults.append(f"{event}: {what}"))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert faults == []
