"""`check` and `evaluate`."""

import typer

from aeq_transfer.cli import common


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(evaluate)


def check(study: common.StudyFolder, overrides: common.Overrides = None) -> None:
    """List every fault, warning and assumption. Changes nothing."""
    from aeq_transfer.analysis.check import check_study

    notes, size = check_study(study, common.overrides_of(overrides))
    for kind in ("synthetic", "assumption"):
        for text in notes.of_kind(kind):
            typer.echo(f"{kind.capitalize()}: {text}")
    common.warn(notes.of_kind("warning"))
    notes.raise_faults()
    typer.echo(f"No faults. {size}")


def evaluate(
    study: common.StudyFolder,
    capacity: common.Capacities = None,
    overrides: common.Overrides = None,
    name: common.RunName = "evaluate",
    no_save: common.NoSave = False,
    export: common.ExportFile = None,
    as_json: common.AsJson = False,
) -> None:
    """Solve the equilibrium for today's sites, or for given sizes."""
    common.check_outputs(name, no_save, export)
    spaces = common.capacities(capacity)
    result = common.open_study(study, overrides).evaluate(spaces)
    common.deliver(result, name, no_save, export, as_json, report=False)
