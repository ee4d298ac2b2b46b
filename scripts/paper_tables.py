"""The four papers' tables: as printed, as an independent implementation gives them, and as wmap does.

    python scripts/paper_tables.py

Only the last column is computed here, through the public API. A * marks a printed value that wmap misses by
more than one unit of its last digit; docs/paper-tables.md says why.
"""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import wmap
from wmap import extremes, reliability


class Row(NamedTuple):
    """The reference values are text, which keeps their digits. "-" means that there is none."""

    quantity: str
    printed: str
    independent: str
    computed: float

    @property
    def reproduces(self) -> bool:
        if self.printed == "-":
            return True
        digits, _, power = self.printed.partition("e")
        unit = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
        return abs(self.computed - float(self.printed)) <= unit * (1 + 1e-9)


def rows(prefix: str, computed: dict[str, float], printed: str, independent: str) -> Iterator[Row]:
    references = zip(printed.split(), independent.split(), strict=True)
    for (name, value), reference in zip(computed.items(), references, strict=True):
        yield Row(f"{prefix}: {name}", *reference, float(value))


def bakker_design_point() -> Iterator[Row]:
    """Bakker, de Koker and Viljoen: Table 1, and Eqs. 7 and 8"""
    for mean, sd, printed, independent in (
        (0.70, 0.28, "3.11 0.68 1.59 0.0167", "3.110 0.686 1.555 0.0165"),
        (0.57, 0.18, "3.83 0.77 1.16 0.0017", "3.826 0.767 1.159 0.00168"),
        (0.67, 0.19, "3.61 0.80 1.18 0.0020", "3.612 0.798 1.181 0.00197"),
        (0.84, 0.19, "3.32 0.85 1.20 0.0023", "3.313 0.855 1.202 0.00230"),
    ):
        point = reliability.design_point(
            partial_factor=1.6, cov=0.25, exponent=1.6, load_mean=mean, load_sd=sd
        )
        computed = {
            "beta": point.beta,
            "alpha_v": point.speed_sensitivity,
            "c_d/c_k": point.load_factor,
            "probability": point.probability,
        }
        yield from rows(f"c/c_k {mean:.2f}, {sd:.2f}", computed, printed, independent)
    implied = {
        "Eq. 7 probability": reliability.implied_probability(1.6, formula="asce"),
        "Eq. 8 probability": reliability.implied_probability(1.6, formula="sans"),
    }
    yield from rows("gamma 1.6", implied, "1.4e-3 1e-4", "1.410e-3 9.68e-5")


def bakker_estimator() -> Iterator[Row]:
    """Bakker, de Koker and Viljoen: Eqs. 19-20 and Appendix A, on made-up records (mean, sd, years, COV)"""
    first, second, third = (200, 40, 20, 0.25), (180, 60, 12, 0.18), (240, 45, 30, 0.18)
    for record, independent in ((first, "201.5041 44.5006 42.10094"), (second, "176.8948 52.0586 42.66891")):
        speed, fits = _published_estimate(record)
        computed = {"adjusted mean": fits["mean"].item(), "adjusted sd": fits["sd"].item(), "speed": speed}
        yield from rows(str(record), computed, "- - -", independent)
    yield Row(f"the first with {third}: speed", "-", "44.91297", _published_estimate(first, third)[0])


def _published_estimate(*mechanisms: tuple[float, float, int, float]) -> tuple[float, pd.DataFrame]:
    """Revise a made-up map. Station A has the wanted moments of v^1.6, and B sets the regional COV."""
    records = []
    for kind, (mean, sd, years, regional_cov) in enumerate(mechanisms):
        scores = -np.log(-np.log((np.arange(years) + 0.5) / years))
        scores = np.random.default_rng(kind).permutation((scores - scores.mean()) / scores.std(ddof=1))
        for station, spread in (("A", sd), ("B", 2 * regional_cov * mean - sd)):
            speed = (mean + spread * scores) ** (1 / 1.6)
            year = 2000 + np.arange(years)
            records.append(
                pd.DataFrame({"station": station, "year": year, "mechanism": kind, "speed": speed})
            )
    result = wmap.revise(
        {
            "simulated": True,
            "observations": {"unit": "m/s", "quantity": "gust"},
            "map": {"quantity": "gust", "zones": [32, 36, 40, 44]},
            "code": {"preset": "sans-10160-3"},
            "method": {"name": "published", "replicates": 200, "sensitivity": False},
        },
        observations=pd.concat(records, ignore_index=True),
        stations=pd.DataFrame({"station": ["A", "B"], "lon": [25.2, 25.8], "lat": [-29.8, -29.2]}),
        regions=gpd.GeoDataFrame(
            {"region": ["1"], "speed": [36.0]}, geometry=[shapely.box(25, -30, 26, -29)], crs="EPSG:4326"
        ),
    )
    speed = result.stations.set_index("station").loc["A", "design_speed"]
    return speed, result.fits[result.fits["station"] == "A"]


def baravalle_torsvag() -> Iterator[Row]:
    """Baravalle and Köhler: fits to Table 1 (Torsvåg), and the shapes of Table 2"""
    series = pd.read_csv(Path(__file__).resolve().parents[1] / "data" / "torsvag" / "torsvag.csv")
    for name, exponent, printed, independent in (
        ("speed", 1, "- - 0.135", "25.5366 3.0311 0.118"),
        ("speed squared", 2, "- - 0.234", "662.04 166.08 0.257"),
    ):
        gumbel = extremes.fit_gumbel(series["speed"], exponent=exponent, rounding=series["rounding"])
        shape = extremes.fit_gev(series["speed"], exponent=exponent).shape
        computed = {"Gumbel location": gumbel.location, "Gumbel scale": gumbel.scale, "GEV shape": shape}
        yield from rows(name, computed, printed, independent)


