"""Building the leg, and reading its flows."""

from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.cache import kept, kept_with_notes, stand_in
from aeq_transfer.network.legs import Leg
from aeq_transfer.network.link_costs import gap_speed
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable.drawing import draw_arcs
from aeq_transfer.network.timetable.gaps import Gap, Points, site_gaps, stop_gaps
from aeq_transfer.network.timetable.journeys import journeys_of
from aeq_transfer.network.timetable.layout import Layout
from aeq_transfer.network.timetable.router import StrategyRouter
from aeq_transfer.network.timetable.routes import Journeys
from aeq_transfer.network.timetable.service import service_of
from aeq_transfer.network.timetable.walks import site_walks
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class TimetableLeg(Leg):
    """The `flow` that its methods take is persons on the leg's own arcs."""

    router: StrategyRouter
    layout: Layout
    joins: dict[str, pd.DataFrame]
    """How each `stop` and `site` joins the streets, with the `time` that takes."""
    points: Points

    def costs_from(self, xy: Floats, costs: Floats) -> Floats:
        """[points, zones] The least costs that sites at `xy` (metres) would have, at the arcs' `costs`."""
        other = _with_sites(self.layout, site_gaps(self.layout.service, self.layout.walk, self.points, xy)[0], xy)
        return self.router.costs_by(site_walks(other), other.arcs, costs)

    def sites_served(self) -> Bools:
        """[sites] Those from which one can walk to a stop at which people may board."""
        service, walks = self.layout.service, self.router.journeys.access.stops
        boarding = np.isin(walks.items, service.column("start")[service.column("frequency") > 0])
        return np.diff(np.append(0, np.cumsum(boarding))[walks.first])[len(self.layout.walk.zone_sources) :] > 0

    def walk_flows(self, flow: Floats) -> Floats:
        """People on each arc of the walk layer, on their way to, from or between stops."""
        return flow[self.layout.numbers["street"]]

    def lines(self, flow: Floats) -> gpd.GeoDataFrame:
        """A row for each pattern, with its boardings and its load on the busiest hop."""
        service, arc = self.layout.service, self.layout.numbers
        hops = service.hops.assign(board=flow[arc["board"]], ride=flow[arc["ride"]])
        totals = (
            hops.assign(load=hops["ride"] / hops["capacity"])
            .groupby("pattern_id")
            .agg(
                departures=("departures", "max"),
                boardings=("board", "sum"),
                peak_flow=("ride", "max"),
                peak_load=("load", "max"),
            )
        )
        lines = service.patterns.join(totals.astype(float), on="pattern_id")
        return lines[["pattern_id", "line", "route_type", *totals, "geometry"]]

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """What the timetable adds to the streets, for export."""
        return draw_arcs(self.layout)


def timetable_leg(
    timetable: Timetable, walk: Streets, site_points: Floats, settings: Settings, notes: Notes
) -> TimetableLeg:
    """From zones, then `site_points` ([sites, 2] metres), to zones. Raises InputError."""
    key = stand_in((timetable, walk, settings.costs, settings.transit, settings.network.walk_speed))
    build = partial(_without_sites, timetable, walk, settings)
    layout, journeys, points, stop_joins = kept_with_notes("timetable-leg", key, build, notes)
    layout = replace(layout, settings=settings)
    gaps, site_joins = kept(
        "site-gaps", (key, site_points), lambda: site_gaps(layout.service, layout.walk, points, site_points)
    )
    layout, joins = _with_sites(layout, gaps, site_points), {"stop": stop_joins, "site": site_joins}
    joins = {kind: rows.assign(time=rows["metres"] / layout.speed) for kind, rows in joins.items()}
    walks = kept("site-walks", (key, site_points), lambda: site_walks(layout))
    router = StrategyRouter(journeys.with_origins(walks), layout.arcs)
    return TimetableLeg(layout.arcs, router, layout, joins, points)


def _without_sites(
    timetable: Timetable, walk: Streets, settings: Settings, notes: Notes
) -> tuple[Layout, Journeys, Points, pd.DataFrame]:
    service, speed = service_of(timetable, walk.places.projection), gap_speed("walk", walk.speed, settings)
    walk, points, gaps, joins = stop_gaps(service, walk, speed, notes)
    if not speed > 0:
        notes.fault("The walk links give no speed for the way from a street to a stop. Set `network.walk_speed`.")
    if settings.costs.boarding_fare and settings.costs.value_of_time is None:
        notes.fault("Set `costs.value_of_time`, which turns `costs.boarding_fare` into minutes.")
    notes.raise_faults()
    layout = Layout(service, walk, gaps, speed, settings, np.zeros((0, 2)))
    journeys = journeys_of(layout)
    _warn_of_unserved(journeys, settings, notes)
    return replace(layout), journeys, points, joins


def _with_sites(layout: Layout, gaps: dict[str, Gap], xy: Floats) -> Layout:
    """In place of any that it has."""
    return replace(layout, gaps=replace(layout.gaps, **gaps), sites=xy)


def _warn_of_unserved(journeys: Journeys, settings: Settings, notes: Notes) -> None:
    """Zones that the streets themselves strand have been named already."""
    if (limit := settings.costs.max_walk) is None:
        return
    zones = journeys.shape[1]
    if count := int((np.diff(journeys.access.stops.first)[:zones] == 0).sum()):
        notes.warn(
            f"{count:,} of {zones:,} zones have no stop within a walk of {limit:g} minutes, so nobody "
            "takes transit from them. If people do walk farther, raise `costs.max_walk`."
        )
