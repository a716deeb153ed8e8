"""Changes of vehicle at the stops that have rules of their own.

Elsewhere people walk off along the streets to any stop. From a stop with rules they may only go straight to another,
by a way that is listed here, so that no rule can be dodged.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from aeq_transfer.arrays import Ints
from aeq_transfer.network.timetable.layout import Layout, incidence_of
from aeq_transfer.network.timetable.walks import change_walks

Rule = tuple[int, str, float]
"""The stop changed to, the pattern ("" for any) and the minutes."""


@dataclass
class Changes:
    """Arrivals that come under the same rules are one class."""

    ways: sparse.csr_array
    """[ways, arcs] What each way is made of. The first is empty."""
    class_of: Ints
    """[hops] The class of those who alight after each, or -1 if its stop has no rules."""
    classes: int = 0
    plain: list[tuple[int, int, int]] = field(default_factory=list)
    """A class, a stop at which it may board anything, and the way there."""
    selective: list[tuple[int, dict[int, int]]] = field(default_factory=list)
    """A class, and the way to each of the boardings (rows of the service's) that it may take at one stop."""


def find_changes(layout: Layout) -> Changes:
    service, rules = layout.service, layout.service.transfers
    ruled = np.unique(rules["start"][rules["minutes"].notna()])
    if not len(ruled):
        return Changes(sparse.csr_array((1, len(layout.arcs))), np.full(len(service.hops), -1))
    walks, made_of = _walks(layout, ruled)
    timed = incidence_of(len(layout.change_minutes), [layout.numbers["change"]], len(layout.arcs))
    ways = sparse.vstack([sparse.csr_array((1, len(layout.arcs))), made_of, timed], format="csr")
    changes = Changes(ways, np.full(len(service.hops), -1))
    way_of = {minutes: 1 + made_of.shape[0] + n for n, minutes in enumerate(layout.change_minutes)}
    pattern, boardings = service.column("pattern_id"), service.boardings
    leaving, boarded = boardings.groupby("start").indices, pattern[boardings["hop"]]

    def add_class(on_foot: dict[int, int], own: tuple[Rule, ...]) -> int:
        by_stop: dict[int, dict[str, int | None]] = {stop: {"": way} for stop, way in on_foot.items()}
        for stop, to_pattern, minutes in own:
            # A rule for any pattern overrides all the weaker rules before it.
            weaker = by_stop.get(stop, {}) if to_pattern else {}
            by_stop[stop] = weaker | {to_pattern: on_foot.get(stop) if np.isnan(minutes) else way_of.get(minutes)}
        for stop, allowed in sorted(by_stop.items()):
            each = {row: allowed.get(boarded[row], allowed.get("")) for row in leaving.get(stop, ())}
            open_to = {row: way for row, way in each.items() if way is not None}
            if len(open_to) == len(each) and len(set(open_to.values())) == 1:
                changes.plain.append((changes.classes, stop, next(iter(open_to.values()))))
            elif open_to:
                changes.selective.append((changes.classes, open_to))
        changes.classes += 1
        return changes.classes - 1

    arriving, rows = service.hops.groupby("end").indices, rules.groupby("start").indices
    listed = list(rules[["from_pattern", "end", "to_pattern", "minutes"]].itertuples(index=False, name=None))
    for stop in ruled:
        classes: dict[str, int] = {}
        for hop in arriving.get(stop, ()):
            own = tuple(listed[row][1:] for row in rows[stop] if listed[row][0] in ("", pattern[hop]))
            if (key := repr(own)) not in classes:
                classes[key] = add_class(walks[stop], own)
            changes.class_of[hop] = classes[key]
    return changes


def _walks(layout: Layout, stops: Ints) -> tuple[dict[int, dict[int, int]], sparse.csr_array]:
    """The way from each of `stops` to itself and to those within a walk, and the arcs of all ways but the first."""
    walks, width = {stop: {stop: 0} for stop in stops.tolist()}, len(layout.arcs)
    across, by_street = layout.gaps.stop_to_stop, change_walks(layout, stops)
    straight = np.isin(across.start, stops)
    gaps = incidence_of(straight.sum(), [layout.numbers["stop_to_stop"][straight]], width)
    made_of = sparse.vstack([gaps, by_street.incidence()], format="csr")
    ends = {
        "start": np.append(across.start[straight], stops.repeat(np.diff(by_street.stops.first))),
        "end": np.append(across.end[straight], by_street.stops.items),
    }
    best = pd.DataFrame(ends).iloc[np.argsort(made_of @ layout.arcs.time, kind="stable")].drop_duplicates()
    for way, start, end in best.itertuples(name=None):
        walks[start].setdefault(end, 1 + way)
    return walks, made_of
