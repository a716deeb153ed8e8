"""The Transportation Networks for Research test networks, as studies."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import aeq_transfer as at

METRES = {"SiouxFalls": 1609.344, "Anaheim": 0.3048, "ChicagoSketch": 1609.344}
FIELDS = {
    "time": "free_flow_time",
    "walk_time": "free_flow_time",
    "bike_time": "bike_time",
    "alpha": "b",
    "beta": "power",
}


@dataclass(frozen=True)
class Network:
    links: pd.DataFrame
    """With `charge`, the minutes that the published costs add to the time, and `best`, the best-known flow."""
    nodes: gpd.GeoDataFrame
    demand: pd.DataFrame
    through_centroids: bool

    def study(self, tables: dict[str, Any] | None = None, **settings: dict[str, Any]) -> at.Study:
        base: dict[str, dict[str, Any]] = {
            "network": FIELDS | {"through_centroids": self.through_centroids},
            "costs": {"value_of_time": 60, "toll": "charge"},
            "choice": {"modes": ["car"]},
            "demand": {"growth": "none"},
        }
        merged = {table: base.get(table, {}) | settings.get(table, {}) for table in base | settings}
        frames = {"links": self.links, "nodes": self.nodes, "demand": self.demand} | (tables or {})
        return at.Study.from_frames(**frames, settings=merged)


def read(data: Path, name: str) -> Network:
    folder = data / "tntp"
    head, body = (folder / f"{name}_net.tntp").read_text().split("<END OF METADATA>")
    sizes = {key: int(value) for key, value in re.findall(r"<([A-Z ]+)>\s*(\d+)", head)}
    rows = [line.split()[:9] for line in body.splitlines() if line.strip()[:1].isdigit()]
    names = ["a_node", "b_node", "capacity", "span", "free_flow_time", "b", "power", "posted", "toll"]
    links = pd.DataFrame(np.array(rows, float), columns=names).astype({"a_node": int, "b_node": int})
    links = links.assign(
        link_id=links.index + 1,
        direction=1,
        modes="c",
        distance=links["span"] * METRES[name],
        bike_time=links["span"] * METRES[name] / 250,
        charge=(0.04 * links["span"] + 0.02 * links["toll"]) * (name == "ChicagoSketch"),
        best=np.loadtxt(folder / f"{name}_flow.tntp", skiprows=1, usecols=2),
    )
    trips = [
        (int(block.split()[0]), int(destination), float(flow))
        for block in (folder / f"{name}_trips.tntp").read_text().split("Origin")[1:]
        for destination, flow in re.findall(r"(\d+)\s*:\s*([\d.eE+-]+)", block)
    ]
    demand = pd.DataFrame(trips, columns=["origin", "destination", "trips"])
    return Network(links, _nodes(folder, name, sizes), demand, through_centroids=sizes["FIRST THRU NODE"] == 1)


def _nodes(folder: Path, name: str, sizes: dict[str, int]) -> gpd.GeoDataFrame:
    """Only Chicago's positions matter, for its rail overlay. The others' nodes are laid on a grid."""
    ids = np.arange(1, sizes["NUMBER OF NODES"] + 1)
    if name == "ChicagoSketch":
        x, y = 0.3048 * np.loadtxt(folder / f"{name}_node.tntp", skiprows=1, usecols=(1, 2), unpack=True)
    else:
        x, y = 1000.0 * np.array(np.divmod(ids, 20))
    columns = {"node_id": ids, "is_centroid": ids <= sizes["NUMBER OF ZONES"]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y), crs=3857)
