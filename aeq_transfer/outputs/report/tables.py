"""The tables that come from the run itself: sites, modes and transit lines."""

from dataclasses import dataclass, field

import pandas as pd

from aeq_transfer.outputs.view.decision import is_design, no_build, objective
from aeq_transfer.outputs.view.site_list import has_ranges
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import BLANK, heading, measure, number, percent, signed, span
from aeq_transfer.schema.modes import LABELS, MODES
from aeq_transfer.schema.run import Run

_MOST_LINES = 8
_RESIZED = ("expanded", "reduced")


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    is_number: bool = True
    total: str = ""
    note: str = ""
    """Explains the column, under the table."""


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    marks: list[tuple[str, int]] = field(default_factory=list)
    """For a table of sites, the kind of each and its number on the map."""


@dataclass(frozen=True)
class ModeRow:
    label: str
    trips: float
    share: float
    before: float
    minutes: float | None
    bar: float
    """From -1 to 1: the change from no-build, or else the trips, over the largest of any mode."""


def site_table(run: Run, sites: pd.DataFrame) -> Table | None:
    """The sites that are open or that the run closes."""
    sites = sites[sites["is_open"] | (sites["status"] == "closed")]
    if sites.empty:
        return None
    rows = list(sites.itertuples())
    names = [site.label if site.label == site.site_id else f"{site.label} ({site.site_id})" for site in rows]
    works = [
        heading(site.status) + (f" from {number(site.existing_capacity, 0)}" if site.status in _RESIZED else "")
        for site in rows
    ]
    columns = [
        Column("Site", names, is_number=False, total="Total"),
        Column("Kind", [LABELS[site.kind] for site in rows], is_number=False),
        Column("Works", works, is_number=False),
        Column("Spaces", list(sites["spaces"]), total=number(sites["capacity"][sites["kind"] != "kiss_ride"].sum(), 0)),
        Column("Full", [percent(site.occupancy) for site in rows]),
        _summed("People", sites["travellers"], 0),
        _summed(Shown.of(run).of_money("Cost"), sites["cost"], None),
    ]
    if has_ranges(sites):
        note = "is the mean number of vehicles, allowing for the doubt about each site's demand."
        columns[-1:-1] = [
            _summed("Expected use", sites["expected_use"], 0, note),
            Column("80% range", [span(site.use_low, site.use_high) for site in rows]),
        ]
    if "observed_use" in sites and sites["observed_use"].notna().any():
        columns.insert(-1, _summed("Counted today", sites["observed_use"], 0))
    if sites["revenue"].fillna(0).any():
        columns.append(
            _summed(Shown.of(run).of_money("Fees"), sites["revenue"], 0, "are those paid in the period modelled.")
        )
    if (sites["shadow_price"] >= 0.05).any():
        prices = [f"{number(site.shadow_price, 1)} min" if site.shadow_price >= 0.05 else BLANK for site in rows]
        note = "is the extra time that each user would have to lose before demand just fitted: the shadow price."
        columns.append(Column("Pressure", prices, note=note))
    if is_design(run) and sites["marginal_value"].fillna(0).any():
        goal = measure(objective(run), Shown.of(run))
        decimals = 0 if objective(run) == "net_benefit" else 2
        values = [signed(100 * site.marginal_value * goal.scale, decimals) for site in rows]
        note = f"is the change in {goal.titled(goal.label.lower())} at the rate that one more space would bring."
        columns.append(Column("Per 100 more spaces", values, note=note))
    return Table(columns, [(site.kind, site.number) for site in rows])


def mode_rows(run: Run) -> list[ModeRow]:
    baseline = no_build(run)
    trips, before = run.summary["trips"], baseline["trips"] if baseline else {}
    bars = {mode: trips.get(mode, 0) - before.get(mode, 0) for mode in MODES if trips.get(mode) or before.get(mode)}
    longest, total = max(map(abs, bars.values()), default=0) or 1, sum(trips.values()) or 1
    return [
        ModeRow(
            label="Transit, reached on foot" if mode == "transit" else LABELS[mode],
            trips=trips.get(mode, 0),
            share=trips.get(mode, 0) / total,
            before=before.get(mode, 0),
            minutes=run.summary["mean_time"].get(mode) if trips.get(mode) else None,
            bar=bar / longest,
        )
        for mode, bar in bars.items()
    ]


def line_table(run: Run) -> Table | None:
    """The lines whose boardings change most, or else the busiest, each with all its stopping patterns."""
    totals = {"boardings": "sum", "boardings_change": "sum", "peak_load": "max"}
    lines = run.layers["lines"].groupby("line").agg(totals)
    if lines.empty:
        return None
    compared = no_build(run) is not None
    lines = lines.loc[lines["boardings_change" if compared else "boardings"].abs().nlargest(_MOST_LINES).index]
    columns = [
        Column("Line", list(lines.index), is_number=False),
        Column("Boardings", [number(value, 0) for value in lines["boardings"]]),
    ]
    if compared:
        columns.append(Column("Change", [signed(value, 0) for value in lines["boardings_change"]]))
    if lines["peak_load"].notna().any():
        note = "is riders over capacity on the line's fullest stretch. Above 100%, its vehicles could not carry them."
        columns.append(Column("Peak load", [percent(load) for load in lines["peak_load"]], note=note))
    return Table(columns)


def _summed(title: str, values: pd.Series, decimals: int | None, note: str = "") -> Column:
    return Column(title, [number(value, decimals) for value in values], total=number(values.sum(), decimals), note=note)
