"""`calibrate`, `validate`, `appraise`, `compare` and `stress`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli import common, saved
from aeq_transfer.errors import InputError

Shares = Annotated[
    list[str] | None,
    typer.Option(
        "--share", metavar="MODE=SHARE", help="An observed share, as car=0.45 or car=45%. Replaces the file's."
    ),
]


def register(app: typer.Typer) -> None:
    for command in (calibrate, validate, appraise, compare, stress):
        app.command()(command)


def calibrate(study: common.StudyFolder, share: Shares = None, no_save: common.NoSave = False) -> None:
    """Fit the study to observed mode shares and to counts at its sites, and write the values into transfer.toml."""
    shares = dict(map(_share, share or []))
    calibration = common.open_study(study, None).calibrate(shares)
    typer.echo(str(calibration))
    if not no_save:
        typer.echo(f"\nWritten to {calibration.save()}")


def validate(
    study: common.StudyFolder,
    folds: Annotated[int, typer.Option(metavar="N", help="Groups of sites, each forecast from the others.")] = 5,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides how the sites are grouped.")] = 1,
    overrides: common.Overrides = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw forecast against count.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report that has the plot.")] = None,
    as_json: common.AsJson = False,
) -> None:
    """Forecast each counted site without its own count, and compare with a rule of thumb. The study is not changed."""
    if plot is not None:
        from aeq_transfer.outputs.plots.pictures import check_picture

        check_picture(plot)
    result = common.open_study(study, overrides).validate(folds=folds, seed=seed)
    common.warn(result.warnings)
    typer.echo(json.dumps(result.summary, indent=2, allow_nan=False) if as_json else result.text("validation"))
    if plot is not None:
        result.plot_validation(path=plot)
    if report is not None:
        typer.echo(f"Report: {result.report(report)}", err=as_json)


def _share(option: str) -> tuple[str, float]:
    mode, _, share = (part.strip() for part in option.partition("="))
    try:
        return mode, round(float(share[:-1]) / 100, 12) if share.endswith("%") else float(share)
    except ValueError:
        raise InputError(f"--share {option}: write MODE=SHARE, as in --share car=0.45 or --share car=45%.") from None


def appraise(
    study: common.StudyFolder,
    name: Annotated[str, typer.Option(metavar="RUN", help="Name of the saved run.")] = "design",
    overrides: common.Overrides = None,
    no_save: common.NoSave = False,
) -> None:
    """Print a saved run's costs and benefits by today's [appraisal] values, and store them with it."""
    result = at.Study.load(study, name)
    before = result.settings
    result.appraise(common.overrides_of(overrides))
    common.warn(result.warnings)
    typer.echo(result.text("appraisal"))
    if result.settings != before and not no_save:
        saved.save_with_report(result, name)


def compare(
    study: common.StudyFolder,
    names: Annotated[list[str] | None, typer.Argument(metavar="[RUN]...", help="By default, all saved runs.")] = None,
) -> None:
    """Set saved runs side by side, and warn where their settings differ."""
    from aeq_transfer.analysis.text import comparison_text

    typer.echo(comparison_text(at.Study.compare(study, *names or ())))


def stress(
    study: common.StudyFolder,
    name: Annotated[
        str | None,
        typer.Option(metavar="RUN", help="The saved run to test [design]; with --capacity, the name to save [stress]."),
    ] = None,
    capacity: common.Capacities = None,
    overrides: common.Overrides = None,
    no_save: common.NoSave = False,
) -> None:
    """Evaluate a design again with demand and each scale 20% lower and higher, and store the table with its run."""
    name = name or ("stress" if capacity else "design")
    common.check_outputs(name, no_save, None)
    opened, design = saved.chosen_design(study, None if capacity else name, capacity, overrides)
    result = opened.stress(design)
    common.warn(result.warnings)
    typer.echo(result.text("stress"))
    if not no_save:
        saved.save_with_report(result, name)
