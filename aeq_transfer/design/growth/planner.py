"""Successive linear programming (Yang, Bell and Meng, 2000): solve, linearise, step within a trust region, repeat."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Bools, Floats, one_thread
from aeq_transfer.design.growth.limits import WINDOW, Limits
from aeq_transfer.design.growth.program import Step, TrustRegion, best_step
from aeq_transfer.design.growth.rows import Row, Rows, make_row, matrix_of, worst_broken
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError

MOST_STEPS = 200
LEAST_GAIN = 1e-6
"""Growth is at its best when a step promises less than this share more."""

STALE = 0.02
QUICK_STEPS = 5
"""A row serves until that share of the growth has moved. But a search that lasts longer is following a curved limit,
and old rows would lead it round in circles."""

ROW_TOLERANCE = 3e-3
"""Rows only steer. Whether a limit holds is always read from an equilibrium."""

LOOSE, TIGHT = 1e-4, 1e-7
"""Gaps of the first equilibria and of the last. The gap is a mean over arcs, and each arc must be within `WINDOW`."""


@dataclass(frozen=True)
class Plan:
    """The best growth of one design, and the last linear program's account of why it is no larger."""

    growth: Floats
    """[Z]"""
    worth: Floats
    """[Z] The share of a zone's new trips that can reach a destination."""
    between: Bools
    """[Z] Zones that use some of their headroom, but not all."""
    limits: Limits
    rows: Rows
    binding: list[int]
    """Resources whose limit has a price."""
    base: Start
    """The design's equilibrium with no growth."""


@one_thread
def plan_growth(base: Equilibrium, limits: Limits, near: tuple[Plan, Start] | None) -> tuple[Equilibrium, Plan]:
    """`base` is the design's equilibrium with no growth. `near` is the answer for a similar design."""
    planner = _Planner(base, limits)
    if near is not None:
        plan, start = near
        planner.rows = {key: Row(row.slopes) for key, row in plan.rows.items() if np.isfinite(limits.most[key])}
        planner.move_to(plan.growth, start, LOOSE)
    return planner.run()


class _Planner:
    def __init__(self, base: Equilibrium, limits: Limits) -> None:
        self.base, self.limits, self.tight = base, limits, min(base.model.tolerance, TIGHT)
        self.worth = sum(
            (part.segment.growth_share * np.isfinite(part.logsum) for part in base.loading.segments),
            np.zeros(base.model.zones),
        )
        self.headroom = base.model.demand.headroom * (self.worth > 0)
        self.growth, self.equilibrium = np.zeros_like(self.headroom), base
        self.region = TrustRegion(self.headroom)
        self.rows: Rows = {}

    def move_to(self, growth: Floats, start: Start, tolerance: float) -> None:
        self.growth = np.clip(growth, 0, self.headroom)
        self.equilibrium = solve(self.base.model.with_growth(self.growth), self.base.capacity, start, tolerance)

    def run(self) -> tuple[Equilibrium, Plan]:
        for number in range(MOST_STEPS):
            step, flow_change = self.step(STALE if number < QUICK_STEPS else 0)
            excess = self.limits.excess(self.equilibrium.flows).max()
            total = max(self.worth @ self.growth, 1e-3 * self.headroom.sum(), 1e-9)
            gain = self.worth @ step.change / total
            if excess <= WINDOW and gain <= LEAST_GAIN and self.equilibrium.gap <= self.tight:
                return self.equilibrium, self.plan(step)
            self.region.learn(step.change)
            start = self.equilibrium.start
            tolerance = np.clip(LOOSE * (np.abs(step.change).sum() / total) ** 2, self.tight, LOOSE)
            predicted = Start(np.maximum(start.flows + flow_change, 0), start.prices)
            self.move_to(self.growth + step.change, predicted, float(tolerance))
        state = (
            f"a limit was still exceeded by {excess:.3%}" if excess > WINDOW else f"it still gained {gain:.3%} a step"
        )
        raise ConvergenceError(
            f"Planned growth did not settle in {MOST_STEPS} steps: {state}. "
            "Raise design.load_margin, or lower choice.route_scale."
        )

    def step(self, stale: float) -> tuple[Step, Floats]:
        """The best step that breaks no limit to first order, and the change in flows that it should bring."""
        sensitivity, flows = Sensitivity(self.equilibrium, ROW_TOLERANCE), self.equilibrium.flows
        slack, bounds = -self.limits.excess(flows), self.region.bounds(self.growth)
        while True:
            known = list(self.rows)
            matrix = matrix_of(self.rows, len(self.growth)) / self.limits.most[known, None]
            step = best_step(self.worth, matrix, slack[known], *bounds)
            if not (needed := [key for key in self.priced(step) if self.rows[key].is_stale(self.growth, stale)]):
                change = sensitivity.response(growth=step.change)
                if not (needed := worst_broken(self.limits, flows, change, self.rows)):
                    return step, change
            self.rows |= {key: make_row(sensitivity, key, self.growth) for key in needed}

    def priced(self, step: Step) -> list[int]:
        return [key for key, price in zip(self.rows, step.prices, strict=True) if price > 0]

    def plan(self, step: Step) -> Plan:
        used = np.divide(
            self.growth + step.change, self.headroom, out=np.zeros_like(self.growth), where=self.headroom > 0
        )
        between = (used > 1e-9) & (used < 1 - 1e-9)
        return Plan(self.growth, self.worth, between, self.limits, self.rows, self.priced(step), self.base.start)
