"""A sweep and a paradox scan as text, for the terminal."""

import pandas as pd

from aeq_transfer.design.paradox import Findings
from aeq_transfer.design.paradox.measures import MEASURES, VERBS
from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import number


def _figure(value: float, name: str = "") -> str:
    if pd.isna(value):
        return "-"
    return f"{value:z,.{4 if name.endswith('share') else 1 if name == 'new_trips' else 0}f}"


def sweep_text(table: pd.DataFrame) -> str:
    """Of a table from `Study.sweep`."""
    from aeq_transfer.analysis.sweeps.plot import TITLES

    varied, measure, break_even = (table.attrs[key] for key in ("varied", "measure", "break_even"))
    names = list(dict.fromkeys([measure, "no_build", *MEASURES, "new_trips", "transit_share"]))
    rows = [
        [
            *(str(row[name]) for name in varied),
            *(_figure(row[name], measure if name == "no_build" else name) for name in names),
        ]
        for row in table.to_dict("records")
    ]
    title, name = TITLES[measure].partition(" (")[0], varied[0].replace(",", " = ")
    crossings = [f"\n{title} equals that of no-build at {name} = {value:,.4g}." for value in break_even]
    return "\n".join([columns([[*varied, *names], *rows], left=len(varied)), *crossings])


def findings_text(findings: Findings, shown: Shown) -> str:
    parts = ["No paradox: at no size do more spaces do harm through congestion."]
    if len(findings.paradox):
        parts = [
            "Paradoxes: sizes at which more spaces do harm through congestion.\n" + _ranges(findings.paradox, shown)
        ]
    if len(findings.side_effects):
        opening = "Side effects: harm from new trips or changed choices, which empty roads would not prevent.\n"
        parts.append(opening + _ranges(findings.side_effects, shown))
    best = findings.best_sizes.reindex(columns=["site_id", "capacity", "largest", *(f"best_for_{m}" for m in MEASURES)])
    heads = "Site", "Spaces", "Scanned to", "Least travel time", f"Least car-{shown.distance}", "Largest P+R share"
    rows = [(site, *map(_figure, sizes)) for site, *sizes in best.itertuples(index=False)]
    return "\n\n".join([*parts, "Best sizes, each with the other sites as they are.\n" + columns([heads, *rows])])


def _ranges(table: pd.DataFrame, shown: Shown) -> str:
    units = {"travel_time": "person-min", "car_distance": f"vehicle-{shown.distance}", "park_ride_share": "points"}
    scales = {"car_distance": shown.per_km, "park_ride_share": 100}
    heads = "Site", "More spaces", "From", "To", "By", "Worse than closed from", "On links"
    rows = [
        (
            row.site_id,
            VERBS[row.measure],
            *map(_figure, (row.start, row.stop)),
            f"{number(row.harm * scales.get(row.measure, 1))} {units[row.measure]}",
            _figure(row.worse_than_closed),
            row.links or "-",
        )
        for row in table.itertuples()
    ]
    return columns([heads, *rows], left=2)
