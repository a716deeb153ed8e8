"""`settings`: what `transfer.toml` says, and changing it."""

import json
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli import common

Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Write this TOML value into the file.")
]
Removals = Annotated[list[str] | None, typer.Option(metavar="TABLE.KEY", help="Take this out of the file.")]


def settings(
    study: common.StudyFolder, changes: Changes = None, unset: Removals = None, as_json: common.AsJson = False
) -> None:
    """Print the settings, or change some for good. The comments in transfer.toml stay."""
    changed = common.overrides_of(changes) | dict.fromkeys(unset or [])
    values = at.Study.settings(study, changed)
    if as_json:
        typer.echo(json.dumps(values, indent=2))
    elif changed:
        typer.echo(f"Changed {', '.join(changed)} in the transfer.toml of {study}")
    else:
        typer.echo("\n".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()))


def register(app: typer.Typer) -> None:
    app.command()(settings)
