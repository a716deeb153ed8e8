"""What travellers pay, in time and money, on their legs and at the ends of their trips."""

from dataclasses import replace

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import TravelClass
from aeq_transfer.network.legs import Arcs, Leg
from aeq_transfer.network.timetable import TimetableLeg
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import TRANSIT_MODES
from aeq_transfer.settings import Settings


def minutes_per_money(value_of_time: float | None) -> float:
    return 60 / value_of_time if value_of_time else 0.0


def mode_costs(inputs: Inputs, settings: Settings, modes: tuple[str, ...]) -> tuple[Floats, Floats]:
    """[M, Z] Minutes felt and minutes spent, by mode and destination."""
    constants = {str(mode): minutes for mode, minutes in settings.choice.constants.items()}
    time = np.equal(modes, "car")[:, None] * numbers(inputs.zones, "parking_time")
    return time + [[constants.get(mode, 0)] for mode in modes], time


def mode_money(inputs: Inputs, settings: Settings, modes: tuple[str, ...], occupancy: float) -> Floats:
    """[M, Z] Each person's fare or parking charge, by mode and destination. A car's occupants share its charge."""
    parking = np.equal(modes, "car")[:, None] * numbers(inputs.zones, "parking_charge") / occupancy
    return parking + settings.costs.fare * np.isin(modes, TRANSIT_MODES)[:, None]


def arc_money(layer: str, leg: Leg, settings: Settings, occupancy: float) -> Floats:
    """[arcs] What each person pays on a leg. A road's penalty is its tolls and running costs, and nothing else."""
    money, rate = np.zeros(len(leg.arcs)), minutes_per_money(settings.costs.value_of_time)
    if layer == "car" and rate:
        money += leg.arcs.penalty / rate * settings.choice.occupancy / occupancy
    elif isinstance(leg, TimetableLeg):
        money[leg.layout.numbers["board"]] = settings.costs.boarding_fare
    return money


def arcs_for(travellers: TravelClass, layer: str, leg: Leg, settings: Settings) -> Arcs:
    """A leg's arcs as a class feels them. They are the leg's own where it is like the study's typical traveller."""
    typical = minutes_per_money(settings.costs.value_of_time) * arc_money(
        layer, leg, settings, settings.choice.occupancy
    )
    extra = travellers.minutes_per_money * arc_money(layer, leg, settings, travellers.occupancy) - typical
    return replace(leg.arcs, penalty=leg.arcs.penalty + extra) if extra.any() else leg.arcs
