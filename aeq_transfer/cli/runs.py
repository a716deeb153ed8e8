"""`runs`, `delete`, `export` and `run-menu`: what a study holds once it has been run."""

from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli.common import StudyFolder, warn
from aeq_transfer.errors import InputError

SavedRun = Annotated[str, typer.Option("--name", metavar="RUN", help="Name of the saved run.")]
_OUT_HELP = "A .gpkg, .geojson, .shp, .parquet, .csv, .xlsx or .omx file; or a study's folder, to save the run there."


def runs(
    study: StudyFolder, as_json: Annotated[bool, typer.Option("--json", help="Print them as a JSON list.")] = False
) -> None:
    """List the saved runs, oldest first."""
    from aeq_transfer.outputs.terminal.columns import columns

    saved = at.Study.runs(study)
    warn(problem for problem in saved["problem"] if problem)
    if as_json:
        typer.echo(saved.to_json(orient="records", indent=2))
        return
    rows = [
        (run.name, "cannot be opened", *[""] * 5)
        if run.problem
        else (
            run.name,
            run.command,
            run.created,
            str(run.sites),
            *(f"{figure:,.0f}" for figure in (run.cost, run.new_trips, run.travel_time)),
        )
        for run in saved.itertuples()
    ]
    headings = ("Run", "Command", "Created", "Open sites", "Cost", "New trips", "Travel time (person-min)")
    typer.echo(columns([headings, *rows], left=3) if rows else f"{study} has no saved runs.")


def delete(study: StudyFolder, name: SavedRun) -> None:
    """Delete a saved run: its layers, results, matrices and report."""
    at.Study.delete(study, name)
    typer.echo(f"Deleted run '{name}' from {study}")


def export(
    study: StudyFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help=_OUT_HELP)],
    name: Annotated[
        str | None, typer.Option(metavar="RUN", help="The saved run; without one, the network and candidates.")
    ] = None,
    crs: Annotated[str | None, typer.Option(metavar="CODE", help="Coordinate system; EPSG:4326 by default.")] = None,
    supernetwork: Annotated[
        bool, typer.Option("--supernetwork", help="Add the arcs, connectors and transfer links that are modelled.")
    ] = False,
) -> None:
    """Write a saved run, or the study's own map, as files for a GIS or a spreadsheet."""
    from aeq_transfer.inputs.database import is_project
    from aeq_transfer.settings import STUDY_FILE

    if name is None:
        if crs or supernetwork:
            raise InputError("--crs and --supernetwork are for a saved run. Give its --name.")
        typer.echo(f"Exported the network and candidates to {at.Study.export(study, out)}. For a run, give its --name.")
        return
    if is_project(out) or (out / STUDY_FILE).is_file():
        if crs or supernetwork:
            raise InputError(f"--crs and --supernetwork are for files, and {out} is a study. Give --out a file's name.")
        typer.echo(f"Saved as run '{name}' in {at.Study.load(study, name).save(name, study=out)}")
        return
    for path in at.Study.load(study, name).export(out, crs=crs, supernetwork=supernetwork):
        typer.echo(f"Exported to {path}")


def run_menu(
    study: StudyFolder, remove: Annotated[bool, typer.Option("--remove", help="Take the entries out again.")] = False
) -> None:
    """Offer evaluate and design in AequilibraE's run menu: project.run, aeq run and QAequilibraE."""
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.run_menu import ENTRIES

    study = study_folder(study)
    if remove:
        outcome = "are no longer in" if at.Study.run_menu(study, remove=True) else "were not in"
    else:
        outcome = "are now in" if at.Study.run_menu(study) else "were already in"
    typer.echo(f"{' and '.join(ENTRIES)} {outcome} the run menu of {study}")


def register(app: typer.Typer) -> None:
    for command in (runs, delete, export, run_menu):
        app.command()(command)
