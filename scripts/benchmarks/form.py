"""FORM solves per CPU second, wmap against OpenTURNS, on simulated seven-variable cases.

    python scripts/benchmarks/form.py [CASES] [PEER_CASES]

OpenTURNS solves one case at a time, so it is timed on the first PEER_CASES of them. Its speed depends
greatly on how it is set up, so each usual set-up gets a row.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time
from typing import Any

import numpy as np
import openturns as ot

from wmap.reliability import Gumbel, Lognormal, Normal, form

# A steel member under permanent load and wind, after Baravalle and Köhler. The wind's COV differs by case.
VARIABLES = {
    "model": (Lognormal, 1.15, 0.05),
    "strength": (Lognormal, 1.0, 0.07),
    "permanent": (Normal, 1.0, 0.10),
    "roughness": (Lognormal, 0.8, 0.15),
    "gust": (Lognormal, 1.0, 0.15),
    "pressure": (Gumbel, 1.0, 0.25),
    "wind": (Gumbel, 1.0, None),
}
FORMULA = "z * model * strength - (1 - share) * permanent - share * roughness * gust * pressure * wind"
PEER_SETUPS = [
    ("Python", "Cobyla"),
    ("Python", "AbdoRackwitz"),
    ("symbolic", "Cobyla"),
    ("symbolic", "AbdoRackwitz"),
]


def margin(model, strength, permanent, roughness, gust, pressure, wind, z, share):  # noqa: ANN001, ANN201
    return z * model * strength - (1 - share) * permanent - share * roughness * gust * pressure * wind


def simulated_cases(count: int) -> np.ndarray:
    """Rows of design resistance, wind share and the wind's COV."""
    share, cov, factor = np.random.default_rng(0).uniform([0.1, 0.15, 1.3], [0.9, 0.5, 1.9], (count, 3)).T
    z = (1.35 * (1 - share) + factor * share * 1.18 * (1 + 2.592 * cov)) / 0.889
    return np.column_stack([z, share, cov])


def with_wmap(cases: np.ndarray) -> np.ndarray:
    z, share, cov = cases.T
    variables = {name: kind(mean=mean, cov=fixed or cov) for name, (kind, mean, fixed) in VARIABLES.items()}
    return form(margin, variables | {"z": z, "share": share}).beta


def with_openturns(cases: np.ndarray, function: str, solver: str) -> np.ndarray:
    def marginal(kind: type, mean: float, cov: float) -> Any:
        by_moments = {Lognormal: ot.LogNormalMuSigma, Gumbel: ot.GumbelMuSigma}
        return (
            ot.Normal(mean, mean * cov)
            if kind is Normal
            else by_moments[kind](mean, mean * cov).getDistribution()
        )

    fixed = [marginal(*values) for values in list(VARIABLES.values())[:-1]]
    symbolic = ot.SymbolicFunction([*VARIABLES, "z", "share"], [FORMULA])
    betas = []
    for z, share, cov in cases.tolist():
        joint = ot.JointDistribution([*fixed, marginal(Gumbel, 1.0, cov)])
        if function == "symbolic":
            limit_state = ot.ParametricFunction(symbolic, [7, 8], [z, share])
        else:
            limit_state = ot.PythonFunction(7, 1, lambda x, z=z, share=share: [margin(*x, z, share)])
        event = ot.ThresholdEvent(
            ot.CompositeRandomVector(limit_state, ot.RandomVector(joint)), ot.Less(), 0.0
        )
        optimiser = getattr(ot, solver)()
        optimiser.setStartingPoint(joint.getMean())
        optimiser.setMaximumCallsNumber(100_000)
        optimiser.setMaximumIterationNumber(1000)
        analysis = ot.FORM(optimiser, event)
        try:
            analysis.run()
            betas.append(analysis.getResult().getHasoferReliabilityIndex())
        except RuntimeError:  # OpenTURNS did not converge: counted in the row
            betas.append(np.nan)
    return np.array(betas)


def run(cases: int = 10_000, peer_cases: int = 100) -> list[dict[str, Any]]:
    """One row for each set-up of OpenTURNS."""
    ot.Log.Show(ot.Log.NONE)
    table = simulated_cases(cases)
    with_wmap(table)
    start, repeats = time.process_time(), 5
    for _ in range(repeats):
        ours = with_wmap(table)
    rate = repeats * cases / (time.process_time() - start)
    rows = []
    for function, solver in PEER_SETUPS:
        start = time.process_time()
        theirs = with_openturns(table[:peer_cases], function, solver)
        peer_rate = theirs.size / (time.process_time() - start)
        rows.append(
            {
                "peer": f"OpenTURNS {ot.__version__}, {function} function, {solver}",
                "cases": cases,
                "peer_cases": theirs.size,
                "wmap_per_second": rate,
                "peer_per_second": peer_rate,
                "ratio": rate / peer_rate,
                "largest_difference": float(np.nanmax(np.abs(ours[:peer_cases] - theirs))),
                "wmap_unsolved": int(np.isnan(ours).sum()),
                "peer_unsolved": int(np.isnan(theirs).sum()),
            }
        )
    return rows


def main() -> None:
    rows = run(*map(int, sys.argv[1:]))
    print(
        f"wmap: {rows[0]['wmap_per_second']:,.0f} solves per CPU second, {rows[0]['wmap_unsolved']} unsolved"
    )
    for row in rows:
        print(
            f"{row['peer']}: {row['peer_per_second']:,.1f} per second, {row['peer_unsolved']} unsolved; "
            f"wmap is {row['ratio']:,.0f} times as fast, indices within {row['largest_difference']:.1e}"
        )


if __name__ == "__main__":
    main()
