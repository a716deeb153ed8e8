"""Guesses at a table's column names, kept only where the values bear them out."""

import re

import pandas as pd

from aeq_transfer.inputs.column_names import guess_columns
from aeq_transfer.inputs.geometry import COORDINATE_COLUMNS
from aeq_transfer.inputs.link_formats import format_of, usual_names
from aeq_transfer.inputs.links.fields import directions
from aeq_transfer.inputs.spelling import mode_name
from aeq_transfer.schema.modes import SITE_KINDS
from aeq_transfer.starter.folders.scan import Table

PLANNED = "candidate candidates proposed potential planned future new options"

_TEXT = "modes link_type name speed lanes fixed_cost unit_cost fee"
"""Columns that may be words, or numbers with a unit."""
_IDS = ("a_node", "b_node", "node_id", "origin", "destination")
_ENDINGS = "limit speed class type spaces stalls capacity cost name number population employment"
_AXES = {
    ("lon", "lat"): (r"(\w+_)?(lon|long|longitude|lng)([_.(].*)?", r"(\w+_)?(lat|latitude)([_.(].*)?"),
    ("x", "y"): (r"(\w+_)?(x|easting)_?(coord\w*)?", r"(\w+_)?(y|northing)_?(coord\w*)?"),
}
_FIGURES = re.compile(r"[NSEW]?[\W\d_º]*\d[\W\d_º]*[NSEW]?|[-+]?[\d.]+e[-+]\d+")


def axes_of(table: Table) -> dict[str, str]:
    """The two columns of coordinates in a table without geometry, by our names for them."""
    numeric = [] if table.shape else [str(name) for name in table.sample if _has_figures(table.sample[name])]
    for ours, patterns in _AXES.items():
        found = [next((name for name in numeric if re.fullmatch(pattern, name)), "") for pattern in patterns]
        if all(found):
            return dict(zip(ours, found, strict=True))
    return {}


def guessed(table: Table, role: str) -> dict[str, str]:
    """Their name for each of ours that the table lacks, and that the reader would not find by itself."""
    sample = table.sample
    known = usual_names(sample.columns, role)
    if role in ("links", "nodes") and format_of(sample.columns) and "a_node" not in sample:
        return {}
    spelt = {_completed(str(name)): str(name) for name in sample}
    found = {
        ours: spelt[theirs]
        for ours, theirs in guess_columns(pd.DataFrame(columns=list(spelt)), role).items()
        if ours not in known and _fits(sample[spelt[theirs]], ours, role)
    }
    if role == "links":
        found |= _pairs(sample, found)
        if not {"a_node", "b_node"} <= {*found, *sample}:
            found = {ours: theirs for ours, theirs in found.items() if ours not in ("a_node", "b_node")}
    elif (axes := axes_of(table)) and tuple(axes.values()) not in COORDINATE_COLUMNS:
        found |= axes
    if role == "sites":
        found = _for_sites(table, found)
    return found


def names_in(table: Table, role: str) -> dict[str, str]:
    """The column that holds each name that the table will have once it is read."""
    return (
        {str(name): str(name) for name in table.sample} | usual_names(table.sample.columns, role) | guessed(table, role)
    )


def is_key(cells: pd.Series) -> bool:
    """Whether they are whole numbers that differ."""
    return cells.dtype.kind in "iuf" and bool((cells % 1 == 0).all()) and cells.is_unique


def _completed(name: str) -> str:
    """A Shapefile cuts `speed_limit` to `speed_limi`."""
    start, _, end = name.rpartition("_")
    cut = len(name) == 10 and start and len(end) > 2
    return next((f"{start}_{word}" for word in _ENDINGS.split() if cut and word.startswith(end)), name)


def _fits(cells: pd.Series, ours: str, role: str) -> bool:
    filled = cells.dropna()
    if ours == f"{role.removesuffix('s')}_id":
        return cells.is_unique and not cells.hasnans if role == "sites" else is_key(cells)
    if ours == "direction":
        return bool(directions(filled[filled != ""]).isin((-1, 0, 1)).all())
    if ours == "kind":
        return bool(cells.map(mode_name).isin(SITE_KINDS).all())
    if ours == "is_centroid":
        return filled.nunique() <= 2
    if ours == "modes":
        return cells.dtype.kind not in "iuf" and not cells.hasnans
    if ours in _IDS:
        return len(filled) > 0 and cells.dtype.kind in "iuf"
    return len(filled) > 0 and (ours in _TEXT.split() or _has_figures(cells))


def _has_figures(cells: pd.Series) -> bool:
    """Whether it is meant to hold numbers. The reader makes sense of `1.200` and `99.9 W`, and names a stray `TBD`."""
    if cells.dtype.kind in "iuf":
        return True
    filled = [text for cell in cells.dropna().head(100) if (text := str(cell).strip("-–— "))]
    return len(filled) > 0 and 2 * sum(bool(_FIGURES.fullmatch(text)) for text in filled) >= len(filled)


def _pairs(sample: pd.DataFrame, found: dict[str, str]) -> dict[str, str]:
    """TransCAD's `AB_Time` is our `time_ab`."""
    names = (re.fullmatch(r"(ab|ba)_?(\w*(?:time|toll|alpha|beta))", str(name)) for name in sample)
    return {f"{name[2]}_{name[1]}": name[0] for name in names if name and name[0] not in found.values()}


def _for_sites(table: Table, found: dict[str, str]) -> dict[str, str]:
    """The spaces of a candidate are not there yet, and any column that tells the sites apart will do as their id."""
    sample, spaces = table.sample, found.get("existing_capacity", "existing")
    if table.says(PLANNED) and "max_capacity" not in {*found, *sample} and not re.search("exist|current", spaces):
        found["max_capacity"] = found.pop("existing_capacity")
    keys = [str(name) for name in sample if name != "geometry" and _fits(sample[name], "site_id", "sites")]
    if keys and "site_id" not in {*found, *sample}:
        found = {"site_id": min(keys, key=lambda name: sample[name].dtype.kind == "f")} | found
    return found
