"""Checks that span rows, tables and settings. Each is one function, whose message names the ids and the remedy."""

import re

import numpy as np
import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.inputs import units
from aeq_transfer.inputs.columns import number_remedy
from aeq_transfer.inputs.demand import Trips
from aeq_transfer.inputs.numbers import is_ambiguous
from aeq_transfer.inputs.setting_values import LINK_FIELDS, ZONE_FIELDS, named_fields
from aeq_transfer.inputs.site_costs import warn_of_doubtful_costs
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

_MANY_ZONES = 5000


def check_study(
    settings: Settings,
    notes: Notes,
    *,
    links: pd.DataFrame | None,
    nodes: pd.DataFrame | None,
    zones: pd.DataFrame | None,
    sites: pd.DataFrame | None,
    demand: Trips | None,
) -> None:
    """Run every check whose tables could be read."""
    check_one_source_of_demand(settings, demand, notes)
    check_value_of_time(settings, zones, sites, notes)
    warn_of_scale_order(settings, notes)
    units.warn_of_setting_units(settings, notes)
    if zones is not None:
        note_placeholders(zones, "parking charges and other values", "zones", notes)
        check_unambiguous_fields(zones, "zone", named_fields(settings, ZONE_FIELDS), notes)
    if links is not None:
        check_unambiguous_fields(links, "link", {"speed", "lanes", *named_fields(settings, LINK_FIELDS)}, notes)
        units.warn_of_distance_units(links, notes)
        units.warn_of_imported_units(links, settings, notes)
        units.warn_of_time_units(links, settings, notes)
    if sites is not None:
        note_placeholders(sites, "positions, sizes and costs", "sites", notes)
        check_minimum_below_maximum(sites, notes)
        check_some_size_fits(sites, notes)
        check_required_sites_can_open(sites, notes)
        check_site_constants(sites, settings, notes)
        warn_of_sites_that_cannot_open(sites, notes)
        warn_of_overfull_sites(sites, notes)
        warn_of_doubtful_costs(sites, settings.design.budget, notes)
        units.warn_of_site_units(sites, notes)
    if sites is not None and nodes is not None:
        units.warn_of_sites_away_from_their_node(sites, nodes, notes)
    if zones is not None and nodes is not None:
        units.warn_of_zones_away_from_the_network(zones, nodes, notes)


def zones_for_demand(zones: pd.DataFrame, nodes: pd.DataFrame, notes: Notes) -> pd.Index | None:
    """The zones' ids, or None if stray rows make so many that their trips must not be laid out."""
    placed = zones.zone_id[zones.geometry.notna()]
    if len(placed) <= _MANY_ZONES:
        return pd.Index(zones.zone_id if len(zones) <= _MANY_ZONES else placed)
    import psutil

    if (needed := 3 * 8 * len(placed) ** 2) < psutil.virtual_memory().total:
        return pd.Index(placed)
    stray = placed[~placed.isin(nodes.node_id[nodes.is_centroid])]
    cause = f" Zone {listed(stray)} has no centroid node, and may be a stray row." if len(stray) else ""
    notes.fault(
        f"The study has {len(placed):,} zones, whose trips alone need {needed / 1e9:,.0f} GB of memory.{cause} "
        "Check that network.zones is the model's zones, or merge zones."
    )
    return None


