"""The `aeq-transfer` command. Its modules import the engine inside their functions, so that `--help` is instant."""

import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from aeq_transfer.cli.common import showing_warnings
from aeq_transfer.cli.display import showing_progress
from aeq_transfer.cli.streams import sturdy_streams
from aeq_transfer.errors import TransferError
from aeq_transfer.native import claim_process
from aeq_transfer.version import __version__

MODULES = ("demo", "init", "settings", "run", "design", "analysis", "appraisal", "report", "runs", "qgis")
HEADINGS = {
    "From a project to a plan": ("demo", "init", "check", "settings", "design", "evaluate", "report"),
    "Fit the model to counts": ("calibrate", "validate"),
    "Weigh and test a plan": ("compare", "appraise", "frontier", "stress", "sweep", "paradox"),
    "Saved runs": ("runs", "export", "delete"),
}


class _Grouped(TyperGroup):
    """Lists the commands under `HEADINGS`, and any other last."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        left = {name: command for name, command in self.commands.items() if not command.hidden}
        width = max(map(len, left))
        for heading, names in (HEADINGS | {"Other commands": tuple(left)}).items():
            helps = {name: left.pop(name).get_short_help_str(200) for name in names if name in left}
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), text) for name, text in helps.items()])


app = typer.Typer(
    cls=_Grouped,
    help="Where to build Park-and-Ride and Bike-and-Ride, and how big.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in MODULES:
    import_module(f"aeq_transfer.cli.{_module}").register(app)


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
    if arguments is None:
        claim_process()
    try:
        with sturdy_streams(), showing_progress(), showing_warnings():
            app(arguments, prog_name="aeq-transfer")
    except TransferError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
    except MemoryError:
        typer.echo("Error: out of memory. Lower choice.routes, merge zones, or use a larger machine.", err=True)
        sys.exit(TransferError.exit_status)
