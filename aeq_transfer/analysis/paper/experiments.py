"""The experiments of Jiang, Ye and Chen, run on the samples that hold their networks."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.sweeps.grid import Sweep, sweep
from aeq_transfer.analysis.sweeps.points import Points
from aeq_transfer.design.evaluator import prepare
from aeq_transfer.design.paradox import find_paradoxes
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem, outline, with_routes
from aeq_transfer.starter.samples import build_sample

THETA = "choice.route_scale,choice.mode_scale"
"""The paper has one logit over all paths, so both scales are its θ."""

AMPLE = {"bike5": 5000, "car7": 5000}
"""As many spaces as there can be travellers."""

SPLITS = ((1800, 0), (1000, 400), (900, 450), (600, 600), (400, 700), (300, 750), (0, 900))
"""Bike and car spaces that cost the whole budget. The first and last put it all in one site."""

_SAME_DEMAND = {"demand.growth": "fixed", "design.rationing": "price"}
STEP = "The paper's experiments"


@dataclass(frozen=True)
class Experiments:
    table_1: pd.DataFrame
    """Before, then after."""
    figure_3a: Sweep
    figure_3b: Sweep
    paradoxes: pd.DataFrame
    """Of Figure 3b's network."""
    figure_4: Sweep
    figure_6: Sweep
    ample: dict[str, float]
    ample_if_existing_drive: dict[str, float]
    splits: pd.DataFrame
    """`bike5`, `car7`, the figures under planned growth, and those with all headroom used, prefixed `fixed_`."""


def run_experiments() -> Experiments:
    progress.report(STEP, 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, progress.listening(None):
        experiments = _run(Path(scratch))
    progress.report(STEP, 1)
    return experiments


def _run(scratch: Path) -> Experiments:
    braess, sharp = _open(scratch, "braess"), _open(scratch, "braess", dict.fromkeys(THETA.split(","), 0.9))
    two_sites, sizes = _open(scratch, "two_sites"), {"A": range(100, 2001, 100)}
    planned, fixed = Points(two_sites), Points(_open(scratch, "two_sites", _SAME_DEMAND))
    splits = [
        spaces | planned.solve({}, spaces)[0] | {f"fixed_{k}": v for k, v in fixed.solve({}, spaces)[0].items()}
        for spaces in ({"bike5": bike, "car7": car} for bike, car in SPLITS)
    ]
    return Experiments(
        table_1=sweep(braess, {"A": [0, 2000]}).table,
        figure_3a=sweep(braess, {THETA: [tenths / 10 for tenths in range(1, 10)]}, {"A": 2000}),
        figure_3b=sweep(sharp, sizes),
        paradoxes=find_paradoxes(sharp, *prepare(sharp)).paradox,
        figure_4=sweep(_open(scratch, "braess_growth"), sizes, measure="park_ride_share"),
        figure_6=sweep(two_sites, {"bike5": range(300, 1501, 50), "car7": range(400, 801, 50)}, None, "transit_share"),
        ample=planned.solve({}, AMPLE)[0],
        ample_if_existing_drive=planned.solve({"demand.cores": {"car": "any"}}, AMPLE)[0],
        splits=pd.DataFrame(splits),
    )


def _open(scratch: Path, sample: str, changes: dict[str, Any] | None = None) -> Problem:
    folder, notes = scratch / sample, Notes()
    build_sample(sample, folder)
    settings = read_settings(folder, changes, notes)
    return with_routes(outline(read_study(folder, settings, notes), settings, notes))
