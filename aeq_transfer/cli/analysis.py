"""`paradox`, `sweep` and `paper`."""

from pathlib import Path
from typing import Annotated

import typer

from aeq_transfer.cli import common
from aeq_transfer.errors import InputError, listed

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
    from aeq_transfer.analysis.appraisal_saved import capacities_of_run, refuse_changed_inputs, settings_of
    from aeq_transfer.analysis.sweep_text import findings_text
    from aeq_transfer.design.capacities import capacities_of
    from aeq_transfer.design.paradox import find_paradoxes
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import load_run, report_path
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study

    folder, is_saved, name = study_folder(study), bool(name and not capacity), name or "paradox"
    common.check_outputs(name, no_save, None)
    if not is_saved:
        spaces, opened = common.capacities(capacity), common.open_study(folder, overrides)
        result = opened.evaluate(spaces)
    elif overrides:
        raise InputError(f"A saved run keeps its own settings. To use --set {listed(overrides)}, also give --capacity.")
    else:
        result = Result(run := load_run(folder, name), folder)
        spaces, opened = capacities_of_run(run), Study.open(folder, settings=settings_of(run))
        refuse_changed_inputs(run, opened.evaluate(spaces)._run, name)
    problem, evaluator = opened._problem, opened._prepared[0]
    findings = find_paradoxes(problem, evaluator, evaluator(capacities_of(problem.inputs.sites, spaces)), site or ())
    result.tables.update(findings.tables)
    common.warn([] if is_saved else result.warnings)
    typer.echo(findings_text(findings))
    if not no_save:
        typer.echo(f"\nSaved as run '{name}' in {result.save(name)}")
        typer.echo(f"Report: {result.report(report_path(folder, name))}")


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
    from aeq_transfer.analysis import sweep_plot
    from aeq_transfer.analysis.sweep import check_sweep, sweep, write_table
    from aeq_transfer.analysis.sweep_text import sweep_text
    from aeq_transfer.analysis.sweep_values import parse_vary
    from aeq_transfer.inputs.read import study_folder
    from aeq_transfer.outputs.storage import report_path

    picture = out or report_path(study_folder(study), "sweep").with_suffix(".png")
    sweep_plot.check_picture(picture)
    values, spaces, opened = parse_vary(vary), common.capacities(capacity), common.open_study(study, overrides)
    check_sweep(opened._outline, values, spaces, measure)
    swept = sweep(opened._problem, values, spaces, measure)
    common.warn(swept.warnings)
    typer.echo(sweep_text(swept))
    if out or not no_save:
        figure, (ax,) = sweep_plot.new_figure()
        sweep_plot.plot_sweep(swept, ax)
        write_table(swept.table, picture.with_suffix(".csv"))
        sweep_plot.save_figure(figure, picture)
        typer.echo(f"\nTable: {picture.with_suffix('.csv')}\nPlot: {picture}")


def paper(
    into: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the figures and their tables.")] = Path("paper"),
) -> None:
    """Recompute Table 1 and Figures 3, 4 and 6 of Jiang, Ye and Chen, beside their numbers."""
    from aeq_transfer.analysis.paper import run_experiments
    from aeq_transfer.analysis.paper_figures import write_figures
    from aeq_transfer.analysis.paper_tables import paper_text

    experiments = run_experiments()
    typer.echo(paper_text(experiments))
    typer.echo(f"\nWrote {', '.join(path.name for path in write_figures(experiments, into))} in {into}")
