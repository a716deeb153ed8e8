"""`demo`: a sample, from nothing to a report."""

import os
from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli import common

Sample = Annotated[str, typer.Argument(help="coquimbo, braess, braess_growth, two_sites, town or sioux_falls.")]
Into = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A new or empty folder; by default one with the sample's name.")
]
NoDesign = Annotated[bool, typer.Option("--no-design", help="Only build the project.")]


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(sample: Sample = "coquimbo", into: Into = None, no_design: NoDesign = False) -> None:
    """Build a sample as an AequilibraE project, and design it. A sample that is already there keeps your edits."""
    from aeq_transfer.settings import STUDY_FILE
    from aeq_transfer.starter.sample_list import provenance

    sample = sample.lower().replace("-", "_")
    is_there = os.path.lexists((into or Path(sample)).expanduser() / STUDY_FILE)
    folder = at.Study.demo(sample, into)
    if is_there:
        typer.echo(f"{folder} holds this sample already, and is used as it is. For a fresh copy, give --into DIR.")
    else:
        typer.echo(f"Built the sample in {folder}. {provenance(sample)}")
    if not no_design:
        common.deliver(at.Study.open(folder).design(), "demo", no_save=False, export=None, as_json=False, report=True)
