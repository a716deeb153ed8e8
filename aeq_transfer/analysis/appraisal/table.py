"""What a design changes against no-build, and what that is worth. `design/money.py` says what is counted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer.design.money import LIFE, annuity, minute_values, revenue
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.problem.build import Problem
from aeq_transfer.results.ranges import PERIOD_BENEFIT
from aeq_transfer.schema.modes import SITE_KINDS, TRANSIT_MODES
from aeq_transfer.schema.run import Run

Row = tuple[str, float, str, str]
"""Item, value, unit and basis."""

LEFT_OUT = "Left out"
FEWEST_RIDERS = 0.01
"""A smaller gain is the solver's noise, and a cost divided by it would mean nothing."""

_SHIFTS = {"car": "car", "transit": "transit", "bike": "bike", "walk": "walking"}
_REVENUES = {"fees": "site fee", "fares": "fare", "tolls": "toll", "parking": "parking charge"}


def add_appraisal(run: Run, problem: Problem, after: Equilibrium, before: Equilibrium) -> None:
    """Complete a fresh run. With its revenues in the summary, it can be appraised again without being solved."""
    run.summary["revenue"] = revenue(problem, after)
    run.summary["baseline"]["revenue"] = dict(run.summary["revenue"]) if before is after else revenue(problem, before)
    if len(after.loading.classes) > 1 and problem.settings.costs.value_of_time:
        run.summary["user_benefit_value"] = float(minute_values(after) @ after.benefit_by_class().sum(1))
    set_appraisal(run)


def set_appraisal(run: Run) -> None:
    """The table, and the summary's `net_benefit` if the run's settings have the values that it needs."""
    run.tables["appraisal"] = table = appraise(run)
    if _stated(run).has("value_of_time", *LIFE):
        run.summary["net_benefit"] = float(table["value"][table["item"] == "Net present value"].sum())
        run.summary["baseline"]["net_benefit"] = 0.0
        _set_ranges(run, dict(zip(table["item"], table["value"], strict=True)))


def _set_ranges(run: Run, values: Mapping[str, float]) -> None:
    """Present benefits are those of one period times a factor, and costs are taken as known."""
    ranges, stated = run.summary.get("ranges", {}), _stated(run)
    if (period := ranges.get(PERIOD_BENEFIT)) is None or "Present costs" not in values:
        return
    periods, costs = annuity(stated.values) * stated["periods_per_year"], values["Present costs"]
    # With another value of time or of carbon than it was solved with, the range is scaled as the benefits are.
    factor = values["Present benefits"] / period["modelled"] if abs(period["modelled"]) > 1e-3 else periods
    ranges["net_benefit"] = {end: factor * value - costs for end, value in period.items()}
    if costs > 0:
        ranges["benefit_cost_ratio"] = {end: factor * value / costs for end, value in period.items()}


def forget_site_values(run: Run) -> None:
    """What single sites are worth takes the model to work out, so it cannot follow a change of values."""
    sites = run.layers["sites"]
    if "net_benefit" in sites:
        blank = dict.fromkeys(("net_benefit", "chance_of_paying", "fee_gain", "spaces_gain"), np.nan)
        run.layers["sites"] = sites.assign(**blank, gain=sites["gain"].where(sites["net_benefit"].isna()), better="")
    for figures in run.summary["sites"].values():
        for name in ("net_benefit", "chance_of_paying", "better"):
            figures.pop(name, None)
    run.summary.pop("unspent", None)


def _stated(run: Run) -> "_Stated":
    settings = run.record["settings"]
    return _Stated(settings["appraisal"] | {"value_of_time": settings["costs"]["value_of_time"]})


def appraise(run: Run) -> pd.DataFrame:
    """By the values in the run's own settings. It is empty if the run is no-build."""
    stated = _stated(run)
    rows: list[Row] = []
    if run.summary["sites"] != run.summary["baseline"]["sites"]:
        change = _Change(run.summary)
        rows = [*_trips(change), *_driving(change, stated), *_money(change, stated), *_worth(change, stated)]
        rows += [(LEFT_OUT, np.nan, "", text) for text in stated.wanting]
    table = pd.DataFrame(rows, columns=["item", "value", "unit", "basis"])
    return table.astype({"item": "str", "value": float, "unit": "str", "basis": "str"})


@dataclass(frozen=True)
class _Change:
    summary: Mapping[str, Any]

    def __getitem__(self, figure: str) -> float:
        return float(self.summary[figure] - self.summary["baseline"][figure])

    def of(self, figure: str, *parts: str) -> float:
        after, before = self.summary[figure], self.summary["baseline"][figure]
        return float(sum(after.get(part, 0) - before.get(part, 0) for part in parts))


