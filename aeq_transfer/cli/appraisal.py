"""`calibrate`, `appraise`, `compare` and `stress`."""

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
    for command in (calibrate, appraise, compare, stress):
        app.command()(command)


def calibrate(study: common.StudyFolder, share: Shares = None, no_save: common.NoSave = False) -> None:
    """Fit mode constants to observed shares and site constants to counts, and write them into transfer.toml."""
    from aeq_transfer.analysis.calibration.rounds import calibrate
    from aeq_transfer.analysis.calibration.study_file import write_constants
    from aeq_transfer.analysis.text import fit_text
    from aeq_transfer.inputs.read import study_folder

    shares = dict(map(_share, share or []))
    calibrated = calibrate(common.open_study(study, None)._outline, shares)  # noqa: SLF001
    common.warn(calibrated.warnings)
    typer.echo(fit_text(calibrated.fit))
    if not no_save:
        typer.echo(f"\nWritten to {write_constants(study_folder(study), calibrated)}")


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
