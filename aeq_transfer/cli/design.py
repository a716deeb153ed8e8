"""`design` and `frontier`."""

from typing import Annotated

import typer

from aeq_transfer.cli import common

Budget = Annotated[float | None, typer.Option(metavar="MONEY", help="In place of design.budget.")]
Objective = Annotated[str | None, typer.Option(metavar="NAME", help="In place of design.objective.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same design.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop searching after this long.")]


def register(app: typer.Typer) -> None:
    app.command()(design)


def design(
    study: common.StudyFolder,
    budget: Budget = None,
    objective: Objective = None,
    seed: Seed = 1,
    time_limit: TimeLimit = None,
    overrides: common.Overrides = None,
    name: common.RunName = "design",
    no_save: common.NoSave = False,
    export: common.ExportFile = None,
    as_json: common.AsJson = False,
) -> None:
    """Choose the sites to build, and their sizes, within the budget."""
    common.check_outputs(name, no_save, export)
    opened = common.open_study(study, overrides)
    result = opened.design(budget=budget, objective=objective, seed=seed, time_limit=time_limit)
    common.deliver(result, name, no_save, export, as_json, report=True)
