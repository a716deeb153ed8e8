"""Where a feed's stops lie and its vehicles run."""

import pandas as pd
import shapely

from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_values import WHOLE, number, whole
from aeq_transfer.notes import Notes


def read_stops(feed: Feed, notes: Notes) -> pd.DataFrame:
    """`name`, `station`, `lon` and `lat` by id. A stop with no position takes its parent's."""
    table = feed.table("stops.txt", "stop_id stop_lat stop_lon", "stop_name parent_station")
    table.check_unique("stop_id")
    platforms = table.rows(table.cells.parent_station != "")
    platforms.warn_unknown("parent_station", table.cells.stop_id, "`stop_id`", notes, "it may be misspelt")
    cells, places = table.cells, _degrees(table, "stop", blanks=True).set_index(table.cells.stop_id)
    parents = places.reindex(cells.parent_station).set_axis(places.index)
    # A station that is served directly belongs with its own platforms.
    station = cells.parent_station.where(~cells.stop_id.isin(cells.parent_station), cells.stop_id)
    return places.fillna(parents).assign(name=cells.stop_name.array, station=station.array)


def read_shapes(feed: Feed, shape_ids: pd.Series) -> pd.Series:
    """The line of each of `shape_ids`, or None."""
    table = feed.table("shapes.txt", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", needed=False)
    table = table.rows(table.cells.shape_id.isin(shape_ids))
    points = _degrees(table, "shape_pt", blanks=False)
    points = points.assign(shape_id=table.cells.shape_id, order=table.parsed("shape_pt_sequence", whole, WHOLE))
    shapes = points.sort_values("order").groupby("shape_id")[["lon", "lat"]]
    lines = {name: shapely.LineString(corners.to_numpy()) for name, corners in shapes if len(corners) > 1}
    return pd.Series([lines.get(name) for name in shape_ids], index=shape_ids.index, dtype=object)


def _degrees(table: FeedTable, prefix: str, *, blanks: bool) -> pd.DataFrame:
    def column(axis: str, most: int) -> pd.Series:
        def angle(text: str) -> float:
            if abs(value := number(text)) > most:
                raise ValueError(text)
            return value

        return table.parsed(f"{prefix}_{axis}", angle, f"degrees, from -{most} to {most}", blanks=blanks)

    return pd.DataFrame({"lon": column("lon", 180), "lat": column("lat", 90)})
