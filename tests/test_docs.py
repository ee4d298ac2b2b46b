"""The manual's links lead somewhere, its reference is whole, and its tutorial works."""

import re
import shlex
from pathlib import Path

import pytest

import wmap

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def test_links_lead_to_files_and_headings():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
            assert not anchor or anchor in anchors, (page.name, anchor)
        assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[ROOT / "README.md"]


@pytest.mark.parametrize("module", ["wmap", "extremes", "reliability", "plots"])
def test_the_reference_names_all_that_is_public(module):
    names = getattr(wmap, module, wmap).__all__
    assert not [name for name in names if not re.search(rf"`{name}\b", PAGES[ROOT / "docs" / "api.md"])]


def test_the_tutorial(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, study = PAGES[ROOT / "docs" / "tutorial.md"], tmp_path / "first.toml"
    (decisions,) = re.findall(r"```toml\n\[stations\].*?\n(.*?)\n\n(.*?)```", text, re.DOTALL)
    wmap.example("mine")
    for command in re.findall(r"^\$ wmap (.*)", text, re.MULTILINE):
        if "--out second" in command:
            written = study.read_text().replace("[stations]\n", f"[stations]\n{decisions[0]}\n")
            study.write_text(f"{written}\n{decisions[1]}")
        run = cli(*shlex.split(command))
        assert run.code == 0, run.err
        if command.startswith("init"):
            written = "simulated = true\n" + study.read_text() + "sensitivity = false\n"
            for answer in ("m/s", "gust", "gust", "sans-10160-3"):
                written = written.replace('= "?"', f'= "{answer}"', 1)
            study.write_text(written + "[grid]\nresolution = 10000\n")
    second = wmap.open("second")
    assert second.stations.set_index("station")["status"]["SIM009"] == "excluded"
    assert second.regions.set_index("region")["proposed_speed"]["001"] == 40
    assert list(second.quality.query("check == 'user'")["station"].unique()) == ["SIM005"]
