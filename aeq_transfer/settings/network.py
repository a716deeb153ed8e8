"""`[network]`: streets and their fields."""

from typing import Literal

from pydantic import Field

from aeq_transfer.settings.base import NonNegative, Positive, Table


class LinkType(Table):
    """Values for the links of one type, used where a link has none of its own."""

    speed: Positive | None = None
    """Free-flow car speed, km/h."""
    lanes: Positive | None = None
    """Lanes in each direction."""
    lane_capacity: Positive | None = None
    """Vehicles an hour in each lane."""
    congested: bool = True
    """False for links that need no capacity, such as the back streets onto which whole zones are loaded."""
    car: bool | None = None
    """Opens or closes these links to cars, whatever their `modes` say."""
    bike: bool | None = None
    """The same for bikes."""
    walk: bool | None = None
    """The same for walking."""
    access: bool | None = None
    """Whether sites and stops may join these links. By default, all but motorways, ramps, bridges and the like."""


class Network(Table):
    links: str | None = None
    """File of links; not needed in a project."""
    nodes: str | None = None
    """File of nodes; not needed in a project. Without one, nodes are the ends of the links' lines."""
    zones: str | list[str] | None = None
    """File of zones, or several. Their columns are joined by `zone_id` to the project's zones, or to the first's."""
    crs: str | None = None
    """Coordinate system of files that do not state one, such as `x` and `y` in a CSV."""
    mode_codes: dict[Literal["car", "bike", "walk", "transit"], list[str]] = {}
    """The letters or words of the links' `modes` that open a link to `car`, `bike`, `walk` and `transit`."""
    time: str | None = None
    """Field of free-flow minutes by car and on transit links. Without it, times come from distance and speed."""
    speed_factor: Positive = 1
    """Free-flow speed as a share of a link's own `speed`, which from OpenStreetMap is the legal limit."""
    bike_time: str | None = None
    """Field of minutes by bike."""
    walk_time: str | None = None
    """Field of minutes on foot."""
    bike_speed: Positive | None = None
    """Km/h by bike, where there is no `bike_time`."""
    walk_speed: Positive | None = None
    """Km/h on foot, where there is no `walk_time`."""
    capacity: str = "capacity"
    """Field of capacities: vehicles for cars, persons for transit links."""
    capacity_per_lane: bool | None = None
    """Whether car capacities are for one lane, and so are multiplied by `lanes`. By default only in GMNS files."""
    capacity_factor: Positive = 1
    """Turns capacities into those of the period: 2 for hourly capacities and two hours of demand."""
    vdf: Literal["bpr", "bpr2", "conical", "inrets", "akcelik"] = "bpr"
    """Volume-delay function, as AequilibraE defines it."""
    alpha: str | NonNegative | None = None
    """Its `alpha`: a field or a number. Without it nothing is congested, except that Akcelik's is 0.25."""
    beta: str | NonNegative | None = None
    """Its `beta`: a field or a number."""
    tau: str | NonNegative | None = None
    """Akcelik's `tau`: a field or a number."""
    length: str | NonNegative | None = None
    """Akcelik's `length`: a field or a number."""
    background: str | None = None
    """Field of vehicles in the period that are on the road but not in the demand."""
    through_centroids: bool = False
    """Whether paths may pass through centroids."""
    two_way_walking: bool = False
    """Whether people may walk both ways along one-way streets."""
    connectors: bool = False
    """Whether to join stranded zones to the network, in the model only."""
    link_types: dict[str, LinkType] = Field(default={})
    """Values by link type."""
