"""`[choice]` and `[costs]` for a new study: how travellers in a typical large city weigh their options."""

from aeq_transfer.schema.modes import Mode
from aeq_transfer.starter.draft import Draft

_CONSTANTS: dict[Mode, int] = {"bike": 35, "walk": -15, "transit": -8, "park_ride": 15, "bike_ride": 35}


def draft_choice(draft: Draft, modes: list[Mode]) -> None:
    draft.set("choice", "modes", modes)
    draft.assume("choice", "route_scale", 0.3, "how sharply routes and sites are told apart, per minute")
    if modes == ["car"]:
        return
    draft.assume("choice", "mode_scale", 0.08, "the same for modes")
    draft.assume("choice", "occupancy", 1.25, "persons in a car")
    constants = {mode: minutes for mode, minutes in _CONSTANTS.items() if mode in modes}
    draft.remark("choice", "Minutes against each mode. `aeq-transfer calibrate` fits them to observed shares.")
    draft.assume("choice", "constants", constants, "typical")


def draft_costs(draft: Draft, has_timetable: bool) -> None:
    draft.assume("costs", "value_of_time", 10, "money an hour")
    draft.assume("costs", "car_per_km", 0.2, "fuel and wear")
    draft.assume("costs", "walk_weight", 1.6, "minutes felt for each minute on foot")
    if has_timetable:
        draft.assume("costs", "fare", 1, "for each transit trip, transfers included")
        draft.assume("costs", "wait_weight", 1.5, "minutes felt for each minute of waiting")
        draft.assume("costs", "transfer_penalty", 6, "minutes for each change of vehicle")
        draft.assume("costs", "max_walk", 20, "minutes to or from a stop")
        draft.assume("costs", "max_ride", 15, "minutes by bike to a site")
        draft.assume(
            "costs", "drive_penalty", 2, "extra minutes felt for each one driven to a site, so people park early"
        )