def baravalle_calibration() -> Iterator[Row]:
    """Baravalle and Köhler: Eq. 1, and the calibration by Eq. 10"""
    yield Row("Eq. 1 at COV 0.25", "-", "1.4372", float(reliability.design_value_factor(0.25, target=4.7)))
    portfolio = wmap.load_portfolio("baravalle-kohler")
    covs = [0.15, 0.20, 0.25, 0.30, 0.50]
    factors = reliability.calibrate(portfolio, climate=replace(portfolio.climate, cov=covs), per_site=True)
    computed = {f"COV {cov:.2f}": factor for cov, factor in zip(covs, factors.partial_factor, strict=True)}
    random = replace(portfolio.climate, cov=reliability.Normal(mean=0.25, cov=0.2))
    computed["random COV"] = reliability.calibrate(portfolio, climate=random).partial_factor
    literal = {**portfolio.wind, "roughness": replace(portfolio.wind["roughness"], characteristic=0.8)}
    computed["Table B1 read literally"] = reliability.calibrate(
        replace(portfolio, wind=literal)
    ).partial_factor
    printed, independent = "1.57 1.57 1.60 1.65 1.80 1.60 1.60", "1.572 1.571 1.596 1.629 1.783 - 2.00"
    yield from rows("gamma", computed, printed, independent)


def picozzi() -> Iterator[Row]:
    """Picozzi, Ricciardelli and Sørensen: Tables 2 and 3, on simulated stand-ins for their 40 sites"""
    presets = {"1": "picozzi", "2": "picozzi-model-2", "3": "picozzi-model-3"}
    for case, printed, independent in (
        ("S1", "2.92 0.11 2.25 2.27 0.04", "2.93 - 2.24 - -"),
        ("S2", "3.04 0.25 2.20 2.23 0.29", "2.99 - 2.18 - -"),
        ("S3", "2.27 0.35 3.05 3.09 0.29", "2.22 - 3.03 - -"),
        ("C1", "4.47 0.09 1.05 1.06 0.04", "4.47 - 1.05 - -"),
        ("C2", "4.54 0.13 1.00 1.04 0.35", "4.51 - 1.02 - -"),
        ("C3", "4.01 0.18 1.50 1.54 0.33", "3.98 - 1.51 - -"),
    ):
        portfolio = wmap.load_portfolio(presets[case[1]]).only("steel" if case[0] == "S" else "concrete")
        pooled = reliability.calibrate(portfolio)
        sites = reliability.calibrate(portfolio, per_site=True).partial_factor
        computed = {
            "mean beta": pooled.before.mean,
            "COV of beta": pooled.before.sd / pooled.before.mean,
            "pooled gamma": pooled.partial_factor,
            "sites' mean gamma": sites.mean(),
            "COV of sites' gamma": sites.std(ddof=1) / sites.mean(),
        }
        yield from rows(case, computed, printed, independent)


def teichgraber() -> Iterator[Row]:
    """Teichgräber, Köhler and Straub: Tables 5 to 8, and Eqs. 19 and 21"""
    portfolio, found = wmap.load_portfolio("teichgraber"), {}
    for name, printed, independent in (
        ("velocity_pressure", "0.80 1.08 1.01 0.81", "0.803 1.09 1.012 0.809"),
        ("exposure", "0.84 3.05 1.19 0.95", "0.836 3.06 1.187 0.947"),
        ("force_coefficient", "0.92 1.50 1.06 0.95", "0.912 1.50 1.063 0.955"),
        ("structural_factor", "1.00 0.80 0.97 0.97", "0.991 0.81 0.968 0.967"),
        ("all four", "0.62 4.22 1.20 0.70", "0.625 4.28 1.202 0.703"),
    ):
        found[name] = one = reliability.hidden_safety(
            portfolio, advanced=None if name == "all four" else [name]
        )
        computed = {
            "design ratio": one.design_ratio,
            "failure ratio": one.failure_ratio,
            "added factor": one.added_factor,
            "design ratio after": one.design_ratio_after,
        }
        yield from rows(name.replace("_", " "), computed, printed, independent)
    one = found["velocity_pressure"]
    yield Row("velocity pressure: adapted fractile", "0.9817", "-", one.adapted_fractile)
    yield Row("standard models: mean failure probability", "3e-5", "4.0e-5", one.probability)
    yield Row("standard models: mean beta", "4.39", "5.58", one.mean_beta)


TABLES = (
    bakker_design_point,
    bakker_estimator,
    baravalle_torsvag,
    baravalle_calibration,
    picozzi,
    teichgraber,
)


def main() -> None:
    logging.getLogger("wmap").setLevel(logging.ERROR)  # the made-up map of two stations draws warnings
    for table in TABLES:
        print(f"{table.__doc__}\n{'':46}{'printed':>9}{'independent':>13}{'wmap':>11}")
        for row in table():
            digits = 7 if row.computed > 10 else 5 if row.computed > 0.9 else 4
            computed = f"{row.computed:#.{digits}g}" if math.isfinite(row.computed) else "failed"
            mark = "" if row.reproduces else " *"
            print(f"{row.quantity:46}{row.printed:>9}{row.independent:>13}{computed:>11}{mark}")
        print()
    print("* The printed value does not reproduce: see docs/paper-tables.md.")


if __name__ == "__main__":
    main()
