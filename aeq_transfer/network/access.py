"""Which links a lot or a stop may join, from the words and flags that common sources of streets use."""

import re

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools
from aeq_transfer.network.link_values import by_link_type
from aeq_transfer.settings.network import Network

_CLASSES = ("link_type", "link_type_name", "highway", "facility_type", "fclass", "road_class", "brunnel", "structure")
"""Fields that class a link: AequilibraE's, osm2gmns', OpenStreetMap's, GMNS', Geofabrik's and agencies'."""
_FLAGS = ("bridge", "tunnel", "motorroad", "ferry", "is_bridge", "is_tunnel", "is_ramp", "is_link")

_CLOSED = re.compile(
    r"\b(motorway|freeway|fwy|expressway|interstate|tollway|autobahn|autoroute|autostrada|autopista|autovia|autosnelweg"
    r"|(on|off)?ramp|slip(road)?|(trunk|primary|secondary|tertiary) ?link"
    r"|(foot)?bridge|viaduct|flyover|overpass|tunnel|underpass|ferry|ferrie)s?\b"
)
_OPEN = re.compile(r"\b(frontage|non|no|not)\b")
"""As in "freeway frontage road" and "principal arterial, non-freeway"."""
_CONNECTOR = re.compile(r"\b(centroid|connector)s?\b")
_YES = re.compile(r"\b(?!(no?|f(alse)?|0+|nan?|none|null|building|passage)\b)\w")
"""Any word but those for no. OpenStreetMap's `tunnel=building_passage` is at street level."""


def gives_access(links: pd.DataFrame, network: Network) -> Bools:
    """[links] Those on which people may stop: no motorway, ramp, bridge, tunnel, ferry or centroid connector."""
    closed = _is_connector(links)
    for name in _CLASSES:
        closed |= _matches(links, name, _CLOSED) & ~_matches(links, name, _OPEN)
    override = by_link_type(links, network, "access")
    by_class = np.where(np.isnan(override), ~closed, override == 1)
    return by_class & ~np.any([_matches(links, name, _YES) for name in _FLAGS], axis=0)


def _is_connector(links: pd.DataFrame) -> Bools:
    return np.any([_matches(links, name, _CONNECTOR) for name in _CLASSES], axis=0)


def _matches(links: pd.DataFrame, name: str, pattern: re.Pattern[str]) -> Bools:
    """Cells are read as lower-case words, so that `motorway_link`, `OnRamp` and OSMnx's lists all match."""
    if name not in links:
        return np.zeros(len(links), dtype=bool)
    codes, cells = pd.factorize(links[name].astype("str"))
    words = (re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", cell).lower() for cell in cells)
    return np.array([*(bool(pattern.search(text)) for text in words), False])[codes]
