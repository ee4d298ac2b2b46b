"""The whole job: from a study to a proposed map."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from wmap._notes import Notes, log
from wmap._workers import one_thread
from wmap.output._assemble import assemble
from wmap.output._result import Result
from wmap.revision._curves import curve_table
from wmap.revision._diagnosis import diagnose
from wmap.revision._gather import gather_covariates, gather_evidence
from wmap.revision._inputs import Frames, load_inputs
from wmap.revision._proposal import propose
from wmap.revision._stations import fit_table, station_table
from wmap.revision._tables import judge_safety, model_table, region_table
from wmap.revision._trials import run_trials, sensitivity_table
from wmap.study._study import StudySource


def revise(
    study: StudySource,
    *,
    method: str | None = None,
    settings: Mapping[str, Any] | None = None,
    observations: pd.DataFrame | None = None,
    stations: pd.DataFrame | None = None,
    regions: pd.DataFrame | None = None,
) -> Result:
    """Test today's map against the station records, and propose a new one.

    Args:
        study: a study file, or its tables as a dict.
        method: "calibrated" or "published", in place of the study's.
        settings: dotted keys that override the study's, such as `{"conversion.gust_factor": 1.55}`.
        observations, stations, regions: stand in for the study's files; `regions` is a GeoDataFrame.

    Raises:
        InputError: with every problem found in the inputs.
    """
    changes = {**(settings or {}), **({"method.name": method} if method else {})}
    inputs = load_inputs(study, changes, Frames(observations, stations, regions), Notes())
    with one_thread():
        evidence, exponent = gather_evidence(inputs)
        covariates = gather_covariates(inputs, evidence)
        log.info("Testing %d stations and zoning %d regions", len(evidence.lon), len(inputs.regions.table))
        proposal = propose(inputs, evidence, covariates, inputs.notes)
        tested = station_table(inputs.stations, evidence, proposal.sound_steps)
        findings = diagnose(inputs, evidence, proposal, tested, covariates)
        held_out, trials = run_trials(inputs, evidence, covariates)
        safety = judge_safety(inputs, evidence, proposal, held_out)
        zoned = region_table(inputs, evidence, proposal, safety, trials)
        tables = {
            "stations": tested,
            "regions": zoned,
            "fits": fit_table(evidence),
            "curves": curve_table(evidence),
            "models": model_table(evidence),
            "sensitivity": sensitivity_table(trials, zoned["current_speed"].to_numpy(), proposal.speed),
        }
    return assemble(
        inputs, evidence, proposal, tables, findings | {"exponent": exponent, "reliability": safety.summary}
    )
