"""The model solved the slow way, as a check on the package, with which it shares no code.

Every path is listed, site by site, and priced on its own. The equilibrium conditions go to a general root finder, and
road times come from AequilibraE's volume-delay kernels. It reads the same frames and settings as `Study.from_frames`.
"""

import math
from collections import defaultdict, namedtuple
from itertools import product
from types import SimpleNamespace

import numpy as np
from aequilibrae.paths.vdf import VDF_KERNELS
from pyproj import Geod
from scipy.optimize import root
from scipy.special import expit

Arc = namedtuple("Arc", "letter tail head link side")
Path = namedtuple("Path", "origin destination mode arcs site extra_time extra_cost")

LETTERS = {"car": "c", "bike": "b", "walk": "w", "transit": "wt"}
ACCESS = {"park_ride": "car", "kiss_ride": "car", "bike_ride": "bike"}
PARAMETERS = {"inrets": ["alpha"], "akcelik": ["alpha", "tau", "length"]}


def cell(row, name, blank=0.0):
    value = row.get(name)
    return blank if value is None or value != value else value


class Oracle:
    def __init__(self, *, links, nodes, zones, sites, demand, settings, capacity=None):
        self.setting = settings.get
        self.occupancy = self.setting("choice.occupancy", 1)
        self.minutes_per_money = 60 / self.setting("costs.value_of_time", math.inf)
        self.modes = settings["choice.modes"]
        self.centroids = set(nodes["node_id"][nodes["is_centroid"] == 1])
        self.zones = {zone["zone_id"]: zone for zone in zones.to_dict("records")}
        self.demand = demand.to_dict("records")
        sized = [
            site | {"capacity": (capacity or {}).get(site["site_id"], cell(site, "existing_capacity"))}
            for site in sites.to_dict("records")
        ]
        self.sites = [site for site in sized if site["capacity"] > cell(site, "occupied")]
        self.arcs = [
            Arc(letter, *ends, link, side)
            for link in links.to_dict("records")
            for letter in link["modes"]
            for side, barred, ends in (
                ("ab", -1, (link["a_node"], link["b_node"])),
                ("ba", 1, (link["b_node"], link["a_node"])),
            )
            if link["direction"] != barred
        ]
        self.places = {node["node_id"]: (node["lon"], node["lat"]) for node in nodes.to_dict("records")}
        self.pair_constants = {}
        """Minutes by origin, destination and mode, for those who choose."""
        self.paths = list(self._all_paths())
        self._tabulate()

    def _legs(self, mode, start, end):
        """Loop-free, through no centroid, and by transit with a boarding."""

        def onward(node, visited, arcs):
            if node == end:
                if mode != "transit" or any(self.arcs[arc].letter == "t" for arc in arcs):
                    yield arcs
            elif node == start or node not in self.centroids:
                for number, arc in enumerate(self.arcs):
                    if arc.tail == node and arc.letter in LETTERS[mode] and arc.head not in visited:
                        yield from onward(arc.head, visited | {arc.head}, [*arcs, number])

        return list(onward(start, {start}, []))

    def _all_paths(self):
        fare = self.minutes_per_money * self.setting("costs.fare", 0)
        for origin, destination, mode in product(self.zones, self.zones, self.modes):
            if origin == destination:
                continue
            cost = self.setting("choice.constants", {}).get(mode, 0) + fare * (mode in (*ACCESS, "transit"))
            if mode in ACCESS:
                yield from self._site_paths(origin, destination, mode, cost)
                continue
            there = self.zones[destination] if mode == "car" else {}
            cost += self.minutes_per_money * cell(there, "parking_charge") / self.occupancy
            for leg in self._legs(mode, origin, destination):
                yield Path(origin, destination, mode, leg, None, cell(there, "parking_time"), cost)

    def _site_paths(self, origin, destination, mode, cost):
        for number, site in enumerate(self.sites):
            if site["kind"] != mode or not (ways_there := self._legs(ACCESS[mode], origin, site["node_id"])):
                continue
            quickest = min(sum(self.arcs[arc].link["time"] for arc in leg) for leg in ways_there)
            if mode == "bike_ride" and quickest > self.setting("costs.max_ride", math.inf):
                continue
            own = cell(site, "constant") + self.minutes_per_money * cell(site, "fee") / self.party(site)
            own += self.setting("costs.drive_penalty", 0) * quickest * (mode != "bike_ride")
            for there, onward in product(ways_there, self._legs("transit", site["node_id"], destination)):
                yield Path(origin, destination, mode, there + onward, number, cell(site, "time"), cost + own)

    def party(self, site):
        return 1 if site["kind"] == "bike_ride" else self.occupancy

    def _tabulate(self):
        self.uses_arc = np.array([np.bincount(path.arcs, minlength=len(self.arcs)) for path in self.paths], float)
        self.uses_site = np.array([[path.site == n for n in range(len(self.sites))] for path in self.paths], float)
        self.groups = defaultdict(list)
        for number, path in enumerate(self.paths):
            self.groups[path.origin, path.destination, path.mode].append(number)
        self.added = {key: self._short_trip_penalty(*key) for key in self.groups}
        self.is_car = np.array([arc.letter == "c" for arc in self.arcs])
        self.congestible = np.array([arc.letter in "ct" and cell(arc.link, "alpha") > 0 for arc in self.arcs])
        self.km = self.column("distance") / 1000
        self.tolls = self.is_car * self.column(self.setting("costs.toll"))
        money = self.tolls + self.is_car * self.km * self.setting("costs.car_per_km", 0)
        walking = np.array([arc.letter == "w" for arc in self.arcs]) * self.column("time")
        felt = money * self.minutes_per_money / self.occupancy + walking * (self.setting("costs.walk_weight", 1) - 1)
        self.felt = self.uses_arc @ felt + [path.extra_cost for path in self.paths]
        self.lots = np.array([site["kind"] != "kiss_ride" for site in self.sites], bool)
        self.parties = np.array([self.party(site) for site in self.sites], float)
        self.spaces, self.occupied, self.search = (
            np.array([cell(site, name) for site in self.sites], float)
            for name in ("capacity", "occupied", "search_time")
        )
        leaving, arriving = (
            {zone: sum(row["trips"] for row in self.demand if row[end] == zone) for zone in self.zones}
            for end in ("origin", "destination")
        )
        grows = self.setting("demand.growth", "elastic") != "none"
        self.headroom = {z: grows * max(cell(row, "max_origins") - leaving[z], 0) for z, row in self.zones.items()}
        self.room = np.array([cell(row, "max_destinations", 1e9) - arriving[z] for z, row in self.zones.items()])

    def column(self, name):
        return np.array([cell(arc.link, name) for arc in self.arcs], float)

    def _arc_times(self, persons):
        vehicles = np.where(
            self.is_car, persons / self.occupancy + self.column(self.setting("network.background")), persons
        )
        vdf, times = self.setting("network.vdf", "bpr"), self.column("time")
        columns = [np.maximum(vehicles, 1e-12), self.column("capacity"), times]
        columns += [self.column(name) for name in PARAMETERS.get(vdf, ["alpha", "beta"])]
        congested = np.zeros(self.congestible.sum())
        VDF_KERNELS[vdf.upper()][0](congested, *(column[self.congestible] for column in columns), 1)
        times[self.congestible] = congested
        return times

    def _people(self, origin):
        """Each group's share of a zone, and the modes open to it."""
        zone = self.zones[origin]
        cars, bikes = (
            cell(zone, name, self.setting(f"demand.{name}", 1)) for name in ("car_availability", "bike_availability")
        )
        for has_car, has_bike in product((True, False), repeat=2):
            lacking = {"car"} - {"car" * has_car} | {"bike"} - {"bike" * has_bike}
            if share := (cars if has_car else 1 - cars) * (bikes if has_bike else 1 - bikes):
                yield (origin, has_car, has_bike), share, [m for m in self.modes if ACCESS.get(m, m) not in lacking]

    def _choose(self, options, level):
        """The logsum of `{option: cost}` and each option's share."""
        scale, least = self.setting(f"choice.{level}_scale"), min(options.values())
        weights = {option: math.exp(scale * (least - cost)) for option, cost in options.items()}
        total = sum(weights.values())
        return least - math.log(total) / scale, {option: weight / total for option, weight in weights.items()}

    def _short_trip_penalty(self, origin, destination, mode):
        km = Geod(a=6371e3, f=0).inv(*self.places[origin], *self.places[destination])[2] / 1000
        return self.setting("choice.short_trip_penalty", {}).get(mode, 0) * max(math.log(30 / km), 0)

    def choose_mode(self, options):
        nested = {mode: cost for mode, cost in options.items() if mode in (*ACCESS, "transit")}
        if not nested or not self.setting("choice.transit_scale"):
            return self._choose(options, "mode")
        cost, within = self._choose(nested, "transit")
        logsum, shares = self._choose({m: c for m, c in options.items() if m not in nested} | {"nest": cost}, "mode")
        nest = shares.pop("nest")
        return logsum, shares | {mode: nest * share for mode, share in within.items()}

    def _load(self, arc_flows, site_use, arrivals, site_prices, zone_prices, thresholds):
        arc_times = self._arc_times(arc_flows)
        fullness = np.maximum(site_use + self.occupied, 0) / self.spaces
        search = self.lots * self.search * fullness ** self.setting("sites.search_power", 4)
        time = self.uses_arc @ arc_times + self.uses_site @ search + [path.extra_time for path in self.paths]
        cost = time + self.felt + self.uses_site @ site_prices
        routes = {
            key: self._choose({path: cost[path] for path in paths}, "route") for key, paths in self.groups.items()
        }
        found = SimpleNamespace(time=time, arc_times=arc_times, site_prices=site_prices, zone_prices=zone_prices)
        found.routes = routes
        found.trips, found.arrivals = defaultdict(float), dict.fromkeys(self.zones, 0.0)
        found.costs, found.growth, found.unserved = {}, {}, 0.0
        for number, row in enumerate(self.demand):
            if (key := (row["origin"], row["destination"], row["mode"])) in routes:
                found.trips[key] += row["trips"]
                found.costs[number] = row["trips"], routes[key][0]
            elif row["mode"] != "any":
                found.unserved += row["trips"]
        felt = {
            z: cell(self.zones[z], "crowding") * d + p
            for z, d, p in zip(self.zones, arrivals, zone_prices, strict=True)
        }
        for origin in self.zones:
            for group, share, modes in self._people(origin):
                self._load_group(found, group, share, modes, routes, felt, thresholds)
        found.flow = np.zeros(len(self.paths))
        for key, trips in found.trips.items():
            for path, share in routes[key][1].items():
                found.flow[path] = trips * share
        found.arc_flows, found.use = found.flow @ self.uses_arc, found.flow @ self.uses_site / self.parties
        return found

    def _load_group(self, found, group, share, modes, routes, felt, thresholds):
        origin, choices, trips = group[0], {}, defaultdict(float)
        for zone in self.zones:
            keys = [key for mode in modes if (key := (origin, zone, mode)) in routes]
            costs = {key[2]: routes[key][0] + self.added[key] + self.pair_constants.get(key, 0) for key in keys}
            if options := {mode: cost for mode, cost in costs.items() if cost < math.inf}:
                choices[zone] = self.choose_mode(options)
        for number, row in enumerate(self.demand):
            if row["origin"] == origin and row["mode"] == "any" and row["destination"] in choices:
                trips[row["destination"]] += share * row["trips"]
                found.costs[number, group] = share * row["trips"], choices[row["destination"]][0]
            elif row["origin"] == origin and row["mode"] == "any":
                found.unserved += share * row["trips"]
        sizes = {zone: cell(row, "attraction") for zone, row in self.zones.items()}
        options = {
            zone: cost
            + felt[zone]
            - math.log(sizes[zone] / sum(sizes.values())) / self.setting("choice.destination_scale")
            for zone, (cost, _) in choices.items()
            if sizes[zone]
        }
        if self.headroom[origin] and options:
            logsum, destinations = self._choose(options, "destination")
            most, threshold = share * self.headroom[origin], None
            if self.setting("demand.growth", "elastic") == "elastic":
                threshold = cell(self.zones[origin], "threshold", thresholds.get(group, logsum))
            new = (
                most if threshold is None else most * expit(self.setting("choice.growth_scale") * (threshold - logsum))
            )
            found.growth[group] = SimpleNamespace(new=new, most=most, logsum=logsum, threshold=threshold)
            for zone, part in destinations.items():
                trips[zone] += new * part
                found.arrivals[zone] += new * part
        for zone, persons in trips.items():
            for mode, part in choices[zone][1].items():
                found.trips[origin, zone, mode] += persons * part

    def solve(self, no_build=None):
        """A limit's unknown is its price where positive, and its slack where negative. Flows are in hundreds."""
        thresholds = {group: growth.threshold for group, growth in no_build.growth.items()} if no_build else {}
        splits = np.cumsum([self.congestible.sum(), len(self.sites), len(self.zones), len(self.sites)])
        free, limited = self.spaces - self.occupied, self.room < 1e8

        def conditions(unknowns):
            flows, use, arrivals, sites, zones = np.split(unknowns, splits)
            arc_flows = np.zeros(len(self.arcs))
            arc_flows[self.congestible] = 100 * flows
            prices = np.maximum(sites, 0) * self.lots, np.maximum(zones, 0) * limited
            found = self._load(arc_flows, 100 * use, 100 * arrivals, *prices, thresholds)
            arrived = np.array(list(found.arrivals.values()))
            loaded = np.concatenate([found.arc_flows[self.congestible], found.use, arrived]) / 100
            over = [np.log((flow + 1) / (limit + 1)) for flow, limit in ((found.use, free), (arrived, self.room))]
            misses = [loaded - unknowns[: splits[2]]]
            misses.append(np.where(self.lots, 3 * over[0] - np.minimum(sites, 0), -sites))
            misses.append(np.where(limited, 10 * over[1] - np.minimum(zones, 0), -zones))
            return np.concatenate(misses), found

        unknowns = np.zeros(splits[-1] + len(self.zones))
        for step in (0.2, 0.05, 0.05, 0.02):
            for _ in range(round(8 / step)):
                unknowns = unknowns + step * np.clip(conditions(unknowns)[0], -5, 5)
            misses, found = conditions(root(lambda x: conditions(x)[0], unknowns, tol=1e-12).x)
            if np.abs(misses).max() < 1e-8:
                return self._measured(found, no_build or found)
        raise AssertionError("the brute-force solver did not converge")

    def _measured(self, found, no_build):
        by_mode = {m: sum(n for (_, _, mode), n in found.trips.items() if mode == m) for m in self.modes}
        found.benefit = dict.fromkeys(self.zones, 0.0)
        for key in found.costs.keys() & no_build.costs.keys():
            origin = self.demand[key[0] if isinstance(key, tuple) else key]["origin"]
            found.benefit[origin] += found.costs[key][0] * (no_build.costs[key][1] - found.costs[key][1])
        for group in found.growth.keys() & no_build.growth.keys():
            found.benefit[group[0]] += self._area_under_demand(found.growth[group], no_build.growth[group].logsum)
        found.summary = {
            "trips": by_mode,
            "new_trips": sum(found.arrivals.values()),
            "travel_time": found.flow @ found.time,
            "transit_share": sum(by_mode.get(mode, 0) for mode in (*ACCESS, "transit")) / sum(by_mode.values()),
            "car_distance": found.arc_flows @ (self.km * self.is_car) / self.occupancy,
            "user_benefit": sum(found.benefit.values()),
            "drive_farther_share": self._driving_farther(found) / (by_mode.get("park_ride") or 1),
        }
        return found

    def _area_under_demand(self, growth, logsum_before):
        """By quadrature, and not by the closed form."""
        points, weights = np.polynomial.legendre.leggauss(40)
        half = (logsum_before - growth.logsum) / 2
        if growth.threshold is None:
            return 2 * half * growth.most
        keenness = self.setting("choice.growth_scale") * (growth.threshold - growth.logsum - half * (1 + points))
        return half * weights @ (growth.most * expit(keenness))

    def _driving_farther(self, found):
        """Each drive's length is the mean over its routes, at their shares."""
        felt = self.minutes_per_money * (self.tolls + self.km * self.setting("costs.car_per_km", 0)) / self.occupancy

        def mean_km(start, end):
            legs = dict(enumerate(self._legs("car", start, end)))
            costs = {number: (found.arc_times + felt)[leg].sum() for number, leg in legs.items()}
            shares = self._choose(costs, "route")[1] if legs else {}
            return sum(share * self.km[legs[number]].sum() for number, share in shares.items()) if legs else math.inf

        trips = defaultdict(float)
        for path, flow in zip(self.paths, found.flow, strict=True):
            if path.mode == "park_ride":
                trips[path.origin, self.sites[path.site]["node_id"], path.destination] += flow
        return sum(flow for (start, site, end), flow in trips.items() if mean_km(start, site) > mean_km(start, end))
