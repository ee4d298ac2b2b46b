"""The revision made again: without some stations, and with other settings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wmap._notes import Notes
from wmap._types import Floats
from wmap.revision._evidence import Evidence, without
from wmap.revision._inputs import Inputs
from wmap.revision._proposal import propose
from wmap.spatial._covariates import Covariate

_FOLDS = 5
_EXPONENTS = (1.0, 1.6, 2.0)


def held_out_speeds(inputs: Inputs, evidence: Evidence, covariates: tuple[Covariate, ...]) -> Floats:
    """The zone that each station's region gets when the whole revision is made without a fifth of the
    stations, that one among them. NaN where the others could make no map."""
    fold = np.arange(len(evidence.lon)) % _FOLDS
    speeds = np.full(len(fold), np.nan)
    for number in np.unique(fold):
        out = fold == number
        if evidence.sites.own_spread[~out].any():
            speeds[out] = propose(inputs, evidence.take(~out), covariates, Notes(quiet=True)).speed[
                evidence.region[out]
            ]
    return speeds


def variants(
    inputs: Inputs, evidence: Evidence, covariates: tuple[Covariate, ...]
) -> dict[tuple[str, str], Floats]:
    """The regions' proposed speeds under the other method and under settings that a committee might
    question."""
    method, series = evidence.method, evidence.series
    trials = {}
    if not inputs.study.zoning.choose_zones:
        other = "published" if method.name == "calibrated" else "calibrated"
        trials["method", other] = replace(evidence, method=method.model_copy(update={"name": other}))
    if inputs.regions.has_zones:
        for level in {method.significance / 2, min(method.significance * 2, 0.5)} - {method.significance}:
            trials["significance", f"{level:g}"] = replace(
                evidence, method=method.model_copy(update={"significance": level})
            )
    for exponent in _EXPONENTS:
        if exponent != evidence.code.exponent:
            trials["exponent", f"{exponent:g}"] = replace(
                evidence, code=replace(evidence.code, exponent=exponent)
            )
    trusted, _ = without(evidence, series.suspect, inputs.study.observations.min_years)
    if trusted and trusted is not evidence:
        trials["suspect values", "left out"] = trusted
    conversion = inputs.study.conversion
    if inputs.factor != 1:
        key = "gust_factor" if conversion.gust_factor else "factor"
        for change in (1 - (doubt := getattr(conversion, f"{key}_cov") or 0.05), 1 + doubt):
            scale = change if inputs.factor == getattr(conversion, key) else 1 / change
            scaled = replace(series, speed=series.speed * scale, rounding=series.rounding * scale)
            trials[key, f"{getattr(conversion, key) * change:.4g}"] = replace(evidence, series=scaled)
    return {
        name: propose(inputs, trials[name], covariates, Notes(quiet=True)).speed for name in sorted(trials)
    }


def sensitivity_table(
    trials: dict[tuple[str, str], Floats], current: Floats, proposed: Floats
) -> pd.DataFrame:
    """For each variant, the regions it raises and lowers, and those it puts above and below the proposal."""
    columns = ["setting", "value", "raised", "lowered", "above_proposal", "below_proposal"]
    rows = [
        (
            *name,
            *(
                int(n)
                for base in (current, proposed)
                for n in ((speed > base + 1e-9).sum(), (speed < base - 1e-9).sum())
            ),
        )
        for name, speed in {("study", "as given"): proposed, **trials}.items()
    ]
    return pd.DataFrame(rows, columns=columns)
