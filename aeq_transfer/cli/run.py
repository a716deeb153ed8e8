"""`check` and `evaluate`."""

import typer

import aeq_transfer as at
from aeq_transfer.cli import common


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(evaluate)


def check(study: common.StudyFolder, overrides: common.Overrides = None) -> None:
    """List every fault, warning and assumption. Changes nothing."""
    found = at.Study.check(study, settings=common.overrides_of(overrides))
    for kind, texts in (("Synthetic", found.synthetic), ("Assumption", found.assumptions)):
        for text in texts:
            typer.echo(f"{kind}: {text}")
    common.warn(found.warnings)
    if found.faults:
        raise at.InputError(*found.faults)
    typer.echo(f"No faults. {found.size}")


def evaluate(
    study: common.StudyFolder,
    capacity: common.Capacities = None,
    fee: common.Fees = None,
    opportunities: common.Opportunities = False,
    overrides: common.Overrides = None,
    name: common.RunName = "evaluate",
    no_save: common.NoSave = False,
    export: common.ExportFile = None,
    as_json: common.AsJson = False,
) -> None:
    """Solve the equilibrium for today's sites, or for given sizes."""
    common.check_outputs(name, no_save, export)
    spaces = common.capacities(capacity)
    result = common.open_study(study, overrides).evaluate(spaces, fees=common.fees(fee), opportunities=opportunities)
    common.deliver(result, name, no_save, export, as_json, report=False)
