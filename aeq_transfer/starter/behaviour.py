"""How travellers weigh their options in a new study.

What governs Park-and-Ride was estimated on the counts at 210 lots around Seattle (docs/validation.md), and rounded. The
rest is typical of a large city.
"""

from aeq_transfer.schema.modes import ACCESS_LAYER, Mode
from aeq_transfer.starter.draft import Draft

SEATTLE = "as estimated in Seattle"

_CONSTANTS: dict[Mode, int] = {"bike": 50, "walk": -20, "transit": -8, "park_ride": -14, "bike_ride": 8, "kiss_ride": 5}
_SHORT_TRIPS: dict[Mode, int] = {"park_ride": 13, "bike_ride": 5, "kiss_ride": 13}


def draft_choice(draft: Draft, modes: list[Mode]) -> None:
    draft.set("choice", "modes", modes)
    draft.assume("choice", "route_scale", 0.3, "how sharply routes and sites are told apart, per minute")
    if modes == ["car"]:
        return
    has_sites = bool(ACCESS_LAYER.keys() & set(modes))
    if has_sites:
        draft.assume("choice", "transit_scale", 0.15, f"the same for ways of reaching transit, {SEATTLE}")
    draft.assume("choice", "mode_scale", 0.055, "the same for modes")
    draft.assume("choice", "occupancy", 1.25, "persons in a car")
    constants = {mode: minutes for mode, minutes in _CONSTANTS.items() if mode in modes}
    draft.remark("choice", "Minutes against each mode. `aeq-transfer calibrate` fits them to shares and counts.")
    draft.assume("choice", "constants", constants, "typical" + f", and park_ride {SEATTLE}" * ("park_ride" in modes))
    if has_sites:
        penalties = {mode: minutes for mode, minutes in _SHORT_TRIPS.items() if mode in modes}
        draft.assume("choice", "short_trip_penalty", penalties, f"few park and ride a short trip; for cars {SEATTLE}")
        _draft_sites(draft)


def _draft_sites(draft: Draft) -> None:
    draft.remark(
        "sites", "Values from Seattle rest on 210 lots' counts, published by the Puget Sound Regional Council."
    )
    draft.set("sites", "overlap", True, "Sites side by side count as one choice")
    draft.assume("sites", "spread", 1.1, f"how far a new site's demand may be from the forecast, {SEATTLE}")
    draft.assume("sites", "existing_spread", 1.0, f"the same for an existing lot, {SEATTLE}")
    draft.assume("sites", "size_weight", 4.5, f"large lots were built where demand is large, {SEATTLE}")
    draft.assume("sites", "typical_size", 600, f"an existing lot that is as attractive as a new one, {SEATTLE}")


def draft_waits(draft: Draft) -> None:
    draft.assume("transit", "wait_factor", 0.5, "mean wait as a share of the headway")
    draft.assume("transit", "rare_headway", 15, "minutes of headway beyond which people time their arrival")
    draft.assume("transit", "rare_wait_factor", 0.2, "the share of the rest of the headway that they still wait")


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
        draft.assume("costs", "drive_penalty", 2, f"extra minutes felt for each one driven to a site, {SEATTLE}")
