"""How often quality control cries wolf on sound simulated networks, and how often it finds a planted spike.

Usage: python scripts/validate_quality.py [NETWORKS]
"""

import logging
import sys

import numpy as np
import pandas as pd

import wmap

SPIKES = (1.5, 1.75, 2.0)  # times the station's median annual maximum


def trial(seed: int) -> dict[str, float]:
    country = wmap.simulate(20, seed=seed, mechanisms=1 + seed % 2, stations=(35, 132)[seed // 2 % 2])
    rows, settings = country.observations, {"stations": country.stations, "unit": "m/s", "quantity": "gust"}
    sound = wmap.maxima(rows, **settings)
    warnings = " ".join(sound.warnings)
    highest = rows.groupby(["station", "year"])["speed"].max()
    outcome = {
        "sound maxima flagged": sound.table["suspect"].sum() / len(highest),
        "sound values removed": (~sound.table["used"]).mean(),
        "sound networks with the serious warning": "Suspect annual maxima" in warnings,
        "sound networks with the step or trend warning": "step or a trend" in warnings,
        "sound networks with a unit warning": "unit" in warnings,
    }
    row = rows.index[np.random.default_rng(seed).integers(len(rows))]
    station, year = rows.loc[row, ["station", "year"]]
    for ratio in SPIKES:
        spiked = rows["speed"].mask(rows.index == row, ratio * highest[station].median())
        result = wmap.maxima(rows.assign(speed=spiked), **settings)
        flagged = result.table.groupby(["station", "year"])["suspect"].any()[station, year]
        serious = "Suspect annual maxima" in " ".join(result.warnings)
        outcome |= {
            f"spikes of {ratio} flagged": flagged,
            f"spikes of {ratio} warned of": flagged and serious,
        }
    return outcome


def main(networks: int = 100) -> None:
    logging.getLogger("wmap").setLevel(logging.ERROR)
    print(f"{networks} simulated networks")
    for name, share in pd.DataFrame(map(trial, range(networks))).mean().items():
        print(f"{share:8.2%}  {name}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