def check_budget(sites: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    """Required sites must fit the budget and the limit on sites. Only a design is bound by these."""
    design = settings.design
    new = sites[sites.required & (sites.existing_capacity == 0)]
    spaces = smallest_size(new).where(new.kind != "kiss_ride", 0)
    cost = (new.fixed_cost + new.unit_cost * spaces).sum()
    if design.budget is not None and cost > design.budget * (1 + 1e-12):
        notes.fault(
            f"The required sites {listed(new.site_id)} cost at least {cost:,.10g}, beyond the budget of "
            f"{design.budget:,.10g}. Raise design.budget, lower their `min_capacity`, or clear `required`."
        )
    kept = sites[sites.required | ((sites.existing_capacity > 0) & ~sites.can_close)]
    if design.max_sites is not None and len(kept) > design.max_sites:
        notes.fault(
            f"{len(kept)} sites must be open ({listed(kept.site_id)}), but design.max_sites is {design.max_sites}. "
            "Raise it, clear `required`, or set `can_close` on existing sites."
        )


def smallest_size(sites: pd.DataFrame) -> pd.Series:
    """The smallest number of spaces with which each site can open."""
    return sites.min_capacity.where(sites.min_capacity > 0, sites.step)


def check_one_source_of_demand(settings: Settings, demand: Trips | None, notes: Notes) -> None:
    if settings.demand.gravity is not None and (settings.demand.existing is not None or demand):
        notes.fault("demand.existing and demand.gravity both give the existing trips. Remove one of the two.")


def check_value_of_time(
    settings: Settings, zones: pd.DataFrame | None, sites: pd.DataFrame | None, notes: Notes
) -> None:
    costs = settings.costs
    charges = [f"costs.{name}" for name in ("fare", "boarding_fare", "toll", "car_per_km") if getattr(costs, name)]
    if sites is not None and sites.fee.any():
        charges.append(f"`fee` of site {listed(sites.site_id[sites.fee != 0], 3)}")
    if zones is not None and zones.parking_charge.any():
        charges.append(f"`parking_charge` of zone {listed(zones.zone_id[zones.parking_charge != 0], 3)}")
    charges += [f"demand.classes.{name}" for name, own in settings.demand.classes.items() if own.value_of_time]
    if charges and costs.value_of_time is None:
        notes.fault(f"Money is charged ({'; '.join(charges)}) but has no worth in minutes. Set costs.value_of_time.")


def check_unambiguous_fields(table: pd.DataFrame, role: str, fields: set[str], notes: Notes) -> None:
    """`1.200` was left as text if it may be 1200, and must not be read as 1.2 further on."""
    for name in table.columns:
        if re.sub("_(ab|ba)$", "", name) in fields and table[name].dtype.kind not in "iufb":
            unclear = table[[is_ambiguous(cell) for cell in table[name]]]
            shown = [f"{key} ({cell})" for key, cell in zip(unclear[f"{role}_id"], unclear[name], strict=True)]
            if shown:
                notes.fault(f"`{name}` is unclear for {role} {listed(shown)}. {number_remedy(unclear[name])}")


def warn_of_scale_order(settings: Settings, notes: Notes) -> None:
    choice = settings.choice
    if not choice.route_scale >= choice.mode_scale >= choice.destination_scale:
        notes.warn(
            f"The scales should keep the order route_scale ({choice.route_scale:g}) >= mode_scale "
            f"({choice.mode_scale:g}) >= destination_scale ({choice.destination_scale:g}). Otherwise improving one "
            "option can draw trips to its rivals. Change them under [choice]."
        )
    elif choice.transit_scale and not choice.route_scale >= choice.transit_scale >= choice.mode_scale:
        notes.warn(
            f"choice.transit_scale ({choice.transit_scale:g}) should lie between mode_scale ({choice.mode_scale:g}) "
            f"and route_scale ({choice.route_scale:g}). Otherwise improving one option can draw trips to its rivals."
        )


def check_minimum_below_maximum(sites: pd.DataFrame, notes: Notes) -> None:
    if len(wrong := sites[sites.min_capacity > sites.max_capacity]):
        shown = [f"{site.site_id} ({site.min_capacity:g} > {site.max_capacity:g})" for site in wrong.itertuples()]
        notes.fault(f"Site {listed(shown)} has `min_capacity` above `max_capacity`. Swap or correct them.")


def check_some_size_fits(sites: pd.DataFrame, notes: Notes) -> None:
    sized = sites[(sites.kind != "kiss_ride") & (sites.max_capacity > sites.existing_capacity)]
    if len(stuck := sized[(sized.step == 0) & (sized.min_capacity != sized.max_capacity)]):
        notes.fault(
            f"Site {listed(stuck.site_id)} has a `step` of 0. Give the increment between sizes, or leave it blank."
        )
    if len(wrong := sized[~(sized.min_capacity > 0) & (sized.step > sized.max_capacity)]):
        notes.fault(
            f"Site {listed(wrong.site_id)} has no size to choose: one `step` is above `max_capacity`. "
            "Lower `step`, or give a `min_capacity`."
        )


def check_required_sites_can_open(sites: pd.DataFrame, notes: Notes) -> None:
    if len(wrong := sites[sites.required & _never_open(sites)]):
        notes.fault(f"Site {listed(wrong.site_id)} is `required` but can have no spaces. Give it a `max_capacity`.")


def check_site_constants(sites: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    for site in sorted({*settings.sites.constants, *settings.sites.spreads} - set(sites.site_id)):
        advice = suggestion(site, sites.site_id) or " Remove it, or calibrate again."
        setting = "constants" if site in settings.sites.constants else "spreads"
        notes.fault(f"sites.{setting} names the unknown site `{site}`.{advice}")


def warn_of_sites_that_cannot_open(sites: pd.DataFrame, notes: Notes) -> None:
    if len(idle := sites[~sites.required & _never_open(sites) & sites.max_capacity.isna()]):
        notes.warn(
            f"No design can open site {listed(idle.site_id)}. Give it a `max_capacity` or an `existing_capacity`."
        )


def warn_of_overfull_sites(sites: pd.DataFrame, notes: Notes) -> None:
    lots = sites[sites.kind != "kiss_ride"]
    if len(full := lots[lots.occupied > lots.existing_capacity]):
        notes.warn(f"Site {listed(full.site_id)} has more spaces `occupied` than its `existing_capacity`. Check both.")
    if len(small := lots[(lots.max_capacity > 0) & (lots.max_capacity < lots.existing_capacity)]):
        notes.warn(
            f"Site {listed(small.site_id)} has `max_capacity` below `existing_capacity`, so it cannot be enlarged. "
            "`max_capacity` is the whole site, today's spaces included."
        )


def note_placeholders(table: pd.DataFrame, values: str, role: str, notes: Notes) -> None:
    if count := table.assumed.sum():
        notes.synthetic(
            f"The {values} of {count} of the {len(table)} {role} are placeholders. "
            "Set their `assumed` to 0 once they are checked."
        )


def _never_open(sites: pd.DataFrame) -> pd.Series:
    return (sites.kind != "kiss_ride") & (sites.existing_capacity == 0) & (np.nan_to_num(sites.max_capacity) == 0)
