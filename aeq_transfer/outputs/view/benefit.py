"""What the travellers' benefit is made of, and which classes get it."""

from typing import NamedTuple

from aeq_transfer.outputs.view.decision import no_build
from aeq_transfer.outputs.view.wording import number
from aeq_transfer.schema.modes import SITE_KINDS
from aeq_transfer.schema.run import Run

_PARTS = {"time": "Time saved", "money": "Money saved", "rest": "Preference for the sites, and the rest"}


class ClassRow(NamedTuple):
    name: str
    trips: float
    through_sites: float
    change: float
    benefit: float
    """Person-minutes."""


def benefit_parts(run: Run) -> dict[str, float]:
    """Person-minutes by label. Empty if the run changes nothing."""
    parts = run.summary.get("user_benefit_parts") if no_build(run) else None
    return {label: parts[name] for name, label in _PARTS.items()} if parts else {}


def benefit_sentence(run: Run) -> str:
    if not benefit_parts(run) or (added := _through_sites(run.summary) - _through_sites(run.summary["baseline"])) < 1:
        return ""
    each, most = run.summary["user_benefit"] / added, 1 / run.record["settings"]["choice"]["mode_scale"]
    return (
        f"The benefit is {number(each, 1)} minutes for each added user of a site. A logit model credits up to about "
        f"{number(most, 0)} minutes to anyone who takes up a new option, whatever time and money it saves."
    )


def class_rows(run: Run) -> list[ClassRow]:
    before = run.summary.get("baseline", {}).get("classes", {})
    return [
        ClassRow(name, sum(own["trips"].values()), now, now - _through_sites(before[name]), own["user_benefit"])
        for name, own in run.summary.get("classes", {}).items()
        for now in [_through_sites(own)]
    ]


def _through_sites(figures: dict) -> float:
    return sum(figures["trips"].get(kind, 0) for kind in SITE_KINDS)
