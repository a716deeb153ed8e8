"""`design` and `frontier`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aeq_transfer.cli import common
from aeq_transfer.errors import InputError, TransferError

if TYPE_CHECKING:
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study


def _money(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a plain number. Write it like 5000000 or 5e6.") from None


Budget = Annotated[float | None, typer.Option(metavar="MONEY", parser=_money, help="In place of design.budget.")]
Objective = Annotated[str | None, typer.Option(metavar="NAME", help="In place of design.objective.")]
Held = Annotated[
    list[str] | None, typer.Option("--capacity", metavar="SITE=SPACES", help="Hold a site at this size. 0 closes it.")
]
Budgets = Annotated[
    list[float] | None, typer.Option("--budget", metavar="MONEY", parser=_money, help="Repeat for each budget.")
]
Objectives = Annotated[
    list[str] | None, typer.Option("--objective", metavar="NAME", help="Give two for the front between them.")
]
Points = Annotated[int, typer.Option(metavar="N", help="Searches to make, unless several budgets are given.")]
Picture = Annotated[Path | None, typer.Option(metavar="FILE.png", help="Also draw the frontier here.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same design.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop searching after this long.")]
Exhaustive = Annotated[bool, typer.Option("--exhaustive", help="Solve every affordable design of a small study.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes to use; by default one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
Resume = Annotated[bool, typer.Option("--resume", help="Carry on with the stopped search of this name.")]


def register(app: typer.Typer) -> None:
    app.command()(design)
    app.command()(frontier)


def design(
    study: common.StudyFolder,
    budget: Budget = None,
    objective: Objective = None,
    capacity: Held = None,
    fee: common.Fees = None,
    opportunities: common.Opportunities = False,
    seed: Seed = 1,
    time_limit: TimeLimit = None,
    exhaustive: Exhaustive = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overrides: common.Overrides = None,
    name: common.RunName = "design",
    no_save: common.NoSave = False,
    export: common.ExportFile = None,
    as_json: common.AsJson = False,
) -> None:
    """Choose the sites to build, and their sizes, within the budget. Ctrl-C keeps the best so far."""
    common.check_outputs(name, no_save, export)
    asked = [
        f"design.{key}={value}" for key, value in (("budget", budget), ("objective", objective)) if value is not None
    ]
    opened = common.open_study(study, [*(overrides or []), *asked])
    checkpoint = _checkpoint(study, name, no_save, resume)
    result = opened.design(
        capacity=common.capacities(capacity),
        fees=common.fees(fee),
        opportunities=opportunities,
        seed=seed,
        time_limit=time_limit,
        exhaustive=exhaustive,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        resume=resume,
    )
    common.deliver(result, name, no_save or _keeps_earlier(opened, result, name), export, as_json, report=True)
    _tidy_up(result, checkpoint)


def frontier(
    study: common.StudyFolder,
    budgets: Budgets = None,
    objectives: Objectives = None,
    points: Points = 5,
    plot: Picture = None,
    seed: Seed = 1,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overrides: common.Overrides = None,
    name: common.RunName = "frontier",
    no_save: common.NoSave = False,
    export: common.ExportFile = None,
    as_json: common.AsJson = False,
) -> None:
    """Find the best design at each budget, or the front between two objectives."""
    from aeq_transfer.outputs.plots.pictures import check_picture

    common.check_outputs(name, no_save, export)
    if plot is not None:
        check_picture(plot)
    opened = common.open_study(study, overrides)
    checkpoint = _checkpoint(study, name, no_save, resume)
    result = opened.frontier(
        budgets=budgets,
        objectives=objectives,
        points=points,
        seed=seed,
        time_limit=time_limit,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        resume=resume,
    )
    if as_json:
        for table in ("frontier", "site_choices"):
            result.summary[table] = json.loads(result.tables[table].to_json(orient="records", double_precision=15))
    else:
        typer.echo(result.text("frontier"))
    common.deliver(result, name, no_save or _keeps_earlier(opened, result, name), export, as_json, report=True)
    if plot is not None:
        result.plot_frontier(path=plot)
        typer.echo(f"Plot: {plot}", err=as_json)
    _tidy_up(result, checkpoint)


def _checkpoint(study: Path, name: str, no_save: bool, resume: bool) -> Path | None:
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import check_name
    from aeq_transfer.outputs.storage.checkpoint import checkpoint_path

    if no_save and resume:
        raise InputError("--resume carries on writing to the study's checkpoint. Leave out --no-save.")
    if no_save:
        return None
    path = checkpoint_path(study_folder(study), check_name(name))
    if path.exists() and not resume:
        common.warn(
            [f"An unfinished search '{name}' will be replaced. To carry on with it, stop now and add --resume."]
        )
    return path


def _keeps_earlier(study: "Study", result: "Result", name: str) -> bool:
    """A search that was stopped does not replace a better answer to the same question."""
    from aeq_transfer.analysis.compare import same_totals
    from aeq_transfer.schema.modes import MINIMISED

    if result.record["search"]["finished"]:
        return False
    try:
        earlier = study.load(name)
    except TransferError:
        return False
    old, new, objective = earlier.summary, result.summary, result.settings["design.objective"]
    same = earlier.settings == result.settings and earlier.record["command"] == result.record["command"]
    if not (same and same_totals(old["baseline"], new["baseline"])):
        return False
    lead = (old[objective] - new[objective]) * (-1 if objective in MINIMISED else 1)
    if kept := lead > 0 or (earlier.capacity == result.capacity and earlier.record["search"]["finished"]):
        common.warn([f"The earlier run '{name}' is kept, since this search has not bettered it. Nothing was saved."])
    return bool(kept)


def _tidy_up(result: "Result", checkpoint: Path | None) -> None:
    if checkpoint is not None and result.record["search"]["finished"]:
        with suppress(OSError):
            checkpoint.unlink()
