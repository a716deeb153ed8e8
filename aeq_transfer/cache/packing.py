"""Values as a tree of JSON and a list of plain arrays. Restoring one runs no code of the file's choosing.

It takes scalars, lists, tuples, dicts, arrays, tables, geometry, sparse matrices, settings, and the package's own
dataclasses, with their public cached properties, and named tuples.
"""

import sys
from dataclasses import fields, is_dataclass
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from pydantic import BaseModel
from scipy import sparse


class UnfitError(TypeError):
    """A value is of no kind that can be restored."""


class Packer:
    """Unless the tree is `to_restore`, it only stands for the content, so it can take any cell of a user's table."""

    def __init__(self, to_restore: bool) -> None:
        self.to_restore = to_restore
        self.arrays: list[np.ndarray] = []
        self._positions: dict[int, int] = {}
        self._records: dict[int, Any] = {}

    def pack(self, value: Any) -> Any:
        if type(value) is str:
            return value
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            value = value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        kind, *parts = self._parts(value)
        return [kind, *(parts if kind == "array" else map(self.pack, parts))]

    def _parts(self, value: Any) -> list[Any]:
        match value:
            case np.ndarray() if value.dtype != object:
                return ["array", self._position(value)]
            case np.ndarray() if value.size and shapely.is_valid_input(value).all():
                if (
                    not self.to_restore
                    and (kinds := shapely.get_type_id(value)).max() <= shapely.GeometryType.LINESTRING
                ):
                    return ["corners", kinds, *shapely.get_coordinates(value, return_index=True)]  # for speed alone
                return ["shapes", *_joined(shapely.to_wkb(value))]
            case np.ndarray():
                return ["objects", *value]
            case pd.RangeIndex():
                return ["range", value.start, value.stop, value.step]
            case pd.Index():
                return ["index", _cells(value), value.name]
            case pd.Series():
                return ["series", _cells(value), value.index, value.name]
            case pd.DataFrame():
                mapped = (
                    (value.active_geometry_name, value.crs) if isinstance(value, gpd.GeoDataFrame) else (None, None)
                )
                columns = {name: _cells(column) for name, column in value.items()}
                return ["table", columns, value.index, mapped[0], mapped[1] and mapped[1].srs]
            case sparse.csr_array():
                return ["sparse", value.data, value.indices, value.indptr, value.shape]
            case pyproj.Proj():
                return ["projection", value.srs]
            case BaseModel():
                return ["settings", _name(value), value.model_dump(mode="json", exclude_unset=self.to_restore)]
            case tuple() if hasattr(value, "_fields"):
                return ["record", _name(value), value._asdict()]  # type: ignore[attr-defined]
            case tuple() | list():
                return [type(value).__name__, *value]
            case frozenset() if not self.to_restore:
                return ["set", *sorted(value)]
            case dict():
                return ["dict", *(part for item in value.items() for part in item)]
        if is_dataclass(value):
            declared = {field.name: getattr(value, field.name) for field in fields(value)}
            if not self.to_restore:
                return ["record", _name(value), declared]
            if id(value) in self._records:
                return ["again", id(value)]
            self._records[id(value)] = value
            public = {name: part for name, part in vars(value).items() if not name.startswith("_")}
            return ["record", _name(value), declared | public, id(value)]
        if value is pd.NA:
            return ["missing"]
        if self.to_restore:
            raise UnfitError(f"A {type(value).__name__} cannot be cached.")
        return ["other", repr(value)]

    def _position(self, array: np.ndarray) -> int:
        """An array that several parts share is stored once."""
        if not self.to_restore or id(array) not in self._positions:
            self._positions[id(array)] = len(self.arrays)
            self.arrays.append(array)
        return self._positions[id(array)]


def unpack(tree: Any, arrays: list[np.ndarray], records: dict[int, Any]) -> Any:
    """`records` starts empty, and gathers those that the tree may name again."""
    if not isinstance(tree, list):
        return tree
    kind, parts = tree[0], [unpack(part, arrays, records) if isinstance(part, list) else part for part in tree[1:]]
    match kind, *parts:
        case "array", position:
            return arrays[position]
        case "shapes", data, stops:
            whole = data.tobytes()
            return shapely.from_wkb([whole[start:stop] or None for start, stop in pairwise([0, *stops.tolist()])])
        case "objects", *_:
            return np.fromiter(parts, object, len(parts))
        case "range", *_:
            return pd.RangeIndex(*parts)
        case "index", cells, name:
            return pd.Index(_column(cells, None), name=name)
        case "series", cells, index, name:
            return _column(cells, index).rename(name)
        case "table", columns, index, geometry, crs:
            table = pd.DataFrame({name: _column(cells, None) for name, cells in columns.items()}, range(len(index)))
            table = table.set_axis(index)
            return gpd.GeoDataFrame(table, geometry=geometry, crs=crs) if geometry else table
        case "sparse", *three, shape:
            return sparse.csr_array(tuple(three), shape=shape)
        case "projection", definition:
            return pyproj.Proj(definition)
        case "settings", name, values:
            return _our_class(name).model_validate(values)
        case "record", name, values:
            return _record(_our_class(name), values)
        case "record", name, values, number:
            return records.setdefault(number, _record(_our_class(name), values))
        case "again", number:
            return records[number]
        case "dict", *_:
            return dict(zip(parts[::2], parts[1::2], strict=True))
        case ("missing",):
            return pd.NA
    return {"tuple": tuple, "list": list}[kind](parts)


def _joined(blobs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    whole = [blob or b"" for blob in blobs]
    return np.frombuffer(b"".join(whole), np.uint8), np.cumsum([len(blob) for blob in whole])


def _cells(column: pd.Series | pd.Index) -> tuple[str, np.ndarray, np.ndarray | None]:
    """The type, the values and, for text, which of the distinct values each cell holds."""
    if isinstance(column.dtype, pd.StringDtype):
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        return str(column.dtype), distinct.to_numpy(dtype=object), codes
    return str(column.dtype), column.to_numpy(dtype=None if isinstance(column.dtype, np.dtype) else object), None


def _column(cells: tuple[str, np.ndarray, np.ndarray | None], index: pd.Index | None) -> pd.Series:
    kind, values, codes = cells
    return pd.Series(values if codes is None else pd.array(values, dtype=kind).take(codes), index, kind, copy=False)


def _name(value: object) -> str:
    return f"{type(value).__module__}:{type(value).__name__}"


def _our_class(name: str) -> Any:
    module, _, title = name.partition(":")
    found = getattr(sys.modules[module], title)
    if not (isinstance(found, type) and found.__module__.startswith("aeq_transfer.")):
        raise ValueError(f"{name} is not one of our classes")
    return found


def _record(kind: Any, values: dict[str, Any]) -> Any:
    if issubclass(kind, tuple):
        return kind(**values)
    if not is_dataclass(kind):
        raise ValueError(f"{kind} is not a record")
    record = object.__new__(kind)  # type: ignore[arg-type]
    vars(record).update(values)
    return record
