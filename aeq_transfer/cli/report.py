"""`report`: a saved run as one HTML page."""

from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli.common import StudyFolder


def report(
    study: StudyFolder,
    name: Annotated[str, typer.Option(metavar="RUN", help="Name of the saved run.")] = "design",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="By default, in the study's transfer_reports folder.")
    ] = None,
) -> None:
    """Write a saved run as one HTML page that works offline."""
    typer.echo(f"Report: {at.Study.load(study, name).report(out)}")


def register(app: typer.Typer) -> None:
    app.command()(report)
