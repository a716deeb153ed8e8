"""Reads a large table of trips with Arrow, where a program wrote it and nothing in it needs a second look."""

from collections.abc import Container
from pathlib import Path

import pandas as pd

from aeq_transfer.inputs.spelling import plain_name

LARGE_BYTES = 200_000


def read_large_csv(path: Path, known: Container[str]) -> pd.DataFrame | None:
    """None unless it has commas, a header in its first row, and one kind of value in each column."""
    import pyarrow as pa
    from pyarrow import csv

    try:
        if path.stat().st_size < LARGE_BYTES:
            return None
        table = csv.read_csv(
            path,
            parse_options=csv.ParseOptions(ignore_empty_lines=False),
            convert_options=csv.ConvertOptions(null_values=[""], true_values=[], false_values=[]),
        )
        names = [plain_name(name) for name in table.column_names]
    except (OSError, pa.ArrowException, UnicodeError):
        return None
    plain = all(
        cells.type in (pa.int64(), pa.float64()) or (name == "mode" and cells.type == pa.string())
        for name, cells in zip(names, table.columns, strict=True)
    )
    if not (plain and sum(name in known for name in names) >= 2):
        return None
    return table.to_pandas()
