"""A frontier as gains over no-build, since its totals differ only in their last digits."""

import pandas as pd

from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import measure
from aeq_transfer.schema.modes import MINIMISED, OBJECTIVES
from aeq_transfer.schema.run import Run


def frontier_gains(run: Run) -> pd.DataFrame:
    """The frontier's table, with each objective's gain in place of its total."""
    table, before = run.tables["frontier"], run.summary["baseline"]
    gains = {
        name: (table[name] - before[name]) * (-1 if name in MINIMISED else 1) for name in OBJECTIVES if name in table
    }
    return table.drop(columns="gain").assign(**gains)


def headed_gains(run: Run) -> dict[str, list[float]]:
    """Under its heading, the gain at every point on each objective that was searched for, in the heading's unit."""
    table, measures = frontier_gains(run), {name: measure(name, Shown.of(run)) for name in run.record["objectives"]}
    return {what.titled(what.gain): (table[name] * what.scale).tolist() for name, what in measures.items()}
