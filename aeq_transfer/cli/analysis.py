"""`paradox`, `sweep` and `paper`."""

from pathlib import Path
from typing import Annotated

import typer

import aeq_transfer as at
from aeq_transfer.cli import common, saved

ScannedRun = Annotated[
    str | None,
    typer.Option("--name", metavar="RUN", help="A saved run to scan; with --capacity, the name to save [paradox]."),
]
Sites = Annotated[
    list[str] | None, typer.Option("--site", metavar="SITE", help="Scan this site; by default the open ones, or all.")
]
Vary = Annotated[
    list[str],
    typer.Option(
        metavar="NAME=VALUES",
        help="A site or table.key, with FROM:TO:STEP or VALUE,VALUE. Give one or two. NAME,NAME move together.",
    ),
]
Measure = Annotated[
    str | None, typer.Option(metavar="NAME", help="What to plot: an objective or park_ride_share [design.objective].")
]
Picture = Annotated[
    Path | None,
    typer.Option(metavar="FILE.png", help="The plot, with a CSV beside it [STUDY/transfer_reports/sweep.png]."),
]


def register(app: typer.Typer) -> None:
    for command in (paradox, sweep, paper):
        app.command()(command)


def paradox(
    study: common.StudyFolder,
    name: ScannedRun = None,
    capacity: common.Capacities = None,
    site: Sites = None,
    overrides: common.Overrides = None,
    no_save: common.NoSave = False,
) -> None:
    """Find the sizes at which more spaces make things worse, for today's sites or a design."""
    run, name = None if capacity else name, name or "paradox"
    common.check_outputs(name, no_save, None)
    opened, design = saved.chosen_design(study, run, capacity, overrides)
    result = opened.paradox(design, sites=site or ())
    common.warn([] if run else result.warnings)
    typer.echo(result.text("best_sizes"))
    if not no_save:
        saved.save_with_report(result, name)


def sweep(
    study: common.StudyFolder,
    vary: Vary,
    capacity: common.Capacities = None,
    measure: Measure = None,
    overrides: common.Overrides = None,
    out: Picture = None,
    no_save: common.NoSave = False,
) -> None:
    """Vary a capacity, a pair of capacities or any setting, for a table and a plot."""
    from aeq_transfer.analysis.sweeps.text import sweep_text
    from aeq_transfer.analysis.sweeps.values import parse_vary
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import report_path

    picture = out or (None if no_save else report_path(study_folder(study), "sweep").with_suffix(".png"))
    values, spaces = parse_vary(vary), common.capacities(capacity)
    typer.echo(sweep_text(common.open_study(study, overrides).sweep(values, spaces, measure=measure, plot=picture)))
    if picture:
        typer.echo(f"\nTable: {picture.with_suffix('.csv')}\nPlot: {picture}")


def paper(
    into: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the figures and their tables.")] = Path("paper"),
) -> None:
    """Recompute Table 1 and Figures 3, 4 and 6 of Jiang, Ye and Chen, beside their numbers."""
    typer.echo(at.reproduce_paper(into))
