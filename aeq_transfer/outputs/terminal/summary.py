"""A run's summary as plain text, for the terminal."""

from textwrap import fill

import pandas as pd

from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.terminal.plan import plan_text
from aeq_transfer.outputs.view.benefit import benefit_parts, benefit_sentence, class_rows
from aeq_transfer.outputs.view.counts import against_counts, counts_sentence
from aeq_transfer.outputs.view.site_list import changes, has_ranges, in_background
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import span
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

MOST_LIMITS = 8
WIDTH = 110


def _sites(run: Run) -> str:
    sites = run.layers["sites"]
    others = sites[in_background(run, sites)]
    sites = sites[sites["status"] != "not built"].drop(others.index)
    if sites.empty:
        return f"The {len(others):,} open sites stay as they are." if len(others) else "No site is open."

    def whole(name: str) -> list[str]:
        """With the sum over the sites in the background."""
        values = [*sites[name], others[name].sum(min_count=1)]
        return ["-" if pd.isna(value) else f"{value:,.0f}" for value in values]

    names = [f"{site.site_id} {site.name if site.name != site.site_id else ''}" for site in sites.itertuples()]
    table = {
        "Site": [*(" ".join(name.split())[:44] for name in names), f"{len(others):,} other open sites"],
        "Kind": [*sites["kind"].map(LABELS), ""],
        "Status": [*sites["status"], "existing"],
        "Spaces": [
            "-" if k == "kiss_ride" else n for k, n in zip([*sites["kind"], ""], whole("capacity"), strict=True)
        ],
        "Used": whole("use"),
    }
    if has_ranges(sites):
        table |= {"Expected": whole("expected_use"), "80% range": [*map(span, sites["use_low"], sites["use_high"]), ""]}
    if "observed_use" in sites and run.layers["sites"]["observed_use"].notna().any():
        table["Counted"] = whole("observed_use")
    table["Shadow price (min)"] = [*(f"{price:.2f}" for price in sites["shadow_price"]), ""]
    table[Shown.of(run).of_money("Cost")] = whole("cost")
    rows = list(zip(*table.values(), strict=True))[: len(sites) + bool(len(others))]
    return columns([tuple(table), *rows, ("Total", *[""] * (len(table) - 2), f"{run.summary['cost']:,.0f}")], left=3)


def _figures(run: Run) -> str:
    after, before = run.summary, run.summary["baseline"]
    figures = [(f"{LABELS[mode]} trips", before["trips"][mode], trips, 0) for mode, trips in after["trips"].items()]
    shown = Shown.of(run)
    driven = before["car_distance"] * shown.per_km, after["car_distance"] * shown.per_km
    figures += [
        ("New trips", before["new_trips"], after["new_trips"], 1),
        ("Transit share (%)", 100 * before["transit_share"], 100 * after["transit_share"], 2),
        ("Travel time (person-min)", before["travel_time"], after["travel_time"], 0),
        (f"Car distance (vehicle-{shown.distance})", *driven, 0),
        ("User benefit (person-min)", before["user_benefit"], after["user_benefit"], 0),
    ]
    if after["unserved"] or before["unserved"]:
        figures.insert(-1, ("Trips with no path", before["unserved"], after["unserved"], 1))
    rows = [(name, f"{old:z,.{n}f}", f"{new:z,.{n}f}", f"{new - old:+z,.{n}f}") for name, old, new, n in figures]
    if not changes(run.layers["sites"]).any():
        return columns([("", "Today"), *(row[:2] for row in rows if not row[0].startswith("User benefit"))])
    rows += [(f"  {label}", "", "", f"{minutes:+z,.0f}") for label, minutes in benefit_parts(run).items()]
    return columns([("", "No-build", "This run", "Change"), *rows])


def _ranges(run: Run) -> str:
    ranges, shown = run.summary.get("ranges", {}), Shown.of(run)
    titles = {
        "new_trips": ("New trips", 1, 1),
        "transit_share": ("Transit share (points)", 100, 2),
        "travel_time": ("Travel time (person-min)", 1, 0),
        "car_distance": (f"Car distance (vehicle-{shown.distance})", shown.per_km, 0),
        "user_benefit": ("User benefit (person-min)", 1, 0),
        "net_benefit": (shown.of_money("Net benefit"), 1, 0),
        "benefit_cost_ratio": ("Benefit-cost ratio", 1, 2),
    }
    rows = [
        (title, *(f"{scale * ranges[name][end]:z,.{decimals}f}" for end in ("expected", "low", "high")))
        for name, (title, scale, decimals) in titles.items()
        if any(ranges.get(name, {}).values())
    ]
    return columns([("Change, given the doubt about demand", "Expected", "80% from", "to"), *rows]) if rows else ""


def _classes(run: Run) -> str:
    rows = [
        (row.name, f"{row.trips:,.0f}", f"{row.through_sites:,.0f}", f"{row.change:+z,.0f}", f"{row.benefit:+z,.0f}")
        for row in class_rows(run)
    ]
    return columns([("Class", "Trips", "Through sites", "Change", "Benefit (person-min)"), *rows]) if rows else ""


def _limits(run: Run) -> list[str]:
    """What holds planned growth back, besides the zones' own headroom."""
    if "limits" not in run.tables or (limits := run.tables["limits"].query("kind != 'origin'")).empty:
        return []
    rows = [
        (f"{row.kind} {row.id}", str(row.where)[:40], row.unit, f"{row.limit:,.6g}", f"{row.shadow_price:,.2f}")
        for row in limits.head(MOST_LIMITS).itertuples()
    ]
    table = columns([("Growth is limited by", "Where", "Unit", "Limit", "New trips for one more"), *rows], left=3)
    return [table + (f"\nand {len(limits) - MOST_LIMITS} more" if len(limits) > MOST_LIMITS else "")]


def summary_text(run: Run) -> str:
    closing = f"Converged to a gap of {run.summary['gap']:.1e}."
    if any(note.kind == "synthetic" for note in run.notes):
        closing += " Some inputs are synthetic, so these figures are not a forecast."
    counts = "" if (table := against_counts(run)) is None else fill(counts_sentence(run, table), WIDTH)
    figures = [_figures(run), fill(benefit_sentence(run), WIDTH), _ranges(run), _classes(run)]
    return "\n\n".join(filter(None, [_sites(run), counts, *figures, *_limits(run), *plan_text(run), closing]))
