"""Saved runs side by side, with warnings where they are not like for like."""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

import pandas as pd

from aeq_transfer.analysis.appraisal.table import LEFT_OUT
from aeq_transfer.errors import InputError, listed
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.schema.modes import LABELS, OBJECTIVES
from aeq_transfer.schema.run import Run

Section = dict[str, float]

_TOTALS = {
    "new_trips": "New trips",
    "travel_time": "Travel time (person-min)",
    "car_distance": "Car distance (vehicle-{distance})",
    "unserved": "Trips with no path",
}
_BESIDE_THE_MODEL = (
    "design.budget",
    "design.objective",
    "design.max_sites",
    "calibration.",
    "appraisal.",
    "units.results",
    "units.currency",
)


def compare(runs: Mapping[str, Run]) -> tuple[pd.DataFrame, list[str]]:
    """A column for each run, with rows by `section` and `item`; and the warnings. What a run lacks is NaN."""
    if len(runs) < 2:
        raise InputError("A comparison needs two different saved runs. Save another with --name.")
    # The first run decides, so that all share their rows.
    shown = Shown.of(next(iter(runs.values())))
    sections = {"Spaces": _spaces, "Totals": _totals, "Against no-build": _appraisal}
    parts = {title: _beside({name: read(run, shown) for name, run in runs.items()}) for title, read in sections.items()}
    parts["Spaces"] = parts["Spaces"].fillna(0).sort_index()
    return pd.concat(parts, names=["section", "item"]), list(_warnings(runs))


def _beside(columns: Mapping[str, Section]) -> pd.DataFrame:
    fullest_first = sorted(columns.values(), key=len, reverse=True)
    items = list(dict.fromkeys(item for column in fullest_first for item in column))
    return pd.DataFrame(dict(columns), index=pd.Index(items, dtype="str"), dtype=float)


def _spaces(run: Run, _: Shown) -> Section:
    return {site: figures["capacity"] for site, figures in run.summary["sites"].items()}


def _totals(run: Run, shown: Shown) -> Section:
    summary = run.summary | {"car_distance": run.summary["car_distance"] * shown.per_km}
    trips = {f"{LABELS[mode]} trips": persons for mode, persons in summary["trips"].items()}
    totals = {label.format(distance=shown.distance): summary[figure] for figure, label in _TOTALS.items()}
    return trips | {"Transit share (%)": 100 * summary["transit_share"]} | totals


def _appraisal(run: Run, shown: Shown) -> Section:
    if "appraisal" not in run.tables:
        return {}
    rows = shown.appraisal(run.tables["appraisal"]).itertuples()
    return {f"{row.item} ({row.unit})" if row.unit else row.item: row.value for row in rows if row.item != LEFT_OUT}


def dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings by `table.key`, without those that are not set."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat |= dotted(value, f"{prefix}{key}.")
        elif value is not None:
            flat[f"{prefix}{key}"] = value
    return flat


def _differences(values: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """For each key on which the runs disagree, who has what."""
    first, *others = values.values()
    return {
        key: ", ".join(f"{_shown(own.get(key, 'not set'))} in {name}" for name, own in values.items())
        for key in sorted({key for own in values.values() for key in own})
        if any(other.get(key) != first.get(key) for other in others)
    }


def _shown(value: Any) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _warnings(runs: Mapping[str, Run]) -> Iterator[str]:
    settings = _differences({name: dotted(run.record["settings"]) for name, run in runs.items()})
    placed = {
        key.rpartition(".")[0]
        for key in settings
        if key.startswith("sites.changes.") and key.endswith((".lon", ".lat"))
    }
    # Where a site stands is part of a design, and no reason to doubt the comparison.
    yield from (f"{key} differs: {values}." for key, values in settings.items() if key.rpartition(".")[0] not in placed)
    for values in _differences({name: {"version": run.record["version"]} for name, run in runs.items()}).values():
        yield f"The runs were made by different releases: {values}. Run the older ones again."
    (first, reference), *others = runs.items()
    if unlike := [
        name for name, run in others if not same_totals(run.summary["baseline"], reference.summary["baseline"])
    ]:
        in_model = any(not key.startswith(_BESIDE_THE_MODEL) for key in settings)
        yield (
            f"No-build in {listed(unlike)} is not that of {first}, so the differences are not only the designs'. "
            + (
                "Run them with the same settings."
                if in_model
                else "The input files changed between them: run them again."
            )
        )


def same_totals(one: Mapping[str, Any], other: Mapping[str, Any], tolerance: float = 1e-4) -> bool:
    """Whether two summaries are of one equilibrium, to within what two solves may differ by."""
    totals = [objective for objective in OBJECTIVES if objective != "user_benefit"]
    return all(isclose(one[total], other[total], rel_tol=tolerance, abs_tol=1e-6) for total in totals)
