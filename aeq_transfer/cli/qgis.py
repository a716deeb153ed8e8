"""`qgis-plugin`: puts the plugin into QGIS. `what-if`: the engine of its panel."""

from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at

_WHERE = "It is then in the Plugins menu and the Processing Toolbox."


def qgis_plugin(
    zip_file: Annotated[
        Path | None, typer.Option("--zip", metavar="FILE", help="Write a zip for QGIS's plugin manager instead.")
    ] = None,
    share: Annotated[
        bool, typer.Option("--share", help="With --zip: for other people, so without this Python.")
    ] = False,
) -> None:
    """Install the QGIS plugin, set to run the engine in this Python."""
    if zip_file or share:
        at.install_qgis_plugin(zip_file, share=share)
        typer.echo(f"Wrote {zip_file}")
        typer.echo(f"In QGIS, open it from Plugins > Manage and Install Plugins > Install from ZIP. {_WHERE}")
        return
    for folder in at.install_qgis_plugin():
        typer.echo(f"Installed in {folder}")
    typer.echo(f"Restart QGIS and tick AequilibraE Transfer under Plugins > Manage and Install Plugins. {_WHERE}")


def what_if(study: Path) -> None:
    """Answer the what-if panel, over standard input and output."""
    from aeq_transfer.what_if.server import serve

    serve(study.absolute())


def register(app: typer.Typer) -> None:
    app.command("qgis-plugin")(qgis_plugin)
    app.command("what-if", hidden=True)(what_if)
