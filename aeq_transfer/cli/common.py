"""Options and steps that several commands share."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import aeq_transfer as at
from aeq_transfer.errors import InputError, TransferWarning
from aeq_transfer.native import gc_paused

if TYPE_CHECKING:
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study

StudyFolder = Annotated[Path, typer.Argument(metavar="STUDY", help="An AequilibraE project or plain study folder.")]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override a setting with a TOML value.")
]
Capacities = Annotated[
    list[str] | None, typer.Option("--capacity", metavar="SITE=SPACES", help="A site's size. Others stay as today.")
]
Fees = Annotated[
    list[str] | None,
    typer.Option("--fee", metavar="SITE=MONEY", help="A site's fee for each vehicle, in place of its own."),
]
Opportunities = Annotated[bool, typer.Option("--opportunities", help="Also value a new site at every stop.")]
RunName = Annotated[str, typer.Option("--name", metavar="RUN", help="Name to save under; replaces a run of that name.")]
NoSave = Annotated[bool, typer.Option("--no-save", help="Write nothing to the study.")]
ExportFile = Annotated[Path | None, typer.Option("--export", metavar="FILE.gpkg", help="Also write the layers here.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


def overrides_of(options: list[str] | None) -> dict[str, Any]:
    from aeq_transfer.inputs.toml_text import parse_override

    return dict(map(parse_override, options or []))


def open_study(folder: Path, options: list[str] | None) -> "Study":
    return at.Study.open(folder, settings=overrides_of(options))


def capacities(options: list[str] | None) -> dict[str, float]:
    return _by_site(options, "--capacity", "SITE=SPACES, as in --capacity north=200")


def fees(options: list[str] | None) -> dict[str, float]:
    return _by_site(options, "--fee", "SITE=MONEY, as in --fee north=2.5")


def _by_site(options: list[str] | None, flag: str, form: str) -> dict[str, float]:
    values = {}
    for option in options or []:
        site, _, value = option.rpartition("=")
        if site.strip() in values:
            raise InputError(f"{flag} gives site {site.strip()} twice. Keep one.")
        try:
            values[site.strip()] = float(value)
        except ValueError:
            site = ""
        if not site:
            raise InputError(f"{flag} {option}: write {form}.")
    return values


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        typer.echo(f"Warning: {text}", err=True)


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Prints each `TransferWarning` of the public calls as a plain sentence."""
    with warnings.catch_warnings(action="always", category=TransferWarning):
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if issubclass(category, TransferWarning):
                warn([str(message)])
            else:
                show_other(message, category, *where)

        warnings.showwarning = show  # type: ignore[assignment]
        yield


@gc_paused()
def check_outputs(name: str, no_save: bool, export: Path | None) -> None:
    """Refuse a bad name or format now, and not after a long search."""
    from aeq_transfer.outputs.export import check_format
    from aeq_transfer.outputs.storage import check_name

    if not no_save:
        check_name(name)
    if export is not None:
        check_format(export)


def deliver(result: "Result", name: str, no_save: bool, export: Path | None, as_json: bool, report: bool) -> None:
    """Print a result, then write it, so that the figures are seen even if a write fails."""
    warn(result.warnings)
    typer.echo(json.dumps(result.summary, indent=2, allow_nan=False) if as_json else result)
    if not no_save:
        typer.echo(f"Saved as run '{name}' in {result.save(name)}", err=as_json)
    if export is not None:
        typer.echo(f"Exported to {', '.join(map(str, result.export(export)))}", err=as_json)
    if report and not no_save:
        typer.echo(f"Report: {result.report()}", err=as_json)
