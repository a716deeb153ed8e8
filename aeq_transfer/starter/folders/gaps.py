"""What an agency's tables often leave unsaid: modes, kinds of site, costs, centroids and the coordinate system."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.design.opportunity.stops import ASSUMED
from aeq_transfer.files import write_text
from aeq_transfer.inputs.link_formats import format_of
from aeq_transfer.inputs.links.gmns import gmns_units
from aeq_transfer.inputs.sources import Source
from aeq_transfer.settings.tables import Units
from aeq_transfer.starter.draft import ZONES_FILE, Draft
from aeq_transfer.starter.folders.columns import axes_of, names_in
from aeq_transfer.starter.folders.scan import Table

_NEARBY = 100_000
"""Metres or feet from a layer's first features within which coordinates may be in its system."""


def draft_defaults(draft: Draft, role: str, table: Table) -> None:
    names = {*table.sample, *(draft.get("columns", role) or {})}
    if role == "links" and "modes" not in names and not format_of(names):
        draft.assume("defaults", role, {"modes": "cbw"}, "open to cars, bikes and walking, but for network.link_types")
    if role == "links" and format_of(names) == "gmns":
        draft.set("network", "capacity_per_lane", True, "As GMNS defines them")
        for name, unit in gmns_units(Source(table.name, table.sample, path=table.path), Units())[0].items():
            draft.set("units", name, unit, "From config.csv")
    if role != "sites":
        return
    kind = "bike_ride" if table.says("bikeride bike bikes bicycle cycle") else "park_ride"
    typical = ASSUMED[kind]._asdict() | {"kind": kind}
    wanted = ["kind", "time"]
    if not any(name.startswith(("existing_c", "max_capaci")) for name in names):
        wanted += ["min_capacity", "max_capacity", "step"]
    if any(name.startswith("max_capaci") for name in (*names, *wanted)) and not any("cost" in name for name in names):
        wanted += ["fixed_cost", "unit_cost"]
    if defaults := {name: typical[name] for name in wanted if name not in names}:
        placeholders = {"assumed": 1} if defaults.keys() - {"kind", "time"} else {}
        draft.assume("defaults", role, defaults | placeholders, "typical, for the columns that the file lacks")
        draft.say(f"{table.name} has no {', '.join(defaults)}, so typical values stand in under [defaults].")


def draft_centroids(draft: Draft, folder: Path, nodes: list[Table], matrix_zones: list[pd.Index]) -> None:
    """Many models mark no centroids: they are the nodes whose numbers the matrices have."""
    if not matrix_zones or any(
        "is_centroid" in names_in(one, "nodes") or format_of(one.sample.columns) for one in nodes
    ):
        return
    if not (folder / ZONES_FILE).exists():
        ids = max(matrix_zones, key=len).sort_values()
        write_text(folder / ZONES_FILE, "".join(f"{line}\n" for line in ("zone_id", *ids)))
        draft.say(f"Wrote {ZONES_FILE}: nothing lists the zones, so they are the {len(ids):,} nodes in the matrices.")
    draft.set("network", "zones", ZONES_FILE, "Guessed: the nodes that the matrices name are the centroids")


def draft_crs(draft: Draft, used: list[Table], others: list[Table]) -> None:
    """For coordinates that state no system: degrees if they can be, or else that of a layer that lies there too."""
    unstated = next((xy for table in used if (xy := _unstated(table)) is not None), None)
    if unstated is None or draft.get("network", "crs"):
        return
    if (np.abs(unstated) <= (180, 90)).all():
        draft.set("network", "crs", "EPSG:4326", "Guessed: the coordinates fit longitude and latitude")
        return
    for table in others:
        layer = table.sample
        if not isinstance(layer, gpd.GeoDataFrame) or layer.crs is None or not layer.crs.is_projected:
            continue
        if (np.abs(layer.get_coordinates().to_numpy() - np.median(unstated, axis=0)) < _NEARBY).all(axis=1).any():
            draft.set("network", "crs", layer.crs.to_string(), f"Guessed: that of {table.name}")
            draft.say(f"Coordinates that state no system were taken to be in that of {table.name}.")
            return


def _unstated(table: Table) -> Floats | None:
    sample, axes = table.sample, axes_of(table)
    if format_of(sample.columns) and table.path.with_name("config.csv").exists():
        return None
    if isinstance(sample, gpd.GeoDataFrame):
        return None if sample.crs else sample.get_coordinates().to_numpy()
    return sample[list(axes.values())].dropna().to_numpy(dtype=float) if "x" in axes else None
