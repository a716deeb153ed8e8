"""`qgis-plugin`: puts the plugin into QGIS."""

from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at

_WHERE = "Its algorithms are then in the Processing Toolbox."


def qgis_plugin(
    zip_file: Annotated[
        Path | None, typer.Option("--zip", metavar="FILE", help="Write a zip for QGIS's plugin manager instead.")
    ] = None,
) -> None:
    """Install the QGIS plugin, set to run the engine in this Python."""
    if zip_file:
        at.install_qgis_plugin(zip_file)
        typer.echo(f"Wrote {zip_file}")
        typer.echo(f"In QGIS, open it from Plugins > Manage and Install Plugins > Install from ZIP. {_WHERE}")
        return
    for folder in at.install_qgis_plugin():
        typer.echo(f"Installed in {folder}")
    typer.echo(f"Restart QGIS and tick AequilibraE Transfer under Plugins > Manage and Install Plugins. {_WHERE}")


def register(app: typer.Typer) -> None:
    app.command("qgis-plugin")(qgis_plugin)