@dataclass
class _Stated:
    """The values that the study states, and a sentence for each item that had to do without."""

    values: Mapping[str, Any]
    wanting: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> float:
        return float(self.values[name])

    def has(self, *names: str) -> bool:
        return all(self.values.get(name) is not None for name in names)

    def allow(self, item: str, *names: str) -> bool:
        missing = [f"{'costs' if n == 'value_of_time' else 'appraisal'}.{n}" for n in names if not self.has(n)]
        if missing:
            self.wanting.append(f"{item}: set {', '.join(missing)}.")
        return not missing


def _trips(change: _Change) -> Iterator[Row]:
    unit = "trips a period"
    yield "Change in trips through sites", change.of("trips", *SITE_KINDS), unit, "The net shifts plus the new trips"
    for mode, name in _SHIFTS.items():
        if mode in change.summary["trips"]:
            yield f"Net shift from {name}", 0 - change.of("trips", mode), unit, "Estimated by the fall in its trips"
    yield "New trips", change["new_trips"], unit, "By any mode, beyond those of no-build"
    if abs(change["unserved"]) > 1e-6:
        yield "Trips that gain a path", -change["unserved"], unit, "Of the existing and given trips; not valued"
    yield "New transit riders", change.of("trips", *TRANSIT_MODES), unit, "Transit trips, those through sites included"


def _tonnes(change: _Change, stated: _Stated) -> float:
    return change["car_distance"] * stated["co2_per_km"] / 1000


def _driving(change: _Change, stated: _Stated) -> Iterator[Row]:
    yield "Change in car distance", change["car_distance"], "vehicle-km a period", "Drives to sites included"
    if stated.allow("Change in CO2", "co2_per_km"):
        yield "Change in CO2", 1000 * _tonnes(change, stated), "kg a period", f"{stated['co2_per_km']:g} kg a km"
    if stated.allow("Value of CO2 saved", "co2_per_km", "co2_price"):
        yield "Value of CO2 saved", _carbon(change, stated), "money a period", f"{stated['co2_price']:g} a tonne"


def _carbon(change: _Change, stated: _Stated) -> float:
    return 0 - _tonnes(change, stated) * stated["co2_price"] if stated.has("co2_per_km", "co2_price") else 0.0


def _users(change: _Change, stated: _Stated) -> float:
    return float(change.summary.get("user_benefit_value", change["user_benefit"] / 60 * stated["value_of_time"]))


def _money(change: _Change, stated: _Stated) -> Iterator[Row]:
    hours, unit = change["user_benefit"] / 60, "money a period"
    yield "User benefit", hours, "person-hours a period", "Logsum gain, net of money paid and shadow prices"
    if stated.allow("Value of user benefit", "value_of_time"):
        rate = (
            "Each class's value of time"
            if "user_benefit_value" in change.summary
            else f"{stated['value_of_time']:g} an hour"
        )
        yield "Value of user benefit", _users(change, stated), unit, rate
    for source, name in _REVENUES.items():
        if source == "fees" or change.of("revenue", source):
            yield f"Change in {name} revenue", change.of("revenue", source), unit, "Offsets what travellers pay"


def _worth(change: _Change, stated: _Stated) -> Iterator[Row]:
    building, riders = change.summary["cost"], change.of("trips", *TRANSIT_MODES)
    yield "Building cost", building, "money", "Spent at the start"
    if riders < FEWEST_RIDERS:
        stated.wanting.append("Cost per new transit rider: the design gains no riders.")
    else:
        yield "Cost per new transit rider", building / riders, "money", "Building cost over new riders in one period"
    if not stated.allow("Benefit-cost ratio", "value_of_time", *LIFE):
        return
    periods = annuity(stated.values) * stated["periods_per_year"]
    costs = building * (1 + annuity(stated.values) * stated["upkeep"])
    benefits = periods * (_users(change, stated) + change.of("revenue", *_REVENUES) + _carbon(change, stated))
    counted = "User benefit, revenue and CO2" if stated.has("co2_per_km", "co2_price") else "User benefit and revenue"
    life = f"{stated['years']:g} years at {100 * stated['discount_rate']:g}%"
    yield "Present benefits", benefits, "money", f"{counted}, {stated['periods_per_year']:g} periods a year"
    yield "Present costs", costs, "money", f"Building, and upkeep of {100 * stated['upkeep']:g}% a year"
    yield "Net present value", benefits - costs, "money", f"Over {life}"
    if riders >= FEWEST_RIDERS:
        yield "Cost per new transit trip", costs / (periods * riders), "money", "Present costs over discounted trips"
    if costs > 0:
        yield "Benefit-cost ratio", benefits / costs, "", "Present benefits over present costs"
    else:
        stated.wanting.append("Benefit-cost ratio: the design costs nothing. Give its sites a fixed_cost or unit_cost.")
