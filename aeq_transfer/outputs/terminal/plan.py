"""What a run's plan comes to, for the terminal: the money, the order of building and the best stops."""

import textwrap

from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.view.money import money_sentences, site_reasons
from aeq_transfer.outputs.view.opportunities import best_stops
from aeq_transfer.outputs.view.wording import number
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

WIDTH = 110
MOST_FULL = 10


def plan_text(run: Run) -> list[str]:
    """Paragraphs, some of them blank."""
    searched = "gain" in run.layers["sites"] and run.layers["sites"]["gain"].notna().any()
    reasons = [f"{site.site_id}: {sentence}" for site, sentence in site_reasons(run)] if searched else []
    lines = "\n".join(textwrap.fill(reason, WIDTH, subsequent_indent="  ") for reason in reasons)
    return [_full_lots(run), textwrap.fill(" ".join(money_sentences(run)), WIDTH), lines, _order(run), _stops(run)]


def _full_lots(run: Run) -> str:
    full = {site: own for site, own in run.summary["sites"].items() if "fills_at" in own or "better" in own}
    rows = [
        (
            site,
            own.get("fills_at", "-"),
            f"{own['clearing_fee']:,.2f}" if "clearing_fee" in own else "-",
            own.get("better", "-"),
        )
        for site, own in sorted(full.items(), key=lambda item: -item[1]["shadow_price"])[:MOST_FULL]
    ]
    more = f"\nand {len(full) - MOST_FULL} more" if len(full) > MOST_FULL else ""
    return columns([("Full lot", "Fills at", "Fee that clears", "Fee or spaces"), *rows]) + more if rows else ""


def _order(run: Run) -> str:
    if "order" not in run.tables or run.tables["order"].empty:
        return ""
    rows = [
        (str(row.year), row.site_id, f"{row.added:,.0f}", f"{row.capacity:,.0f}", f"{row.fee:,.2f}", f"{row.cost:,.0f}")
        for row in run.tables["order"].itertuples()
    ]
    return columns([("Year", "Site", "Adds", "Spaces", "Fee", "Cost"), *rows], left=2)


def _stops(run: Run) -> str:
    if "opportunities" not in run.layers:
        return ""
    rows = [
        (
            textwrap.shorten(" ".join(dict.fromkeys([stop.stop_id, stop.name])), 52, placeholder="..."),
            LABELS[stop.kind],
            f"{stop.capacity:,.0f}",
            f"{stop.demand:,.0f}",
            f"{stop.cost:,.0f}",
            number(stop.expected_gain),
            number(stop.net_benefit),
        )
        for stop in best_stops(run.layers["opportunities"]).itertuples()
    ]
    heads = "Best stop for a new site", "Kind", "Spaces", "Demand", "Cost", "Gain", "Net benefit"
    shown = len(heads) - run.layers["opportunities"]["net_benefit"].isna().all()
    return (
        columns([row[:shown] for row in (heads, *rows)], left=2)
        if rows
        else "A new site would gain nothing at any stop."
    )
