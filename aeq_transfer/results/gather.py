"""Gathers a whole run."""

from copy import deepcopy
from datetime import UTC, datetime
from typing import Any

from aeq_transfer.arrays import one_thread
from aeq_transfer.design.evaluator import Outcome, limits_table, warn_of_growth
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.results.benefit import benefit_parts
from aeq_transfer.results.links import arc_flows, lines_layer, links_layer, warn_of_full_lines
from aeq_transfer.results.ranges import gain_ranges
from aeq_transfer.results.sites import catchments_layer, sites_layer
from aeq_transfer.results.summary import (
    note_source_of_ranges,
    summarise,
    warn_of_lost_trips,
    warn_of_misleading_figures,
)
from aeq_transfer.results.zones import matrices, zones_layer
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings
from aeq_transfer.version import __version__


@one_thread
def make_run(problem: Problem, outcome: Outcome, no_build: Outcome, settings: Settings, **record: Any) -> Run:
    """`record` says how it was made: `command`, and `seed` for a search."""
    after, before = outcome.equilibrium, no_build.equilibrium
    summary = summarise(problem, after)
    baseline = deepcopy(summary) if before is after else summarise(problem, before)
    summary["user_benefit_parts"] = benefit_parts(problem, after, before, summary["user_benefit"])
    summary |= {"ranges": ranges} if (ranges := gain_ranges(outcome, before)) else {}
    notes = Notes(list(problem.notes.items))
    note_source_of_ranges(problem, notes)
    warn_of_lost_trips(after, notes)
    warn_of_growth(problem, outcome, notes)
    warn_of_misleading_figures(problem, summary, baseline, notes)
    flows = arc_flows(problem, after)
    flows_before = flows if before is after else arc_flows(problem, before)
    lines = lines_layer(problem, flows, flows_before)
    warn_of_full_lines(lines, settings, notes)
    objective = outcome.measurable(settings.design.objective)
    marginal_value = outcome.capacity_gradient(objective) if after.capacity.any() else after.capacity
    inputs, limits = problem.inputs, limits_table(problem, outcome)
    return Run(
        summary=summary | {"baseline": baseline},
        record={
            "study": inputs.folder.resolve().name if inputs.folder else "study",
            "settings": settings.model_dump(mode="json"),
            "seed": None,
            "version": __version__,
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "osm": "osm_id" in inputs.links,
        }
        | record,
        notes=notes.items,
        layers={
            "sites": sites_layer(problem, after, marginal_value),
            "links": links_layer(problem, flows, flows_before),
            "zones": zones_layer(problem, after),
            "catchments": catchments_layer(problem, after),
            "lines": lines,
            "joins": problem.network.joins(),
        },
        matrices=matrices(problem, after),
        tables={} if limits is None else {"limits": limits},
    )
