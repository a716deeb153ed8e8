"""`[sites]`, `[design]` and `[appraisal]` for a new study, and the candidates that are written where it has none."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from aeq_transfer.inputs import database
from aeq_transfer.inputs.transit.period import clock
from aeq_transfer.outputs.export.geopackage import write_geopackage
from aeq_transfer.outputs.storage import write_candidates
from aeq_transfer.starter.candidates import budget_for
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.money import price_level

CANDIDATES_FILE = f"{database.CANDIDATES_LAYER}.gpkg"
_ARRIVED = (0, 0.2, 0.55, 0.85, 1)
"""At even steps through a peak period."""
_LONGEST_PEAK = 6


def names_sites(draft: Draft) -> bool:
    return bool(draft.get("sites", "file") or draft.get("sites", "layer"))


def has_candidates(folder: Path) -> bool:
    """Whether ours were written before."""
    if database.is_project(folder):
        return database.CANDIDATES_LAYER in database.table_names(folder / database.PROJECT_DATABASE)
    return (folder / CANDIDATES_FILE).exists()


def draft_candidates(draft: Draft, folder: Path) -> None:
    if database.is_project(folder):
        draft.remark(
            "sites", f"The project's layer {database.CANDIDATES_LAYER}. To use a file, set `file`.", first=True
        )
    else:
        draft.set("sites", "file", CANDIDATES_FILE, "Proposed by init")


def draft_goal(draft: Draft, hours: tuple[float, float] | None) -> None:
    """The objective and what values it. `hours` are the period's, from midnight, if they are known."""
    is_peak = hours is None or hours[1] - hours[0] <= _LONGEST_PEAK
    others = "user_benefit, transit_share, car_distance, travel_time" + ", new_trips" * (
        draft.get("demand", "growth") != "none"
    )
    draft.set("design", "objective", "net_benefit", f"Or {others}")
    if hours is not None and is_peak:
        times = (60 * round(60 * (hours[0] + step / 4 * (hours[1] - hours[0]))) for step in range(len(_ARRIVED)))
        arrivals = dict(zip(map(clock, times), _ARRIVED, strict=True))
        draft.assume("design", "arrivals", arrivals, "share of a lot's users who have come by then")
    periods = (500, "250 working days, out and back") if is_peak else (250, "working days")
    draft.assume("appraisal", "periods_per_year", *periods)
    draft.assume("appraisal", "years", 30, "a site's life")
    draft.assume("appraisal", "discount_rate", 0.04, "a year, after inflation")
    draft.assume("appraisal", "upkeep", 0.03, "of the building cost, each year")
    draft.assume("appraisal", "co2_per_km", 0.17, "kg for each vehicle-km")
    draft.assume("appraisal", "co2_price", round(100 * price_level(draft), 4), "money a tonne")


def draft_design(draft: Draft, sites: pd.DataFrame) -> bool:
    """Returns whether a design has anything to choose."""
    buildable = sites[(sites["max_capacity"] > sites["existing_capacity"]) | (sites["kind"] == "kiss_ride")]
    if len(buildable):
        draft.assume("design", "budget", budget_for(buildable), "enough for only some of the candidates")
    elif len(sites):
        draft.say("No site may grow. For a design, give some a `max_capacity`, or see `aeq-transfer candidates`.")
    return len(buildable) > 0


def kept_candidates(folder: Path) -> str:
    return (
        f"Kept {f'the layer {database.CANDIDATES_LAYER}' if database.is_project(folder) else CANDIDATES_FILE} as it is."
    )


def offer(folder: Path, sites: gpd.GeoDataFrame) -> str:
    """Writes proposed sites, and says so."""
    if sites.empty:
        return "Proposed no sites: no served stop is near the streets. Check that both cover the same area."
    if not database.is_project(folder):
        write_geopackage({"candidates": sites}, folder / CANDIDATES_FILE)
        place = f"in {CANDIDATES_FILE}"
    elif write_candidates(folder, sites):
        place = f"as the layer {database.CANDIDATES_LAYER} of {database.PROJECT_DATABASE}"
    else:
        return kept_candidates(folder)
    car, bike = ((sites["kind"] == kind).sum() for kind in ("park_ride", "bike_ride"))
    return (
        f"Proposed {car} Park-and-Ride and {bike} Bike-and-Ride sites, with assumed sizes and costs, {place}. "
        "Edit it in QGIS: nobody has checked the land."
    )
