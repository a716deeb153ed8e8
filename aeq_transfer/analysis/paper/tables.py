"""Our numbers beside the paper's."""

import pandas as pd

from aeq_transfer.analysis.paper.experiments import Experiments
from aeq_transfer.outputs.terminal.columns import columns

Table = list[tuple[str, ...]]


def comparison(found: Experiments) -> Table:
    before, after = (found.table_1.iloc[row] for row in (0, 1))
    paradox = found.paradoxes.query("measure == 'travel_time'").iloc[0]
    small, no_build = found.figure_3b.table.iloc[0][["travel_time", "no_build"]]
    flat, growing = found.figure_3a.table["no_build"], found.figure_4.table
    metro = growing["trips_transit"] / growing.filter(like="trips_").sum(axis=1)
    spent = found.figure_6.table.query(f"cost == {found.figure_6.budget}")
    most_trips, most_share = (spent.loc[spent[name].idxmax()] for name in ("new_trips", "transit_share"))
    low = f"{'yes' if small > no_build else 'no'}: {small:,.0f} at 100, against {no_build:,.0f}"
    return [
        ("Result", "Paper", "This model"),
        ("Table 1, before: car / metro; travel time", "755 / 1,245; 102,790", _flows(before, "car", "transit")),
        ("Table 1, after: car / metro / P+R", "0 / 184 / 1,816; 102,910", _flows(after, "car", "transit", "park_ride")),
        ("Figure 3a: travel time before, θ 0.1 to 0.9", "stable", _ends(flat, ",.0f")),
        ("Figure 3a: paradox for θ above", "0.78", f"{found.figure_3a.break_even[0]:.2f}"),
        ("Figure 3b: best capacity", "1,300", f"{paradox['best_capacity']:,.0f}"),
        ("Figure 3b: worse than before above", "1,824", f"{paradox['worse_than_closed']:,.0f}"),
        ("Figure 3b: worse than before below 115", "yes", low),
        ("Figure 4: P+R share, 100 to 2,000 spaces", "falls", _ends(growing["park_ride_share"], ".2f")),
        ("Figure 4: metro share", "grows mildly", _ends(metro, ".2f")),
        ("Figure 6: transit share with ample spaces", "0.74", f"{found.ample['transit_share']:.2f}"),
        ("The same if existing trips all drive", "", f"{found.ample_if_existing_drive['transit_share']:.2f}"),
        ("Figure 6: best bike / car spaces, by new trips", "400 / 700 or 900 / 450", _spaces(most_trips)),
        ("The same by transit share", "", _spaces(most_share)),
    ]


def splits(found: Experiments) -> Table:
    heads = "Bike / car spaces", "New trips", "Transit share", "Share at full growth", "Travel time at full growth"
    rows = [
        (
            _spaces(row),
            f"{row['new_trips']:,.0f}",
            f"{row['transit_share']:.3f}",
            f"{row['fixed_transit_share']:.3f}",
            f"{row['fixed_travel_time']:,.0f}",
        )
        for _, row in found.splits.iterrows()
    ]
    return [heads, *rows]


def paper_text(found: Experiments) -> str:
    return "\n\n".join(
        [
            columns(comparison(found), left=3),
            "Four link constants were fitted to Table 1, so its two rows prove nothing. The others are predictions.",
            "The whole budget, split or concentrated. A closed site limits no growth, which flatters the first and "
            "last rows' new trips.\n" + columns(splits(found)),
        ]
    )


def _flows(row: pd.Series, *modes: str) -> str:
    return " / ".join(f"{row[f'trips_{mode}']:,.0f}" for mode in modes) + f"; {row['travel_time']:,.0f}"


def _ends(values: pd.Series, style: str) -> str:
    return f"{values.iloc[0]:{style}} to {values.iloc[-1]:{style}}"


def _spaces(row: pd.Series) -> str:
    return f"{row['bike5']:,.0f} / {row['car7']:,.0f}"
