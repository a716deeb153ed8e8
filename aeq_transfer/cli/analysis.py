"""`paradox`, `sweep` and `paper`."""

from pathlib import Path
from typing import Annotated

import typer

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
    from aeq_transfer.analysis.sweeps.text import findings_text
    from aeq_transfer.inputs.read import study_folder

    folder, is_saved, name = study_folder(study), bool(name and not capacity), name or "paradox"
    common.check_outputs(name, no_save, None)
    opened, result = (
        saved.reopened(folder, name, overrides) if is_saved else saved.evaluated(folder, capacity, overrides)
    )
    findings = opened._paradoxes(result, site or ())
    result.tables.update(findings.tables)
    common.warn([] if is_saved else result.warnings)
    typer.echo(findings_text(findings))
    if not no_save:
        saved.save_with_report(result, folder, name)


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
    from aeq_transfer.analysis.sweeps.grid import check_sweep, sweep, write_table
    from aeq_transfer.analysis.sweeps.plot import new_figure, plot_sweep
    from aeq_transfer.analysis.sweeps.text import sweep_text
    from aeq_transfer.analysis.sweeps.values import parse_vary
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.plots.pictures import check_picture, save_figure
    from aeq_transfer.outputs.storage import report_path

    picture = out or report_path(study_folder(study), "sweep").with_suffix(".png")
    check_picture(picture)
    values, spaces, opened = parse_vary(vary), common.capacities(capacity), common.open_study(study, overrides)
    check_sweep(opened._outline, values, spaces, measure)
    swept = sweep(opened._problem, values, spaces, measure)
    common.warn(swept.warnings)
    typer.echo(sweep_text(swept))
    if out or not no_save:
        figure, (ax,) = new_figure()
        plot_sweep(swept, ax)
        write_table(swept.table, picture.with_suffix(".csv"))
        save_figure(figure, picture)
        typer.echo(f"\nTable: {picture.with_suffix('.csv')}\nPlot: {picture}")


def paper(
    into: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the figures and their tables.")] = Path("paper"),
) -> None:
    """Recompute Table 1 and Figures 3, 4 and 6 of Jiang, Ye and Chen, beside their numbers."""
    from aeq_transfer.analysis.paper.experiments import run_experiments
    from aeq_transfer.analysis.paper.figures import write_figures
    from aeq_transfer.analysis.paper.tables import paper_text

    experiments = run_experiments()
    typer.echo(paper_text(experiments))
    typer.echo(f"\nWrote {', '.join(path.name for path in write_figures(experiments, into))} in {into}")
