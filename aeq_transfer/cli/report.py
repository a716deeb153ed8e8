"""`report`: a saved run as one HTML page."""

from pathlib import Path
from typing import Annotated

import typer

from aeq_transfer.cli.common import StudyFolder


def report(
    study: StudyFolder,
    name: Annotated[str, typer.Option(metavar="RUN", help="Name of the saved run.")] = "design",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="By default, in the study's transfer_reports folder.")
    ] = None,
) -> None:
    """Write a saved run as one HTML page that works offline."""
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.report import write_report
    from aeq_transfer.outputs.storage import load_run, report_path

    folder = study_folder(study)
    path = out or report_path(folder, name)
    write_report(load_run(folder, name), path)
    typer.echo(f"Report: {path}")


def register(app: typer.Typer) -> None:
    app.command()(report)
