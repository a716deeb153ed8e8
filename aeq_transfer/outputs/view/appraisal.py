"""The appraisal as people read it: in the run's units, and with the ranges of what the design is worth."""

import pandas as pd

from aeq_transfer.outputs.view.money import amount
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.schema.run import Run

_RANGED = {
    "Net present value": ("net_benefit", amount),
    "Benefit-cost ratio": ("benefit_cost_ratio", "{:z.2f}".format),
}


def shown_appraisal(run: Run) -> pd.DataFrame:
    """A row for the expected value follows each figure that has a range."""
    table, ranges = Shown.of(run).appraisal(run.tables["appraisal"]), run.summary.get("ranges", {})
    rows = []
    for row in table.to_dict("records"):
        rows.append(row)
        name, text = _RANGED.get(row["item"], ("", str))
        if found := ranges.get(name):
            basis = f"80% range {text(found['low'])} to {text(found['high'])}, given the doubt about demand"
            rows.append(row | {"item": f"Expected {row['item'].lower()}", "value": found["expected"], "basis": basis})
    return pd.DataFrame(rows, columns=table.columns)
