"""The `aeq-transfer` command. Its modules import the engine inside their functions, so that `--help` is instant."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from aeq_transfer.cli.display import showing_progress
from aeq_transfer.cli.streams import sturdy_streams
from aeq_transfer.errors import TransferError
from aeq_transfer.version import __version__

GROUPS = ("demo", "init", "run", "design", "analysis", "appraisal", "report", "runs", "qgis")

app = typer.Typer(
    help="Where to build Park-and-Ride and Bike-and-Ride, and how big.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _group in GROUPS:
    if find_spec(f"aeq_transfer.cli.{_group}"):
        import_module(f"aeq_transfer.cli.{_group}").register(app)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"aeq-transfer {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    try:
        with sturdy_streams(), showing_progress():
            app(arguments, prog_name="aeq-transfer")
    except TransferError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
    except MemoryError:
        typer.echo("Error: out of memory. Lower choice.routes, merge zones, or use a larger machine.", err=True)
        sys.exit(TransferError.exit_status)
