"""The tables of what might be done next: at the lots that fill, and at the best stops."""

import pandas as pd

from aeq_transfer.outputs.report.tables import Column, Table
from aeq_transfer.outputs.view.decision import objective
from aeq_transfer.outputs.view.money import amount
from aeq_transfer.outputs.view.opportunities import best_stops
from aeq_transfer.outputs.view.site_list import changes
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import BLANK, measure, number
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

_BETTER = {"fee": "A fee", "spaces": "More spaces", "neither": "Neither"}
_MOST_UNCHANGED = 15


def _amounts(values: pd.Series) -> list[str]:
    return [BLANK if pd.isna(value) else amount(value) for value in values]


def full_lots_table(sites: pd.DataFrame) -> Table | None:
    if "fills_at" not in sites:
        return None
    sites = sites.assign(fills_at=sites["fills_at"].fillna(""))
    if (sites := sites[(sites["fills_at"] != "") | sites["clearing_fee"].notna()]).empty:
        return None
    unchanged = sites[~changes(sites)].sort_values("clearing_fee", ascending=False)
    left_out = unchanged.index[_MOST_UNCHANGED:]
    sites = sites.drop(left_out)
    others = f"leaves out {len(left_out):,} more with less excess demand, which the run's sites layer has."
    clears = "is the fee at which the lot would just fill, so that nobody is turned away."
    columns = [
        Column("Site", list(sites["label"]), is_number=False, note=others if len(left_out) else ""),
        Column("Spaces", list(sites["spaces"])),
        Column("Fills at", [time or BLANK for time in sites["fills_at"]]),
        Column("Fee that clears", [number(fee, 2) for fee in sites["clearing_fee"]], note=clears),
        Column("Gain from a fee", _amounts(sites["fee_gain"]), note="is its takings over the appraisal's years."),
        Column("Gain from spaces", _amounts(sites["spaces_gain"]), note="is the net benefit of the best enlargement."),
        Column("Better", [_BETTER.get(better, BLANK) for better in sites["better"]], is_number=False),
    ]
    marks = list(zip(sites["kind"], sites["number"], strict=True))
    return Table([column for column in columns if set(column.cells) != {BLANK}], marks)


def best_stops_table(run: Run) -> Table | None:
    if "opportunities" not in run.layers or (stops := best_stops(run.layers["opportunities"])).empty:
        return None
    columns = [
        Column("Stop", [f"{stop.name} ({stop.stop_id})" for stop in stops.itertuples()], is_number=False),
        Column("Kind", [LABELS[kind] for kind in stops["kind"]], is_number=False),
        Column("Spaces", [number(value, 0) for value in stops["capacity"]]),
        Column("Demand", [number(value, 0) for value in stops["demand"]], note="is the spaces that people would take."),
        Column("Cost", _amounts(stops["cost"])),
    ]
    if stops["net_benefit"].notna().any():
        ratios = Column("Benefit-cost ratio", [number(value, 2) for value in stops["gain_per_money"]])
        return Table([*columns, Column("Net benefit", _amounts(stops["net_benefit"])), ratios])
    what = measure("user_benefit" if objective(run) == "net_benefit" else objective(run), Shown.of(run))
    return Table([*columns, Column(what.titled(what.gain), [number(v * what.scale) for v in stops["expected_gain"]])])
