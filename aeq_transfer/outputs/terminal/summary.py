"""A run's summary as plain text, for the terminal."""

from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.terminal.plan import plan_text
from aeq_transfer.outputs.view.site_list import changes
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

MOST_LIMITS = 8


def _sites(run: Run) -> str:
    sites = run.layers["sites"]
    rows = [
        (
            " ".join(f"{site.site_id} {site.name if site.name != site.site_id else ''}".split())[:44],
            LABELS[site.kind],
            site.status,
            "-" if site.kind == "kiss_ride" else f"{site.capacity:,.0f}",
            f"{site.use:,.0f}",
            f"{site.shadow_price:.2f}",
            f"{site.cost:,.0f}",
        )
        for site in sites[sites["status"] != "not built"].itertuples()
    ]
    if not rows:
        return "No site is open."
    total = ("Total", "", "", "", "", "", f"{run.summary['cost']:,.0f}")
    return columns(
        [
            ("Site", "Kind", "Status", "Spaces", "Used", "Shadow price (min)", Shown.of(run).of_money("Cost")),
            *rows,
            total,
        ],
        left=3,
    )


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
        figures.append(("Trips with no path", before["unserved"], after["unserved"], 1))
    rows = [(name, f"{old:z,.{n}f}", f"{new:z,.{n}f}", f"{new - old:+z,.{n}f}") for name, old, new, n in figures]
    if not changes(run.layers["sites"]).any():
        return columns([("", "Today"), *(row[:2] for row in rows if not row[0].startswith("User benefit"))])
    return columns([("", "No-build", "This run", "Change"), *rows])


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
    return "\n\n".join(filter(None, [_sites(run), _figures(run), *_limits(run), *plan_text(run), closing]))
