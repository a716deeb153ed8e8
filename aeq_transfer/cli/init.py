"""`init` and `candidates`: setting up a study."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at

Project = Annotated[Path, typer.Argument(metavar="STUDY", help="Folder of an AequilibraE project, or of plain files.")]
PeriodId = Annotated[
    int | None, typer.Option("--period", metavar="ID", help="The project's period; by default its best-served peak.")
]


def init(study: Project, period: PeriodId = None) -> None:
    """Write a commented, runnable transfer.toml and propose candidate sites. Nothing of yours is overwritten."""
    from aeq_transfer import Study

    setup = Study.init(study, period=period)
    for message in setup.messages:
        typer.echo(message)
    folder = str(study) if shlex.quote(str(study)) == str(study) else f'"{study}"'
    typer.echo(f"Next: aeq-transfer {'design' if setup.has_sites else 'evaluate'} {folder}")


def candidates(
    study: Project,
    out: Annotated[Path, typer.Option(metavar="FILE.gpkg", help="GeoPackage to write; use it as sites.file.")],
    period: PeriodId = None,
    count: Annotated[int, typer.Option(min=1, metavar="N", help="Most sites to propose.")] = 60,
) -> None:
    """Propose candidate sites in a file of their own, leaving the study as it is."""
    sites = at.Study.candidates(study, period=period, count=count, out=out)
    typer.echo(f"Proposed {len(sites)} sites, with assumed sizes and costs, in {out}.")


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(candidates)
