"""Where points that lie off the network, such as lots and stops, meet a layer of streets.

Joins are rows of a table: the `point`, the `link` (a row of the links, or -1), the share of it `at` which they meet,
that spot's `x` and `y`, the `metres` to it, and its `place` (-1 until the link is split). A point may have several.
"""

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.streets import Streets

TO_STREET = 200
"""Metres beyond which a point lies outside the street network."""
AT_HAND = 50
"""Metres within which people go straight from one point to another."""
ACROSS_LOT = 100
"""Metres from the middle of a lot within which a street may well have an entrance to it."""
_SAME_SPOT = 0.5


def find_joins(
    streets: Streets, xy: Floats, usable: Bools | None = None, within: Floats | float = np.inf
) -> pd.DataFrame:
    """Join each of `xy` to the nearest point of a link that gives access, if that is `within` so many metres.

    `usable` [arcs] limits the choice, by default to the streets that lead somewhere. A street that is drawn as two
    one-way links is joined both ways.
    """
    arcs, shapes = streets.table, streets.places.shapes
    chosen = arcs[streets.own & arcs["access"] & (streets.between(streets.useful) if usable is None else usable)]
    links = chosen.reset_index(names="rank").drop_duplicates("link").set_index("link")
    feet = shapes.near(xy, np.isin(np.arange(len(shapes.metres)), links.index), _SAME_SPOT)
    feet = feet.join(links[["rank", "direction"]], on="link").rename(columns={"direction": "way"})
    # Ties go by position, and then by the arcs' own order, so that neither ids nor extra nodes can decide them.
    keys = (feet["rank"], feet["y"].round(1), feet["x"].round(1), feet["metres"].round(3), feet["point"])
    feet = feet.iloc[np.lexsort(keys)].drop_duplicates(["point", "link"])
    nearest = ~feet["point"].duplicated().to_numpy()
    best = feet[nearest].set_index("point").loc[feet["point"]].set_axis(feet.index)
    alike = (feet["east"] * best["east"] + feet["north"] * best["north"]) * best["way"]
    opposite = (alike * feet["way"]).to_numpy() < -0.99
    twin = opposite & (np.hypot(feet["x"] - best["x"], feet["y"] - best["y"]).to_numpy() < _SAME_SPOT)
    twin[twin] = ~feet["point"][twin].duplicated().to_numpy()
    feet = feet[(nearest | twin) & (feet["metres"] <= np.broadcast_to(within, len(xy))[feet["point"]])]
    return feet[["point", "link", "at", "x", "y", "metres"]].assign(place=-1).reset_index(drop=True)


def find_entrances(streets: Streets, xy: Floats, usable: Bools | None = None) -> pd.DataFrame:
    """The joins of lots. A one-way link may be an unmarked ramp, so a two-way street close by counts too."""
    usable = streets.between(streets.useful) if usable is None else usable
    joins, two_way = find_joins(streets, xy, usable), (streets.table["direction"] == 0).to_numpy()
    one_way = ~joins["link"].isin(streets.table["link"][two_way])
    if not one_way.any():
        return joins
    doubtful = np.isin(np.arange(len(xy)), joins["point"][one_way])[:, None]
    return together(joins, find_joins(streets, np.where(doubtful, xy, np.nan), usable & two_way, ACROSS_LOT))


def joins_to_places(streets: Streets, point: Ints, place: Ints, metres: Floats) -> pd.DataFrame:
    x, y = streets.places.xy[place].T
    return pd.DataFrame({"point": point, "link": -1, "at": 0.0, "x": x, "y": y, "metres": metres, "place": place})


def with_centroids(joins: pd.DataFrame, streets: Streets, xy: Floats) -> pd.DataFrame:
    """Also join a point to a centroid that is at hand, or nearer than the streets, if only connectors lead there."""
    arcs, centroids = streets.table[streets.own], np.zeros(len(streets.places), dtype=bool)
    centroids[streets.places.zones] = streets.touches_zones()
    centroids[arcs[["tail", "head"]][arcs["access"]].to_numpy().ravel()] = False
    place, metres = streets.places.nearest(xy, centroids)
    point = np.flatnonzero(metres <= np.clip(gap_of(joins, len(xy)), AT_HAND, TO_STREET))
    return together(joins, joins_to_places(streets, point, place[point], metres[point]))


def together(*joins: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(joins).sort_values("point", kind="stable", ignore_index=True)


def gap_of(joins: pd.DataFrame, points: int) -> Floats:
    """[points] Metres to each one's nearest join; infinity if it has none."""
    metres = np.full(points, np.inf)
    np.minimum.at(metres, joins["point"].to_numpy(), joins["metres"].to_numpy())
    return metres
