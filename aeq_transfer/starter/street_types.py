"""Typical values of each class of street, by its name in OpenStreetMap or in an agency's model."""

from typing import NamedTuple

from aeq_transfer.starter.labels import words_of


class Street(NamedTuple):
    speed: int
    """Km/h on an empty road, with stops at junctions."""
    lanes: int = 1
    lane_capacity: int | None = None
    """Vehicles an hour. None for back streets: a connector puts a whole zone on one, which would be a false jam."""
    cars_only: bool = False


_STREETS = {
    "connector centroid": Street(20),
    "ramp": Street(55, 1, 1400, cars_only=True),
    "motorway freeway interstate expressway tollway": Street(80, 2, 1900, cars_only=True),
    "trunk highway": Street(55, 2, 1400),
    "primary principal major": Street(40, 2, 1000),
    "tertiary collector": Street(28, 1, 800),
    "secondary arterial": Street(36, 2, 900),
    "unclassified": Street(25, 1, 700),
    "residential local road": Street(20),
    "living": Street(10),
    "service track": Street(12),
}
"""The first that fits."""
_OTHER_STREET = Street(30, 1, 800)

NOT_FOR_CARS = {"pedestrian", "construction", "proposed", "footway", "cycleway", "path", "steps"}


def street_of(link_type: str) -> Street:
    words = words_of(link_type)
    street = next((street for names, street in _STREETS.items() if set(names.split()) & set(words)), _OTHER_STREET)
    return street._replace(lanes=1) if words[-1:] == ["link"] else street
