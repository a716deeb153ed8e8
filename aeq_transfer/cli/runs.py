"""`runs`, `delete`, `export` and `run-menu`: what a study holds once it has been run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aeq_transfer.cli.common import StudyFolder, warn
from aeq_transfer.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from aeq_transfer.schema.run import Run

SavedRun = Annotated[str, typer.Option("--name", metavar="RUN", help="Name of the saved run.")]
_OUT_HELP = "A .gpkg, .geojson, .shp, .parquet, .csv, .xlsx or .omx file; or a study's folder, to save the run there."


def runs(
    study: StudyFolder, as_json: Annotated[bool, typer.Option("--json", help="Print them as a JSON list.")] = False
) -> None:
    """List the saved runs, oldest first."""
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import list_runs
    from aeq_transfer.outputs.terminal.columns import columns

    saved = list_runs(study_folder(study))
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
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import delete_run

    delete_run(study_folder(study), name)
    typer.echo(f"Deleted run '{name}' from {study}")


def export(
    study: StudyFolder,
    name: SavedRun,
    out: Annotated[Path, typer.Option(metavar="FILE", help=_OUT_HELP)],
    crs: Annotated[str | None, typer.Option(metavar="CODE", help="Coordinate system; EPSG:4326 by default.")] = None,
    supernetwork: Annotated[
        bool, typer.Option("--supernetwork", help="Add the arcs, connectors and transfer links that are modelled.")
    ] = False,
) -> None:
    """Write a saved run as files for a GIS or a spreadsheet."""
    from aeq_transfer.inputs.database import is_project
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.export import check_format, export_run
    from aeq_transfer.outputs.storage import load_run, save_run
    from aeq_transfer.settings import STUDY_FILE

    study = study_folder(study)
    if is_project(out) or (out / STUDY_FILE).is_file():
        if crs or supernetwork:
            raise InputError(f"--crs and --supernetwork are for files, and {out} is a study. Give --out a file's name.")
        typer.echo(f"Saved as run '{name}' in {save_run(load_run(study, name), out, name)}")
        return
    check_format(out)
    run = load_run(study, name)
    for path in export_run(run, out, crs=crs, extra_layers=_supernetwork(study, run) if supernetwork else None):
        typer.echo(f"Exported to {path}")


def run_menu(
    study: StudyFolder, remove: Annotated[bool, typer.Option("--remove", help="Take the entries out again.")] = False
) -> None:
    """Offer evaluate and design in AequilibraE's run menu: project.run, aeq run and QAequilibraE."""
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.run_menu import ENTRIES, add_entries, remove_entries

    study = study_folder(study)
    if remove:
        outcome = "are no longer in" if remove_entries(study) else "were not in"
    else:
        outcome = "are now in" if add_entries(study) else "were already in"
    typer.echo(f"{' and '.join(ENTRIES)} {outcome} the run menu of {study}")


def _supernetwork(folder: Path, run: "Run") -> dict[str, "GeoDataFrame"]:
    """A run does not store it, so it is rebuilt from the study's inputs, with the settings that the run used."""
    from aeq_transfer.inputs.read import read_study
    from aeq_transfer.inputs.study_file import parse_settings
    from aeq_transfer.network.supernetwork import build_supernetwork
    from aeq_transfer.notes import Notes

    notes = Notes()
    # A stored run lists every table, and the mere presence of [sites] would bring in the project's candidates.
    tables = {name: table for name, table in run.record["settings"].items() if name != "sites" or len(run.layers[name])}
    settings = parse_settings(tables, "The run's settings", notes)
    layers = build_supernetwork(read_study(folder, settings, notes), settings, notes).layers()
    return {f"network_{name}": layer for name, layer in layers.items()}


def register(app: typer.Typer) -> None:
    for command in (runs, delete, export, run_menu):
        app.command()(command)
