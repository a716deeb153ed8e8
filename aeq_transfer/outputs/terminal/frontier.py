"""A frontier as plain text, for the terminal."""

import textwrap

from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.view.gains import headed_gains
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import number
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run


def frontier_text(run: Run) -> str:
    table, choices = run.tables["frontier"], run.tables["site_choices"]
    figures = {Shown.of(run).of_money(name.title()): table[name] for name in ("budget", "cost")} | headed_gains(run)
    cells = [[heading, *(number(value, _decimals(values)) for value in values)] for heading, values in figures.items()]
    lines = columns(list(zip(*cells, strict=True)), left=0).splitlines()
    indent = " " * (len(lines[0]) + 2)
    points = [
        textwrap.fill(sites or "as today", len(indent) + 60, initial_indent=f"{line}  ", subsequent_indent=indent)
        for line, sites in zip(lines, ["Spaces", *table["sites"]], strict=True)
    ]
    rows = [
        (
            site.site_id,
            LABELS[site.kind],
            f"{site.times_chosen} of {len(table)}",
            "-" if site.kind == "kiss_ride" else " to ".join(dict.fromkeys(map(number, (site.smallest, site.largest)))),
        )
        for site in choices.itertuples()
    ]
    chosen = columns([("Site", "Kind", "Chosen", "Spaces"), *rows], left=2) if rows else "No site is ever chosen."
    return "\n\n".join(["\n".join(points), chosen, "The last of these designs:\n"])


def _decimals(values: list[float]) -> int:
    """Enough to show four digits of the largest."""
    largest = max(map(abs, values))
    return sum(0 < largest < 10**power for power in range(-2, 4))
