"""What an export holds, whatever its format: the layers, then tables that say how the run was made."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from aeq_transfer.errors import InputError
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.run import LAYERS, Run

Contents = dict[str, pd.DataFrame]
"""Layers (GeoDataFrames) and plain tables, by name."""
_EMPTY_TYPES = {"sites": "Point", "candidates": "Point", "zones": "MultiPolygon"}


def stored_layers(run: Run) -> dict[str, gpd.GeoDataFrame]:
    """Scripts can rely on the main layers, even empty; `lines` exists only with a timetable."""
    return {name: layer for name, layer in run.layers.items() if name != "lines" or len(layer)}


def contents_of(run: Run, crs: Any = None, extra_layers: Mapping[str, gpd.GeoDataFrame] | None = None) -> Contents:
    layers = stored_layers(run)
    tables = {"summary": _summary(run), "notes": _notes(run), "fields": _fields(layers), **run.tables}
    for name, layer in (extra_layers or {}).items():
        if name in layers | tables or not re.fullmatch(r"[a-z][a-z0-9_]{0,30}", name):
            raise InputError(f"Cannot export a layer as {name!r}: use a new name of up to 31 of a-z, 0-9 and _.")
        layers[name] = layer
    if crs is not None:
        layers = {name: _projected(layer, crs) for name, layer in layers.items()}
    return {name: table.reset_index(drop=True) for name, table in (layers | tables).items() if len(table.columns)}


def geometry_type(layer: gpd.GeoDataFrame, name: str) -> str | None:
    """The one type as which all of a layer's shapes can be written, if there is one."""
    kinds: list[str] = sorted(layer.geom_type.dropna().unique(), key=len)
    if not kinds:
        return _EMPTY_TYPES.get(name.rpartition("_")[2], "LineString")
    return kinds[-1] if len({kind.removeprefix("Multi") for kind in kinds}) == 1 else None


def described(column: Column) -> str:
    return f"{column.meaning} ({column.unit})" if column.unit else column.meaning


def _projected(layer: gpd.GeoDataFrame, crs: Any) -> gpd.GeoDataFrame:
    advice = "Give the code of one that covers the study, such as EPSG:4326."
    try:
        system = CRS.from_user_input(crs)
    except CRSError as error:
        raise InputError(f"{crs!r} is not a coordinate system. {advice}") from error
    if system.is_projected or system.is_geographic:
        projected = layer.to_crs(system)
        if not (projected.bounds.abs() == float("inf")).any(axis=None):
            return projected
    raise InputError(f"The study cannot be mapped in {system.name}. {advice}")


def _summary(run: Run) -> pd.DataFrame:
    """Numbers and text have a column each, so that both keep their type in every format."""
    rows: list[tuple[str, Any, str | None]] = []
    for item, value in [*_flattened(run.summary), *_flattened(run.record)]:
        if isinstance(value, bool | list | tuple):
            rows.append((item, None, json.dumps(value, ensure_ascii=False, default=str)))
        elif pd.api.types.is_number(value):
            rows.append((item, value, None))
        elif value is not None:
            rows.append((item, None, str(value)))
    return pd.DataFrame(rows, columns=["item", "value", "text"]).astype({"value": "float64", "text": "str"})


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _notes(run: Run) -> pd.DataFrame:
    return pd.DataFrame([(note.kind, note.text) for note in run.notes], columns=["kind", "text"], dtype="str")


def _fields(layers: Mapping[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    rows = [(name, column.name, column.unit, column.meaning) for name in layers for column in LAYERS.get(name, ())]
    return pd.DataFrame(rows, columns=["layer", "field", "unit", "meaning"])
