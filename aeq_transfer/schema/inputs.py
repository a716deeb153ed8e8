"""The checked tables of a study. Geometry is in EPSG:4326, and column names are lower case."""

from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeq_transfer.schema.column import Column

LINKS = (
    Column("link_id", "id", "", "Unique id", required=True),
    Column("a_node", "id", "", "Node at the start", required=True),
    Column("b_node", "id", "", "Node at the end", required=True),
    Column("direction", "id", "", "0 both ways, 1 from a to b, -1 from b to a", 0, minimum=-1, maximum=1),
    Column("modes", "text", "", "Letters of the modes allowed: c car, b bike, w walk, t transit", required=True),
    Column("distance", "number", "m", "Length; measured from the geometry if blank", minimum=0),
    Column("link_type", "text", "", "Class of street, for `network.link_types`", ""),
)

NODES = (
    Column("node_id", "id", "", "Unique id", required=True),
    Column("is_centroid", "flag", "", "Whether the node is the centroid of the zone with the same id", 0),
)

ZONES = (
    Column("zone_id", "id", "", "Unique id, shared with the zone's centroid node", required=True),
    Column("max_origins", "number", "trips", "Most trips that may start here, existing ones included", minimum=0),
    Column("max_destinations", "number", "trips", "Most trips that may end here, existing ones included", minimum=0),
    Column("attraction", "number", "", "Size of the zone as a destination of new trips", minimum=0),
    Column("crowding", "number", "min/trip", "Cost that each new trip ending here adds for the others", 0, minimum=0),
    Column("threshold", "number", "min", "Cost of travel at which half the headroom is used"),
    Column("car_availability", "number", "share", "People who can use a car", minimum=0, maximum=1),
    Column("bike_availability", "number", "share", "People who can use a bike", minimum=0, maximum=1),
    Column("parking_charge", "number", "money/vehicle", "Charge for parking a car here", 0, minimum=0),
    Column(
        "land_cost",
        "number",
        "money/space",
        "Land for a car space at a proposed site; a bike takes a tenth",
        0,
        minimum=0,
    ),
    Column("parking_time", "number", "min", "Time to find a space and walk from it", 0, minimum=0),
    Column("assumed", "flag", "", "Whether the row's values are placeholders, as `init`'s are; results say so", 0),
)

SITES = (
    Column("site_id", "text", "", "Unique id", required=True),
    Column("kind", "text", "", "`park_ride`, `bike_ride` or `kiss_ride`", required=True),
    Column("name", "text", "", "Label for maps and reports", ""),
    Column("node_id", "id", "", "Node at which the site lies; otherwise its geometry joins the nearest street"),
    Column("time", "number", "min", "Time to park and transfer", 0, minimum=0),
    Column("fee", "number", "money/vehicle", "Charge for using the site", 0),
    Column("constant", "number", "min", "Cost added for what the model leaves out; `calibrate` fits it", 0),
    Column("search_time", "number", "min", "Time to find a space when the site is full", 0, minimum=0),
    Column("existing_capacity", "number", "spaces", "Spaces today; for a drop-off, 1 if it exists", 0, minimum=0),
    Column("occupied", "number", "spaces", "Spaces still taken from earlier hours", 0, minimum=0),
    Column("observed_use", "number", "spaces", "Vehicles counted arriving in the period, for `calibrate`", minimum=0),
    Column("min_capacity", "number", "spaces", "Smallest size worth building; one `step` if blank", minimum=0),
    Column("max_capacity", "number", "spaces", "Largest size; if blank, the site cannot be enlarged", minimum=0),
    Column("step", "number", "spaces", "Increment between sizes", 1, minimum=0),
    Column("fixed_cost", "number", "money", "Cost of building or enlarging at all", 0, minimum=0),
    Column("unit_cost", "number", "money/space", "Cost of each added space", 0, minimum=0),
    Column("min_fee", "number", "money/vehicle", "Lowest fee that a design may choose; `fee` if blank"),
    Column("max_fee", "number", "money/vehicle", "Highest fee that a design may choose; if blank, `fee` stays"),
    Column("fee_step", "number", "money/vehicle", "Increment between fees; a tenth of their range if blank", minimum=0),
    Column("required", "flag", "", "Whether every design must have the site open", 0),
    Column("can_close", "flag", "", "Whether a design may close the existing site", 0),
    Column("assumed", "flag", "", "Whether the row's values are placeholders, as `init`'s are; results say so", 0),
)

DEMAND = (
    Column("origin", "id", "", "Zone where the trips start", required=True),
    Column("destination", "id", "", "Zone where they end", required=True),
    Column("trips", "number", "persons", "Trips in the period", required=True, minimum=0),
    Column("mode", "text", "", "A mode that the trips keep, or `any` to let them choose", "any"),
)


@dataclass(frozen=True)
class Timetable:
    """The patterns that run in the modelled period."""

    stops: gpd.GeoDataFrame
    """`stop_id` (text), `name`, `station` (the parent's id, or ""), point geometry. One that is `enclosed` is reached
    only by `pathways`."""
    patterns: gpd.GeoDataFrame
    """`pattern_id` (text), `line` (its public name), `route_type`, `capacity` (persons a vehicle, or NaN), and
    line geometry."""
    segments: pd.DataFrame
    """One row for each hop of a pattern, in running order: `pattern_id`, `from_stop`, `to_stop`, `time` (mean minutes
    moving), `dwell` (mean minutes standing at `from_stop`), `distance` (m), `departures` (vehicles in the period; 0 on
    a hop that is only ridden after it). `pick_up` (at `from_stop`) and `drop_off` (at `to_stop`) are true if absent.
    `alone` counts the chances to board, less those in `together`; it is `departures` if absent."""
    minutes: float
    """Length of the period."""
    entrances: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Of stations, with the columns of `stops`. This and the tables below may be empty."""
    pathways: pd.DataFrame = field(default_factory=pd.DataFrame)
    """One way each, within stations: `from_stop`, `to_stop`, and the `minutes` and `metres` that add up to its time."""
    transfers: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Changes, of which later rows override earlier ones: `from_stop`, `to_stop`, `from_pattern` and `to_pattern` (""
    for any), and `minutes`, which is NaN for a walk and infinite where the change is forbidden."""
    connections: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Vehicles that wait for riders: from the end of hop `from_seq` of `from_pattern` to the start of hop `to_seq` of
    `to_pattern`, in `minutes`. Riders stay `aboard`, or else they change."""
    together: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Hops (`pattern_id`, `seq`) whose vehicles leave one stop as a `group`, with that group's `departures`."""


@dataclass(frozen=True)
class Inputs:
    """Every declared column is present, with its default filled in. The user's other columns are kept."""

    links: gpd.GeoDataFrame
    nodes: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    """Sorted by `zone_id`. Geometry is a polygon, or else the centroid's point."""
    sites: gpd.GeoDataFrame
    """Sorted by `site_id`, and empty in a plain assignment. Geometry is a point; `node_id` is nullable."""
    demand: dict[str, NDArray[np.float64]]
    """Existing trips [origin, destination], in the order of `zones`, by mode or `any`."""
    timetable: Timetable | None
    folder: Path | None
    """The study's folder, or None for one made from frames."""
    classes: dict[str, dict[str, NDArray[np.float64]]] = field(default_factory=dict)
    """The same as `demand`, for each class that names matrices or cores of its own."""
