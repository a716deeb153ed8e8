"""Overlap, classes and pivoting for the path-listing solver, again with none of the package's code."""

import math
from types import SimpleNamespace

import numpy as np

from tests.behaviour.oracle import ACCESS, Oracle, cell


class WithOverlap(Oracle):
    """Each path's weight is scaled by its site's, which is worked out as docs/model.md defines it."""

    def __init__(self, **study):
        super().__init__(**study)
        room = np.where(self.lots, self.spaces - self.occupied, 1)
        likeness = np.array([[self._likeness(one, other) for other in self.sites] for one in self.sites])
        for _ in range(4):
            room = room / (likeness @ room)
        self.felt = self.felt - self.uses_site @ np.log(room) / self.setting("choice.route_scale")

    def _least(self, mode, start, end, values):
        return min((values[leg].sum() for leg in self._legs(mode, start, end)), default=math.inf)

    def _likeness(self, one, other):
        if one is other or one["kind"] != other["kind"]:
            return float(one is other)
        times = self._arc_times(np.zeros(len(self.arcs)))
        money = self.tolls + self.is_car * self.km * self.setting("costs.car_per_km", 0)
        walking = np.array([arc.letter == "w" for arc in self.arcs]) * (self.setting("costs.walk_weight", 1) - 1)
        costs = times * (1 + walking) + money * self.minutes_per_money / self.occupancy

        def access(site, zone):
            layer = ACCESS[site["kind"]]
            cost, quickest = (self._least(layer, zone, site["node_id"], each) for each in (costs, self.column("time")))
            if layer == "bike":
                return cost if quickest <= self.setting("costs.max_ride", math.inf) else math.inf
            return cost + self.setting("costs.drive_penalty", 0) * quickest

        def onward(site, zone):
            return self._least("transit", site["node_id"], zone, costs)

        def own(site):
            fee = self.minutes_per_money * cell(site, "fee") / self.party(site)
            return cell(site, "time") + cell(site, "constant") + fee

        scale, zones = self.setting("choice.route_scale"), sorted(self.zones)
        likeness = math.exp(-scale * abs(own(one) - own(other)))
        for leg, end in ((access, "origin"), (onward, "destination")):
            trips = np.array([sum(row["trips"] for row in self.demand if row[end] == zone) for zone in zones])
            mine, theirs = (np.array([leg(site, zone) for zone in zones]) for site in (one, other))
            chances = np.cumsum(trips * np.exp(-self.setting("choice.mode_scale") * mine))
            sample = [np.argmax(chances >= (step + 0.5) / 24 * chances[-1]) for step in range(24)]
            likeness *= np.exp(-scale * np.abs(mine[sample] - theirs[sample])).mean()
        return likeness


class WithClasses(Oracle):
    """One solver for each class, all priced at the flows that they make together. `classes` have a `share` each."""

    def __init__(self, classes, **study):
        super().__init__(**study)
        self.classes, self.pce = {}, {name: own.get("pce", 1) for name, own in classes.items()}
        growing = sum(own["share"] for own in classes.values() if own.get("modes") != ["car"])
        for name, own in classes.items():
            keys = {"costs.value_of_time": "value_of_time", "choice.occupancy": "occupancy", "choice.modes": "modes"}
            settings = study["settings"] | {key: own[short] for key, short in keys.items() if short in own}
            demand = study["demand"].assign(trips=study["demand"]["trips"] * own["share"])
            part = self.classes[name] = Oracle(**study | {"settings": settings, "demand": demand})
            part.headroom = {zone: most * own["share"] / growing for zone, most in self.headroom.items()}

    def _load(self, arc_flows, site_use, arrivals, site_prices, zone_prices, thresholds):
        found = SimpleNamespace(classes={}, arc_flows=0, use=0, arrivals=dict.fromkeys(self.zones, 0.0), growth={})
        found.site_prices = site_prices
        for name, part in self.classes.items():
            party = np.where(self.is_car, part.occupancy / self.occupancy, 1)
            own = {group: threshold for (whose, group), threshold in thresholds.items() if whose == name}
            one = found.classes[name] = part._load(arc_flows * party, site_use, arrivals, site_prices, zone_prices, own)
            found.arc_flows = found.arc_flows + one.arc_flows / party * np.where(self.is_car, self.pce[name], 1)
            found.use = found.use + one.use
            found.arrivals = {zone: trips + one.arrivals[zone] for zone, trips in found.arrivals.items()}
            found.growth |= {(name, group): growth for group, growth in one.growth.items()}
        return found

    def _measured(self, found, no_build):
        for name, part in self.classes.items():
            part._measured(found.classes[name], no_build.classes[name])
        return found


def pivoted(study, capacity):
    """No-build and a design, for a study with trips by named modes, none through sites, and no site today."""
    base = Oracle(**study)
    today = base.solve()
    observed = study["demand"].groupby(["origin", "destination", "mode"])["trips"].sum()
    gamma = base.setting("choice.mode_scale")
    tau = base.setting("choice.transit_scale", gamma)
    constants = {}
    for (origin, destination), trips in observed.groupby(level=[0, 1]):
        shares = (trips / trips.sum()).droplevel([0, 1]).to_dict()
        costs = {mode: today.routes[origin, destination, mode][0] for mode in shares}
        logsum = base.choose_mode(costs)[0]
        assert tau == gamma or not shares.keys() & ACCESS.keys()
        for mode in set(base.modes) - ACCESS.keys():
            wanted = logsum - math.log(shares[mode]) / gamma - costs[mode] if mode in shares else math.inf
            constants[origin, destination, mode] = wanted
    choosing = study | {"demand": study["demand"].assign(mode="any")}
    no_build, design = Oracle(**choosing), Oracle(**choosing, capacity=capacity)
    no_build.pair_constants = design.pair_constants = constants
    return design, design.solve(no_build.solve())
