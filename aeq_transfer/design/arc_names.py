"""What a planner calls the arcs among a model's resources."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.network.legs import LAYERS
from aeq_transfer.network.timetable import TimetableLeg
from aeq_transfer.problem.build import Problem


@dataclass(frozen=True)
class ArcName:
    kind: str
    """`road`, `transit_link` or `line`."""
    id: str
    """A `link_id`, or a line's `pattern_id`."""
    where: str
    """`ab` or `ba`, or the stops of a line's hop."""

    def __str__(self) -> str:
        return f"pattern {self.id}" if self.kind == "line" else self.id


def arc_name(problem: Problem, resource: int) -> ArcName:
    """Of a congestible arc."""
    layer, part = next(item for item in problem.model.slices.items() if item[1].start <= resource < item[1].stop)
    leg, arc = problem.network.legs[layer], resource - part.start
    if isinstance(leg, TimetableLeg):
        hop = leg.layout.service.hops.iloc[int(np.searchsorted(leg.layout.numbers["ride"], arc))]
        return ArcName("line", str(hop["pattern_id"]), f"stop {hop['from_stop']} to {hop['to_stop']}")
    kind = "road" if LAYERS[leg.arcs.layer[arc]] == "car" else "transit_link"
    link = problem.inputs.links["link_id"].iloc[leg.arcs.link[arc]]
    return ArcName(kind, str(link), "ab" if leg.arcs.forward[arc] else "ba")
