"""Taking up a saved run again: with new appraisal values, or to solve it once more."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd

from aeq_transfer.analysis.appraisal.table import forget_site_values, set_appraisal
from aeq_transfer.analysis.compare import dotted, same_totals
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.study_file import override, parse_settings, read_settings
from aeq_transfer.network.supernetwork import build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import STUDY_FILE


def reappraise(run: Run, folder: Path | None, overrides: Mapping[str, Any]) -> None:
    """Appraise by the run's values, then the study file's, then `overrides`.

    The value of time is taken only if the run had none: otherwise travellers' choices rest on it.
    """
    own = run.record["settings"]
    values = {f"appraisal.{key}": value for key, value in own["appraisal"].items()}
    if own["costs"]["value_of_time"] is None:
        values["costs.value_of_time"] = None
    if fixed := [key for key in overrides if not plain_name(key).startswith(("appraisal", *values))]:
        raise InputError(
            f"--set {listed(fixed)} would change the run itself. Only appraisal values can be set here: "
            "give the others to `evaluate` or `design`."
        )
    if folder and any((place / STUDY_FILE).is_file() for place in (folder, main_project(folder))):
        today = read_settings(folder).model_dump()
        stated = {key: today[key.partition(".")[0]][key.partition(".")[2]] for key in values}
        values |= {key: value for key, value in stated.items() if value is not None}
    chosen = override(parse_settings(values, "The run's settings"), overrides)
    costs = own["costs"] | {"value_of_time": own["costs"]["value_of_time"] or chosen.costs.value_of_time}
    run.record["settings"] = own | {"appraisal": chosen.appraisal.model_dump(), "costs": costs}
    if chosen.appraisal.model_dump() != own["appraisal"]:
        forget_site_values(run)
    set_appraisal(run)


def settings_of(run: Run) -> dict[str, Any]:
    """Overrides that put every setting back to what the run had, whatever the study file says now."""
    tables = {name: table for name, table in run.record["settings"].items() if isinstance(table, Mapping)}
    return {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}


def capacities_of_run(run: Run) -> dict[str, float]:
    """The sizes that differ from no-build."""
    sites = run.layers["sites"]
    changed = sites[sites["capacity"] != sites["existing_capacity"]]
    return dict(zip(changed["site_id"], changed["capacity"], strict=True))


def fees_of_run(run: Run) -> dict[str, float]:
    """The fees that differ from today's. A run saved before designs had fees has none."""
    sites = run.layers["sites"]
    if "existing_fee" not in sites:
        return {}
    changed = sites[(sites["fee"] - sites["existing_fee"]).abs() > 0]
    return dict(zip(changed["site_id"], changed["fee"], strict=True))


def edited_settings(run: Run, folder: Path) -> list[str]:
    """The keys that bear on a run's figures and that the study file now sets otherwise."""
    then, now = dotted(run.record["settings"]), dotted(read_settings(folder).model_dump(mode="json"))
    beside = ("appraisal.", "calibration.", "design.budget", "design.objective", "design.max_sites", "sites.changes.")
    return sorted(key for key in then | now if then.get(key) != now.get(key) and not key.startswith(beside))


def supernetwork_of(run: Run, folder: Path) -> dict[str, gpd.GeoDataFrame]:
    """A run does not store it, so it is rebuilt from the study's inputs, with the settings that the run used."""
    notes = Notes()
    # A stored run lists every table, and the mere presence of [sites] would bring in the project's candidates.
    tables = {name: table for name, table in run.record["settings"].items() if name != "sites" or len(run.layers[name])}
    settings = parse_settings(tables, "The run's settings", notes)
    layers = build_supernetwork(read_study(folder, settings, notes), settings, notes).layers()
    return {f"network_{name}": layer for name, layer in layers.items()}


def refuse_changed_sites(saved: Run, site_ids: list[str], name: str) -> None:
    if gone := [site for site in saved.summary["sites"] if site not in site_ids]:
        raise InputError(f"Run '{name}' has site {listed(gone)}, which the study no longer has. Make the run again.")


def refuse_changed_inputs(saved: Run, again: Run, name: str) -> None:
    """Planned growth gets more room: a search reaches its optimum from another start, and may stop elsewhere."""
    old, new = saved.summary, again.summary
    tolerance = 1e-2 if saved.record["settings"]["demand"]["growth"] == "planned" else 1e-4
    same_sites = old["sites"].keys() == new["sites"].keys()
    if not (same_sites and same_totals(old["baseline"], new["baseline"]) and same_totals(old, new, tolerance)):
        raise InputError(
            f"The study no longer gives the figures of run '{name}': its input files have changed since. "
            "Make the run again, or give its sizes with --capacity."
        )
