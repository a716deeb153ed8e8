"""Where a feed's stops lie and its vehicles run."""

from functools import partial

import pandas as pd
import shapely

from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_values import WHOLE, number, one_of, whole
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.notes import Notes

PLATFORM, STATION, ENTRANCE, NODE, BOARDING_AREA = range(5)


def read_stops(feed: Feed, notes: Notes) -> pd.DataFrame:
    """`name`, `kind`, `station`, `lon`, `lat` and `platform` (its own id, unless it is a boarding area) by id.

    A stop with no position takes its parent's.
    """
    table = feed.table("stops.txt", "stop_id stop_lat stop_lon", "stop_name parent_station location_type")
    table.check_unique("stop_id")
    platforms = table.rows(table.cells.parent_station != "")
    platforms.warn_unknown("parent_station", table.cells.stop_id, "`stop_id`", notes, "it may be misspelt")
    cells, places = table.cells, _degrees(table, "stop", blanks=True).set_index(table.cells.stop_id)
    for _ in ("platforms", "boarding areas"):
        places = places.fillna(places.reindex(cells.parent_station).set_axis(places.index))
    kind = table.parsed("location_type", partial(one_of, allowed=range(5)), "from 0 to 4", blanks=True).fillna(PLATFORM)
    area = (kind == BOARDING_AREA) & among(cells.parent_station, cells.stop_id)
    above = cells.parent_station.map(cells.set_index("stop_id").parent_station).fillna("")
    station = above.where(above != "", cells.parent_station)
    # A station that is served directly belongs with its own platforms.
    station = station.mask((station == "") & among(cells.stop_id, station), cells.stop_id)
    platform = cells.parent_station.where(area, cells.stop_id)
    return places.assign(name=cells.stop_name.array, kind=kind.array, station=station.array, platform=platform.array)


def read_shapes(feed: Feed, shape_ids: pd.Series) -> pd.Series:
    """The line of each of `shape_ids`, or None."""
    table = feed.table("shapes.txt", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", needed=False)
    table = table.rows(among(table.cells.shape_id, shape_ids))
    points = _degrees(table, "shape_pt", blanks=False)
    points = points.assign(shape_id=table.cells.shape_id, order=table.parsed("shape_pt_sequence", whole, WHOLE))
    points = points.sort_values("order")
    corners, shapes = points[["lon", "lat"]].to_numpy(), points.groupby("shape_id").indices
    lines = {name: shapely.linestrings(corners[rows]) for name, rows in shapes.items() if len(rows) > 1}
    return pd.Series([lines.get(name) for name in shape_ids], index=shape_ids.index, dtype=object)


def _degrees(table: FeedTable, prefix: str, *, blanks: bool) -> pd.DataFrame:
    def column(axis: str, most: int) -> pd.Series:
        def angle(text: str) -> float:
            if abs(value := number(text)) > most:
                raise ValueError(text)
            return value

        return table.parsed(f"{prefix}_{axis}", angle, f"degrees, from -{most} to {most}", blanks=blanks)

    return pd.DataFrame({"lon": column("lon", 180), "lat": column("lat", 90)})
