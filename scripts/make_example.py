"""Regenerate the simulated example study in data/example."""

import shutil
from pathlib import Path

import wmap

folder = Path(__file__).resolve().parents[1] / "data" / "example"
shutil.rmtree(folder, ignore_errors=True)
study = wmap.simulate(seed=1).write(folder)
with study.open("a", encoding="utf-8") as file:
    file.write('\n[grid]\nname = "example-2km"\n')
print(f"Wrote the simulated study {study}")
