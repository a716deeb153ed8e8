"""A cross-validation as plain text, for the terminal."""

from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.view.counts import worst_misses
from aeq_transfer.outputs.view.wording import span
from aeq_transfer.schema.run import Run


def validation_text(run: Run) -> str:
    scores = run.summary
    heading = (
        f"Each of {scores['counted_sites']:,} counted sites was forecast without its own count, in {scores['folds']} "
        f"folds.\nThey add up to {scores['forecast']:,.0f} vehicles, against {scores['counted']:,.0f} counted."
    )
    rows = [
        (name, f"{scores[f'error{suffix}']:.1%}", f"{scores[f'coverage{suffix}']:.0%}")
        for name, suffix in (
            ("The model, knowing each lot's size", ""),
            ("The model, as for a new site", "_without_size"),
        )
    ]
    rule = ("Rule of thumb: all are equally full", f"{scores['rule_error']:.1%}", "-")
    misses = [
        (
            row.label[:44],
            f"{row.spaces:,.0f}",
            f"{row.counted:,.0f}",
            f"{row.forecast:,.0f}",
            span(row.low, row.high),
        )
        for row in worst_misses(run.tables["validation"]).itertuples()
    ]
    return "\n\n".join(
        [
            heading,
            columns([("Forecast", "Error", "Counts in the 80% range"), *rows, rule]),
            "The error is the sum of the misses, over and under, as a share of the vehicles counted.",
            columns([("Worst misses", "Spaces", "Counted", "Forecast", "80% range"), *misses]),
        ]
    )
