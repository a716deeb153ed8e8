"""A study's inputs as the layers of a map."""

from pathlib import Path

import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.database import CANDIDATES_LAYER, PROJECT_DATABASE, is_project
from aeq_transfer.inputs.locations import locate
from aeq_transfer.outputs.export.geopackage import write_geopackage
from aeq_transfer.schema.inputs import SITES, Inputs
from aeq_transfer.settings import Settings


def export_inputs(inputs: Inputs, settings: Settings, path: Path) -> None:
    """Layers that the study lacks are left out. The table `sources` says where its candidates are kept."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"A study's inputs are exported as a GeoPackage, so end {path} with .gpkg. Or name a run.")
    links, timetable = inputs.links[["link_id", "link_type", "modes", "geometry"]], inputs.timetable
    is_track = links["modes"].str.contains("t") & ~links["modes"].str.contains("[cbw]")
    is_track &= settings.transit.source == "links"
    layers = {"streets": links[~is_track], "routes": links[is_track].assign(line="", route_type=2)}
    if timetable is not None:
        layers["routes"] = timetable.patterns[["pattern_id", "line", "route_type", "geometry"]]
        layers["stops"] = timetable.stops[["stop_id", "name", "geometry"]]
    layers["candidates"] = inputs.sites[[*(column.name for column in SITES), "geometry"]]
    layers["sources"] = pd.DataFrame(_sources(inputs.folder, settings), columns=["role", "file", "layer"], dtype="str")
    write_geopackage({name: layer.reset_index(drop=True) for name, layer in layers.items() if len(layer)}, path)


def _sources(folder: Path | None, settings: Settings) -> list[tuple[str, str, str]]:
    sites = settings.sites
    if folder is not None and sites.file:
        file, _, layer = sites.file.partition("|")
        layer = sites.layer or layer.removeprefix("layername=")
        return [("candidates", str(locate(folder, file, "sites.file")), layer)]
    if folder is not None and is_project(folder):
        return [("candidates", str(folder / PROJECT_DATABASE), sites.layer or CANDIDATES_LAYER)]
    return []
