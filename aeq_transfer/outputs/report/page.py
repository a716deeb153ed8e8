"""Fills the templates. They escape every value, so whatever a site is called stays text."""

from datetime import datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from aeq_transfer.native import gc_paused
from aeq_transfer.outputs.report import analyses, prospects, tables
from aeq_transfer.outputs.report.forecast import forecast_sections
from aeq_transfer.outputs.report.settings_list import settings_list
from aeq_transfer.outputs.view import decision, money, palette, wording
from aeq_transfer.outputs.view.map_layers import map_layers
from aeq_transfer.outputs.view.site_list import in_background, site_list
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.warnings import for_a_committee
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run


def summary_html(run: Run) -> str:
    """The decision and its figures, with no script."""
    return _templates().get_template("summary.html").render(_essentials(run))


def report_html(run: Run) -> str:
    # Bokeh takes most of a second to import, which a notebook's summary should not pay.
    with gc_paused():
        from aeq_transfer.outputs.report.plots import embedded_plots

    layers = map_layers(run)
    created = datetime.fromisoformat(run.record["created"])
    page = {
        "layers": layers,
        "plots": embedded_plots(run, layers),
        "created": f"{created.day} {created:%B %Y}",
        "is_design": decision.is_design(run),
        "goal": wording.measure(decision.objective(run), Shown.of(run)),
        "modes": tables.mode_rows(run),
        "line_table": tables.line_table(run),
        "full_lots": prospects.full_lots_table(site_list(run)),
        "best_stops": prospects.best_stops_table(run),
        "forecast": forecast_sections(run),
        "plain_warnings": list(dict.fromkeys(for_a_committee(n.text) for n in run.notes if n.kind == "warning")),
        "analyses": analyses.analysis_tables(run),
        "settings": settings_list(run.record["settings"]),
    }
    return _templates().get_template("report.html").render(_essentials(run) | page)


def _essentials(run: Run) -> dict[str, Any]:
    sites = site_list(run)
    behind = in_background(run, sites)
    return {
        "run": run,
        "currency": Shown.of(run).currency,
        "study": decision.study_name(run),
        "headline": decision.headline(run),
        "money_sentences": money.money_sentences(run),
        "money_figures": money.money_figures(run),
        "reasons": money.site_reasons(run),
        "sentences": decision.sentences(run),
        "figures": decision.figures(run),
        "compared": decision.no_build(run) is not None,
        "sites": sites,
        "site_table": tables.site_table(run, sites[~behind]),
        "other_sites": tables.site_table(run, sites[behind]),
        "paradoxes": analyses.paradox_warnings(run, sites),
        "notes": {
            kind: [note.text for note in run.notes if note.kind == kind]
            for kind in ("synthetic", "warning", "assumption")
        },
    }


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("aeq_transfer.outputs.report"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    templates.globals.update(palette=palette, LABELS=LABELS)
    templates.filters["plainly"] = for_a_committee
    templates.filters.update(
        number=wording.number, signed=wording.signed, percent=wording.percent, counted=wording.counted
    )
    return templates
