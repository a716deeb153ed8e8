"""What a run comes to, in plain words: what to build, what it costs and what changes."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from aeq_transfer.outputs.view.site_list import CHANGED, changes, site_list
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import counted, heading, joined, measure, number, percent, signed
from aeq_transfer.schema.modes import LABELS, SITE_KINDS, TRANSIT_MODES
from aeq_transfer.schema.run import Run

_VERBS = dict(zip(CHANGED, ("build", "expand", "shrink", "close"), strict=True))
_SPACES = {"park_ride": "car space", "bike_ride": "bike space"}
_FULL = 0.995


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str
    is_goal: bool = False


def objective(run: Run) -> str:
    return run.record["settings"]["design"]["objective"]


def study_name(run: Run) -> str:
    """A folder's name such as `porto_alegre` becomes a title. Any other name is the user's own spelling."""
    name = run.record["study"]
    return name.replace("_", " ").title() if name.replace("_", "").isalpha() and name.islower() else name


def is_design(run: Run) -> bool:
    return run.record["command"] in ("design", "demo", "frontier") or "search" in run.tables


def no_build(run: Run) -> dict[str, Any] | None:
    """The summary to compare with, or None if there is none or the run changes no site."""
    return run.summary.get("baseline") if changes(run.layers["sites"]).any() else None


def headline(run: Run) -> str:
    sites = run.layers["sites"]
    works = [
        f"{verb} {_kinds(chosen)}" for status, verb in _VERBS.items() if len(chosen := sites[sites["status"] == status])
    ]
    if fees := int((changes(sites) & (sites["status"] == "existing")).sum()):
        works.append(f"change the fee at {counted(fees, 'site')}")
    if not works:
        return "Build nothing" if is_design(run) else "Travel today, with nothing built"
    plan = ", and ".join(works) if len(works) == 2 else "; ".join(works)
    return heading(plan) if is_design(run) else f"What if we {plan}?"


def sentences(run: Run) -> list[str]:
    sites = site_list(run)
    parts = [_cost(run, sites), _use(run, sites), _effect(run), _basis(run, sites)]
    return [part for part in parts if part]


def figures(run: Run) -> list[Figure]:
    """Changes from no-build where there is one to compare with, and otherwise totals."""
    now, before = run.summary, no_build(run)
    names = ["transit_share", "car_distance", "travel_time"]
    if now["new_trips"] > 0:
        names.insert(0, "new_trips")
    if before is None:
        trips = Figure("Trips", number(sum(now["trips"].values()), 0), "in the period modelled")
        return [trips, *(Figure(measure(name).label, _total(name, now[name], Shown.of(run)), "") for name in names)]
    goal = objective(run) if is_design(run) else None
    shifts = [_change(name, now[name], before[name], name == goal, Shown.of(run)) for name in names]
    benefit = _change("user_benefit", now["user_benefit"], 0, goal == "user_benefit", Shown.of(run))
    ranged = [_with_range(run, *each) for each in zip([*names, "user_benefit"], [*shifts, benefit], strict=True)]
    return sorted(ranged, key=lambda figure: not figure.is_goal)


def _with_range(run: Run, name: str, figure: Figure) -> Figure:
    if (found := run.summary.get("ranges", {}).get(name)) is None:
        return figure
    what = measure(name, Shown.of(run))
    expected, low, high = (signed(float(f"{what.scale * found[end]:.2g}")) for end in ("expected", "low", "high"))
    return replace(figure, value=f"{expected} {what.unit}", detail=f"expected; 80% range {low} to {high}")


def _total(name: str, value: float, shown: Shown) -> str:
    what = measure(name, shown)
    return percent(value, 1) if name == "transit_share" else f"{number(value * what.scale, 0)} {what.unit}"


def _change(name: str, now: float, before: float, is_goal: bool, shown: Shown) -> Figure:
    what = measure(name, shown)
    change = (now - before) * what.scale
    if name == "transit_share":
        value, detail = signed(change, 2), f"from {percent(before, 2)} to {percent(now, 2)}"
    else:
        value = signed(change, 0 if abs(change) >= 10 else 1)
        detail = f"{signed(100 * (now / before - 1), 2)}% on {number(before * what.scale, 0)}" if before else ""
    if name == "user_benefit":
        detail = "time, money and choice"
    return Figure(what.label, f"{value} {what.unit}", detail, is_goal)


def _money(run: Run, amount: float) -> str:
    return Shown.of(run).money(number(amount))


def _kinds(sites: pd.DataFrame) -> str:
    counts = sites["kind"].value_counts()
    return joined([counted(counts[kind], f"{LABELS[kind]} site") for kind in SITE_KINDS if kind in counts])


def _cost(run: Run, sites: pd.DataFrame) -> str:
    if not sites["status"].isin(CHANGED).any():
        return ""
    added = sites["capacity"] - sites["existing_capacity"]
    works = []
    for verb, change in (("adds", added), ("removes", -added)):
        by_kind = change.clip(lower=0).groupby(sites["kind"]).sum()
        if spaces := [counted(by_kind[kind], noun) for kind, noun in _SPACES.items() if by_kind.get(kind)]:
            works.append(f"{verb} {joined(spaces)}")
    cost, budget = run.summary["cost"], run.record["settings"]["design"]["budget"]
    price = f"costs {_money(run, cost)}" if cost else "has no building cost"
    if budget is not None and cost > budget * (1 + 1e-9):
        price += f", which is {_money(run, cost - budget)} over the budget"
    elif budget and cost:
        price += ", the whole budget" if number(cost) == number(budget) else f" of a budget of {_money(run, budget)}"
    return f"This {', '.join(works)}, and {price}." if works else f"This {price}."


def _use(run: Run, sites: pd.DataFrame) -> str:
    in_use = sites[sites["is_open"]]
    if in_use.empty:
        return ""
    people = counted(in_use["travellers"].sum(), "person", "people")
    full = int((in_use["occupancy"] >= _FULL).sum())
    if len(in_use) == 1:
        where, filling = "the one open site", ", which fills up" if full else ""
    else:
        where = f"the {len(in_use)} open sites"
        filling = f", {'all' if full == len(in_use) else full} of which fill{'s' * (full == 1)} up" if full else ""
    start, end = (run.record["settings"]["transit"][key] for key in ("start", "end"))
    when = f"Between {start} and {end}" if start and end else "In the period modelled"
    return f"{when}, {people} would use {where}{filling}."


def _effect(run: Run) -> str:
    if (before := no_build(run)) is None:
        return ""

    def shift(modes: tuple[str, ...]) -> str:
        change = sum(run.summary["trips"].get(mode, 0) - before["trips"].get(mode, 0) for mode in modes)
        return counted(abs(change), f"{'fewer' if change < 0 else 'more'} trip") if round(change) else "no more trips"

    settings = run.record["settings"]
    design = settings["design"]
    if settings["demand"]["growth"] == "planned" and design["rationing"] == "limit" and design["max_load"] is None:
        return (
            "In this study only open sites limit growth, so building nothing seems to allow the most trips. "
            "The changes shown against it are not this plan's effects: compare it with plans that open the same sites."
        )
    return (
        f"Compared with building nothing, that means {shift(TRANSIT_MODES)} using transit, "
        f"and {shift(('car',))} made all the way by car."
    )


def _basis(run: Run, sites: pd.DataFrame) -> str:
    changed = changes(sites).any()
    if sites.empty:
        return "The study has no sites, so this shows only how people travel on the network as it is."
    if not is_design(run):
        if changed:
            return "These sizes were given, not searched for, so a better plan may exist."
        return "No site is built or changed. This is the case against which plans are compared."
    goal, candidates = measure(objective(run)).goal, counted(len(sites), "candidate site")
    if not run.record.get("search", {}).get("finished", True):
        return f"The search for {goal} was stopped early, so a better plan may exist among the {candidates}."
    if changed:
        return f"It is the best plan found for {goal}, from {candidates}."
    budget = run.record["settings"]["design"]["budget"]
    within = "" if budget is None else f" within the budget of {_money(run, budget)}"
    return f"The search aimed for {goal}. From {candidates}, it found no plan{within} that does better than today."
