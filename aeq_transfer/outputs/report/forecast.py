"""The report's account of how far to believe it: counts, the make-up of the benefit, and who gets it."""

import base64
import io
from typing import Any

import pandas as pd

from aeq_transfer.outputs.report.tables import Column, Table
from aeq_transfer.outputs.view.benefit import benefit_parts, benefit_sentence, class_rows
from aeq_transfer.outputs.view.counts import against_counts, counts_sentence, worst_misses
from aeq_transfer.outputs.view.decision import no_build
from aeq_transfer.outputs.view.wording import heading, number, signed, span
from aeq_transfer.schema.run import Run


def forecast_sections(run: Run) -> dict[str, Any]:
    """Each is None where the run has nothing for it."""
    parts, counts = benefit_parts(run), against_counts(run)
    hours = [signed(minutes / 60) for minutes in parts.values()]
    return {
        "parts": Table([Column("Part", list(parts), is_number=False), Column("Hours", hours)]) if parts else None,
        "parts_sentence": benefit_sentence(run),
        "classes": _classes(run),
        "counts_sentence": None if counts is None else counts_sentence(run, counts),
        "counts_picture": None if counts is None else _picture(counts),
        "misses": None if counts is None else _misses(worst_misses(counts)),
    }


def _classes(run: Run) -> Table | None:
    if not (rows := class_rows(run)):
        return None
    columns = [
        Column("Class", [heading(row.name) for row in rows], is_number=False),
        Column("Trips", [number(row.trips, 0) for row in rows]),
        Column("Through sites", [number(row.through_sites, 0) for row in rows]),
    ]
    if no_build(run):
        columns += [
            Column("Change", [signed(row.change, 0) for row in rows]),
            Column("Benefit (hours)", [signed(row.benefit / 60) for row in rows]),
            Column("Minutes a trip", [signed(row.benefit / (row.trips or 1), 2) for row in rows]),
        ]
    return Table(columns)


def _misses(worst: pd.DataFrame) -> Table:
    titles = {"spaces": "Spaces", "count": "Counted", "forecast": "Forecast"}
    columns = [Column(title, [number(value, 0) for value in worst[name]]) for name, title in titles.items()]
    if (worst["high"] > worst["low"]).any():
        columns.append(Column("80% range", list(map(span, worst["low"], worst["high"]))))
    return Table([Column("The worst misses", list(worst["label"]), is_number=False), *columns])


def _picture(counts: pd.DataFrame) -> str:
    from matplotlib.figure import Figure

    from aeq_transfer.outputs.plots.validation import SHAPE, draw_counts

    figure, png = Figure(**SHAPE), io.BytesIO()
    draw_counts(counts, figure.subplots())
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
