"""Steps of the commands that add an analysis to a run."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

import aeq_transfer as at
from aeq_transfer.cli import common
from aeq_transfer.errors import InputError, listed

if TYPE_CHECKING:
    from aeq_transfer import Result, Study


def chosen_design(
    folder: Path, run: str | None, capacity: list[str] | None, overrides: list[str] | None
) -> tuple["Study", "Result | dict[str, float]"]:
    """A saved `run` and its study under the settings that it was made with; or, without one, the sizes given."""
    if run is None:
        spaces = common.capacities(capacity)
        return common.open_study(folder, overrides), spaces
    if overrides:
        raise InputError(f"A saved run keeps its own settings. To use --set {listed(overrides)}, also give --capacity.")
    result = at.Study.load(folder, run)
    return at.Study.open(folder, settings=result.settings), result


def save_with_report(result: "Result", name: str) -> None:
    typer.echo(f"\nSaved as run '{name}' in {result.save(name)}")
    typer.echo(f"Report: {result.report()}")
