"""Steps of the commands that add an analysis to a run."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from aeq_transfer.cli import common
from aeq_transfer.errors import InputError, listed

if TYPE_CHECKING:
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study


def evaluated(folder: Path, capacity: list[str] | None, overrides: list[str] | None) -> tuple["Study", "Result"]:
    spaces, study = common.capacities(capacity), common.open_study(folder, overrides)
    return study, study.evaluate(spaces)


def reopened(folder: Path, name: str, overrides: list[str] | None) -> tuple["Study", "Result"]:
    """A saved run, and its study under the settings that it was made with."""
    from aeq_transfer.analysis.saved import (
        capacities_of_run,
        edited_settings,
        refuse_changed_inputs,
        refuse_changed_sites,
        settings_of,
    )
    from aeq_transfer.outputs.storage import load_run
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study

    if overrides:
        raise InputError(f"A saved run keeps its own settings. To use --set {listed(overrides)}, also give --capacity.")
    run = load_run(folder, name)
    study = Study.open(folder, settings=settings_of(run))
    refuse_changed_sites(run, study._outline.model.sites.ids, name)
    refuse_changed_inputs(run, study.evaluate(capacities_of_run(run))._run, name)
    if edited := edited_settings(run, folder):
        common.warn([f"Run '{name}' is taken with its own {listed(edited)}, not with what the study file says now."])
    return study, Result(run, folder)


def save_with_report(result: "Result", folder: Path, name: str) -> None:
    from aeq_transfer.outputs.storage import report_path

    typer.echo(f"\nSaved as run '{name}' in {result.save(name)}")
    typer.echo(f"Report: {result.report(report_path(folder, name))}")
