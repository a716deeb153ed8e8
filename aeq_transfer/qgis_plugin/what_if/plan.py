"""What the planner has asked for. It lives here and not in the engine, so that a crash there loses none of it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

from ..wording import KINDS


class Plan(NamedTuple):
    """Never changed in place, so the history can keep it."""

    folder: str
    run: str | None
    """The saved run to start from, or None for today."""
    edits: dict[str, dict[str, Any]]
    """By `site_id`: any of `kind` (for an added site), `place`, `capacity`, `fee` and `held`."""

    def edited(self, site: str, **values: Any) -> Plan:
        return self._replace(edits={**self.edits, site: {**self.edits.get(site, {}), **values, "held": True}})

    def without(self, site: str) -> Plan:
        """An added site is removed, and any other closed."""
        if "kind" not in self.edits.get(site, {}):
            return self.edited(site, capacity=0)
        return self._replace(edits={other: edit for other, edit in self.edits.items() if other != site})

    def new_id(self, taken: Iterable[str]) -> str:
        used = {*taken, *self.edits}
        return next(site for site in (f"new_{number}" for number in count(1)) if site not in used)

    def finished(self, found: list[dict[str, Any]], start: list[dict[str, Any]]) -> Plan:
        """With what a search `found` wherever it differs from the `start`, and the planner's own edits as they are."""
        edits = {site: edit for site, edit in self.edits.items() if edit["held"]}
        before = {site["site_id"]: site for site in start}
        for site in found:
            if site["site_id"] not in edits:
                chosen = {key: site[key] for key in ("capacity", "fee") if site[key] != before[site["site_id"]][key]}
                edits.update({site["site_id"]: {**chosen, "held": False}} if chosen else {})
        return self._replace(edits=edits)

    def shown(self, solved: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The sites of an earlier answer with these edits laid over them, to show until the next answer comes."""
        sites = {site["site_id"]: dict(site) for site in solved if not site["added"] or site["site_id"] in self.edits}
        for site_id, edit in self.edits.items():
            if site_id in sites or "kind" in edit:
                new = {"site_id": site_id, "name": "", "existing_capacity": 0, "added": True}
                site = sites.setdefault(site_id, new)
                site.update({key: edit[key] for key in ("kind", "capacity", "fee") if key in edit})
                site.update(zip(("lon", "lat"), edit.get("place", ())))
        return list(sites.values())


def usual_size(kind: str, sites: list[dict[str, Any]]) -> float:
    """A first size for a new site: the middle one of its kind's smallest worth building."""
    sizes = sorted(site["min_capacity"] for site in sites if site["kind"] == kind and site.get("min_capacity"))
    return sizes[len(sizes) // 2] if sizes and kind != "kiss_ride" else KINDS[kind].spaces


class History:
    def __init__(self, plan: Plan) -> None:
        self.past: list[Plan] = []
        self.plan = plan
        self.future: list[Plan] = []

    def do(self, plan: Plan) -> None:
        if plan != self.plan:
            self.past += [self.plan] if self.plan.folder else []
            self.plan, self.future = plan, []

    def undo(self) -> None:
        if self.past:
            self.future.append(self.plan)
            self.plan = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.plan)
            self.plan = self.future.pop()
