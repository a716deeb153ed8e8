"""For each site, the ranges of size in which more spaces do harm, their cause, and the links on which it arises."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.arc_names import arc_name
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.paradox.curve import Curve
from aeq_transfer.design.paradox.measures import SIDE_EFFECT, harm, measures_of, tightened, with_costs_held
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import InputError, listed
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.fields import numbers

INTERVALS = 10
MOST_LINKS = 5
STEP = "Scanning sizes"


class Range(NamedTuple):
    site_id: str
    measure: str
    start: float
    stop: float
    harm: float
    """From `start` to `stop`, in the measure's own unit."""
    worse_than_closed: float
    """The size from which the measure is worse than with the site closed; NaN if that is nowhere in the range."""
    best_capacity: float
    links: str
    is_paradox: bool


@dataclass(frozen=True)
class Findings:
    paradox: pd.DataFrame
    side_effects: pd.DataFrame
    """Both have the fields of `Range`."""
    best_sizes: pd.DataFrame
    """`site_id`, `capacity`, `largest` (the end of the scan), and the best size by each measure."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"paradox": self.paradox, "side_effects": self.side_effects, "best_sizes": self.best_sizes}


@one_thread
def find_paradoxes(problem: Problem, evaluator: Evaluator, design: Outcome, site_ids: Sequence[str] = ()) -> Findings:
    """Scans the named sites; by default the open ones or, if none is open, every candidate."""
    sites, largest = _sites_to_scan(problem, design, site_ids), largest_sizes(problem, design)
    ranges, best = [], []
    for number, site in enumerate(sites):
        site_id, measures = problem.model.sites.ids[site], measures_of(problem.model, site)
        progress.report(STEP, number / len(sites), site_id)
        curve = Curve(tightened(evaluator), design, site)
        curve.survey(largest[site], INTERVALS)
        ranges += ranges_of(problem, curve, measures, finest=1)
        sizes = {"site_id": site_id, "capacity": design.equilibrium.capacity[site], "largest": largest[site]}
        best.append(sizes | {f"best_for_{measure}": _best_size(curve, measure) for measure in measures})
    progress.report(STEP, 1)
    return Findings(table_of(ranges, paradox=True), table_of(ranges, paradox=False), pd.DataFrame(best))


def largest_sizes(problem: Problem, design: Outcome) -> Floats:
    """[N] A site that cannot be enlarged is still scanned to twice its size, to show what enlarging would do."""
    capacity, most = design.equilibrium.capacity, numbers(problem.inputs.sites, "max_capacity")
    return np.where(np.isnan(most), 2 * np.maximum(capacity, problem.today), np.fmax(most, capacity))


def _sites_to_scan(problem: Problem, design: Outcome, site_ids: Sequence[str]) -> list[int]:
    sites = problem.model.sites
    sized = sites.limited & (sites.mode >= 0) & (largest_sizes(problem, design) > 0)
    ids = [sites.ids[site] for site in np.flatnonzero(sized)]
    needs = "A site needs spaces or a max_capacity, and its kind in choice.modes"
    if not ids:
        raise InputError(f"The study has no site whose size could be scanned. {needs}.")
    if unknown := [site for site in site_ids if site not in ids]:
        raise InputError(f"Site {listed(unknown)} cannot be scanned. {needs}; use one of {listed(ids)}.")
    chosen = np.isin(sites.ids, site_ids) if site_ids else sized & (design.equilibrium.capacity > 0)
    return np.flatnonzero(chosen if chosen.any() else sized).tolist()


def table_of(ranges: Iterable[Range], *, paradox: bool) -> pd.DataFrame:
    table = pd.DataFrame([found for found in ranges if found.is_paradox == paradox], columns=Range._fields)
    types = {name: kind for name, kind in Range.__annotations__.items() if name != "is_paradox"}
    return table[list(types)].astype(types)


def ranges_of(problem: Problem, curve: Curve, measures: Sequence[str], finest: float) -> list[Range]:
    if not curve.points:
        return []
    for measure in measures:
        curve.refine(measure, finest)
    return [found for measure in measures for found in _ranges(problem, curve, measure)]


def _ranges(problem: Problem, curve: Curve, measure: str) -> Iterator[Range]:
    sizes, harms = curve.table(measure)
    for first, last in curve.rises(measure):
        total = harms[last] - harms[first]
        small, large = curve.solve(sizes[first]), curve.solve(sizes[last])
        yield Range(
            site_id=problem.model.sites.ids[curve.site],
            measure=measure,
            start=sizes[first],
            stop=sizes[last],
            harm=total,
            worse_than_closed=_crossing(curve, measure, sizes[first : last + 1], harms[first : last + 1]),
            best_capacity=_best_size(curve, measure),
            links=_harmed_links(problem, small.equilibrium, large.equilibrium, measure),
            is_paradox=_harm_with_costs_held(small, large, measure) < SIDE_EFFECT * total,
        )


def _best_size(curve: Curve, measure: str) -> float:
    """Of sizes that are equally good to within the solves' error: that where a rise starts, or else the smallest."""
    if not curve.points:
        return np.nan
    sizes, harms = curve.table(measure)
    best = harms <= harms.min() + curve.precision(measure).error
    turns = [first for first, _ in curve.rises(measure) if best[first] and not best[0]]
    return float(sizes[turns[0] if turns else best.argmax()])


def _crossing(curve: Curve, measure: str, sizes: Floats, harms: Floats) -> float:
    if curve.closed is None or harms[-1] <= curve.closed[measure] + curve.precision(measure).noise:
        return np.nan
    return float(np.round(np.interp(curve.closed[measure], np.maximum.accumulate(harms), sizes)))


def _harm_with_costs_held(small: Outcome, large: Outcome, measure: str) -> float:
    model, start = with_costs_held(small.equilibrium)
    model = model if large.plan is None else model.with_growth(large.plan.growth)
    return harm(solve(model, large.equilibrium.capacity, start), measure) - harm(small.equilibrium, measure)


def _harmed_links(problem: Problem, small: Equilibrium, large: Equilibrium, measure: str) -> str:
    """Those that gain most car-km or, for the other measures, on which travellers lose most time."""
    model, loss = large.model, np.zeros(large.model.resources)
    for layer, leg in model.routed.items():
        arcs = model.slices[layer]
        if measure != "car_distance":
            loss[arcs] = (large.delays - small.delays)[arcs] * large.flows[arcs]
        elif layer == "car":
            loss[arcs] = (large.flows - small.flows)[arcs] * leg.arcs.distance * (leg.arcs.link >= 0)
    worst = (int(arc) for arc in np.argsort(-loss, kind="stable")[: 4 * MOST_LINKS] if loss[arc] > 0.1 * loss.max())
    return ", ".join(list(dict.fromkeys(str(arc_name(problem, arc)) for arc in worst))[:MOST_LINKS])
