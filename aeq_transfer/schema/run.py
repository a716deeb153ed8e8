"""A finished run, as tables. It is all that saving, exporting and reporting ever see."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeq_transfer.notes import Note
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.modes import LABELS, MODES

SITES = (
    Column("site_id", "text", "", "Id of the candidate"),
    Column("name", "text", "", "Label of the candidate"),
    Column("kind", "text", "", "park_ride, bike_ride or kiss_ride"),
    Column("status", "text", "", "new, expanded, reduced, existing, closed or not built"),
    Column("capacity", "number", "spaces", "Size in this run; 0 if not open, and 1 for an open drop-off"),
    Column("existing_capacity", "number", "spaces", "Size today"),
    Column("use", "number", "spaces", "Spaces taken during the period; vehicles at a drop-off"),
    Column("expected_use", "number", "spaces", "Mean use, given the doubt about demand; `use` if there is none"),
    Column("use_low", "number", "spaces", "Lower end of the 80% range of use"),
    Column("use_high", "number", "spaces", "Upper end of that range"),
    Column("observed_use", "number", "spaces", "Vehicles counted today"),
    Column("occupancy", "number", "share", "Spaces taken, earlier hours included, over capacity"),
    Column("travellers", "number", "persons", "People who transfer here"),
    Column("shadow_price", "number", "min", "Cost per traveller that keeps use within capacity"),
    Column("cost", "number", "money", "Cost of building"),
    Column("fee", "number", "money/vehicle", "Charge in this run"),
    Column("existing_fee", "number", "money/vehicle", "Charge today"),
    Column("revenue", "number", "money", "Fees paid in the period"),
    Column("marginal_value", "number", "objective/space", "Change in the objective from one more space"),
    Column("marginal_per_money", "number", "objective/money", "marginal_value over the cost of a space"),
    Column(
        "gain",
        "number",
        "objective",
        "What a search's design is expected to lose without the works; money if appraised",
    ),
    Column("net_benefit", "number", "money", "That gain, less the works' cost and upkeep"),
    Column("chance_of_paying", "number", "share", "Chance that the works pay for themselves, given `sites.spread`"),
    Column("year", "number", "years", "When it is first built, in a design with stages"),
    Column("fills_at", "text", "", "Time at which a full lot fills, by `design.arrivals`"),
    Column("clearing_fee", "number", "money/vehicle", "Fee at which a full lot would turn nobody away"),
    Column("fee_gain", "number", "money", "Net benefit of that fee, or of `max_fee` if that is lower"),
    Column("spaces_gain", "number", "money", "Net benefit of the best enlargement of a full lot"),
    Column("better", "text", "", "For a full lot: fee, spaces or neither"),
    Column("zone_id", "id", "", "Zone that stands for the site in the leg matrices"),
    Column("snap_distance", "number", "m", "Distance from the site to the network"),
)

_UNITS = {"car": "vehicles", "bike": "persons", "walk": "persons", "transit": "persons"}
_DIRECTIONS = {"ab": "from a to b", "ba": "from b to a"}

LINKS = (
    Column("link_id", "id", "", "Id of the link"),
    Column("link_type", "text", "", "Class of street"),
    *(
        Column(f"{layer}_{side}", "number", unit, f"{LABELS[layer]} flow {way}")
        for layer, unit in _UNITS.items()
        for side, way in _DIRECTIONS.items()
    ),
    *(Column(f"car_time_{side}", "number", "min", f"Congested car time {way}") for side, way in _DIRECTIONS.items()),
    *(Column(f"load_{side}", "number", "share", f"Car flow over capacity {way}") for side, way in _DIRECTIONS.items()),
    Column("car_change", "number", "vehicles", "Car flow in both directions, less that of no-build"),
    Column("transit_change", "number", "persons", "Transit flow in both directions, less that of no-build"),
)

ZONES = (
    Column("zone_id", "id", "", "Id of the zone"),
    Column("existing_trips", "number", "persons", "Existing trips that start here"),
    Column("headroom", "number", "persons", "Most new trips that may start here"),
    Column("new_trips", "number", "persons", "New trips that start here"),
    Column("new_arrivals", "number", "persons", "New trips that end here"),
    Column("unserved", "number", "persons", "Trips from here that have no path"),
    *(Column(f"{mode}_trips", "number", "persons", f"Trips from here by {LABELS[mode]}") for mode in MODES),
    Column("shadow_price", "number", "min", "Cost per traveller that keeps arrivals within max_destinations"),
    Column("benefit", "number", "person-min", "Logsum gain over no-build of the trips that start here"),
)

CATCHMENTS = (
    Column("site_id", "text", "", "Site used"),
    Column("kind", "text", "", "Kind of that site"),
    Column("zone_id", "id", "", "Zone of origin"),
    Column("travellers", "number", "persons", "People from the zone who use the site"),
    Column("access_time", "number", "min", "Mean time to reach the site"),
)

LINES = (
    Column("pattern_id", "text", "", "Id of the stopping pattern"),
    Column("line", "text", "", "Public name of its line"),
    Column("route_type", "id", "", "GTFS route type"),
    Column("departures", "number", "vehicles", "Departures in the period"),
    Column("boardings", "number", "persons", "People who board"),
    Column("peak_flow", "number", "persons", "Flow on the busiest hop"),
    Column("peak_load", "number", "share", "Largest flow over capacity on any hop"),
    Column("boardings_change", "number", "persons", "Boardings less those of no-build"),
)

JOINS = (
    Column("kind", "text", "", "site or stop"),
    Column("point_id", "text", "", "Its id"),
    Column("name", "text", "", "Its label"),
    Column("mode", "text", "", "How people cross the gap: car, bike or walk"),
    Column("joined_to", "text", "", "link, node, zone, stop or nothing"),
    Column("to_id", "text", "", "Id of what it is joined to"),
    Column("distance", "number", "m", "Length of the gap"),
    Column("time", "number", "min", "Time to cross it"),
)

OPPORTUNITIES = (
    Column("stop_id", "text", "", "Id of the stop, or of the node where transit is made of links"),
    Column("name", "text", "", "Its label"),
    Column("kind", "text", "", "Kind of the new site"),
    Column(
        "capacity", "number", "spaces", "Size of largest net benefit if any pays, or else of most gain for its cost"
    ),
    Column("demand", "number", "spaces", "Spaces that people would take if there were enough"),
    Column("use", "number", "spaces", "Spaces taken at that size"),
    Column("cost", "number", "money", "Cost of building, land included"),
    Column("gain", "number", "objective", "Gain in the objective, before the cost of building"),
    Column("expected_gain", "number", "objective", "Its mean, given the doubt about demand"),
    Column(
        "gain_per_money",
        "number",
        "objective/money",
        "expected_gain over cost: for net_benefit, the benefit-cost ratio",
    ),
    Column("net_benefit", "number", "money", "expected_gain less cost and upkeep, if that is the objective"),
    Column("barred", "id", "", "1 where `design.barred` forbids building"),
    Column("snap_distance", "number", "m", "Distance to the street from which it would be entered"),
    Column("rank", "number", "", "Place among its kind by gain_per_money; blank if barred or with no gain"),
    Column("share_of_best", "number", "share", "gain_per_money over that of the first in rank"),
)

LAYERS = {
    "sites": SITES,
    "links": LINKS,
    "zones": ZONES,
    "catchments": CATCHMENTS,
    "lines": LINES,
    "joins": JOINS,
    "opportunities": OPPORTUNITIES,
}


@dataclass
class Run:
    summary: dict[str, Any]
    """What `--json` prints: `travel_time`, `new_trips`, `trips`, `sites`, `cost`, `gap`, `seconds`, `transit_share`,
    `car_distance`, `user_benefit`, `unserved`, `mean_time` (by mode), and `baseline`, the same for no-build."""
    record: dict[str, Any]
    """How it was made: `command`, `study` (its name), `settings`, `seed`, `version`, `created` (ISO time)."""
    notes: list[Note]
    layers: dict[str, gpd.GeoDataFrame]
    """Every layer of `LAYERS`, in EPSG:4326, some of them empty, and `opportunities` only if asked for.
    `sites` lists all candidates, open or not."""
    matrices: dict[str, NDArray[np.float64]]
    """[origin, destination] in the order of the zones layer: persons by mode, and the legs of Park-and-Ride trips."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Analyses, where computed, such as `frontier` and `appraisal`. docs/results.md lists them."""
