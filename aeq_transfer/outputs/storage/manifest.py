"""The part of a saved run that is neither layer nor matrix, as JSON. It carries the format's version."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError
from aeq_transfer.notes import Note
from aeq_transfer.outputs.export.contents import stored_layers
from aeq_transfer.schema.run import Run
from aeq_transfer.version import __version__

FORMAT = 2
"""Raise it when an earlier release would misread what this one saves, and keep reading every earlier format."""

Manifest = dict[str, Any]


def manifest_of(run: Run, save_id: str) -> str:
    stored = stored_layers(run)
    manifest = {
        "format": FORMAT,
        "saved_by": __version__,
        "save_id": save_id,
        "record": run.record,
        "summary": run.summary,
        "notes": [[note.kind, note.text] for note in run.notes],
        "layers": {
            name: {"stored": name in stored, "types": _types(layer.drop(columns=layer.geometry.name))}
            for name, layer in run.layers.items()
        },
        "matrices": list(run.matrices),
        "tables": {name: {"types": _types(table), "values": _values(table)} for name, table in run.tables.items()},
    }
    return json.dumps(manifest, default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value))


@contextmanager
def reading(run: str) -> Iterator[None]:
    """`run` says which run, and where. Whatever is missing or malformed in it becomes one clear message."""
    try:
        yield
    except (LookupError, TypeError, ValueError, OSError) as error:
        raise InputError(
            f"{run} is damaged or incomplete ({error}). Restore it from a backup, or run it again."
        ) from error


def parse(text: str, run: str) -> Manifest:
    with reading(run):
        manifest: Manifest = json.loads(text)
        if manifest["format"] > FORMAT:
            raise InputError(
                f"{run} was saved in format {manifest['format']} by aeq_transfer {manifest.get('saved_by', '')}, "
                f"and this is {__version__}, which reads up to format {FORMAT}. Upgrade aeq-transfer to use it."
            )
    return manifest


def restore(manifest: Manifest, read_layer: Callable[[str], gpd.GeoDataFrame], matrices: dict[str, Floats]) -> Run:
    layers = {}
    for name, entry in manifest["layers"].items():
        types = entry["types"]
        layer = (
            read_layer(name) if entry["stored"] else gpd.GeoDataFrame(columns=list(map(str.lower, types)), geometry=[])
        )
        values = pd.DataFrame({field: layer[field.lower()] for field in types}).astype(types)
        layers[name] = gpd.GeoDataFrame(values, geometry=np.asarray(layer.geometry), crs=4326)
    tables = {name: pd.DataFrame(entry["values"]).astype(entry["types"]) for name, entry in manifest["tables"].items()}
    notes = [Note(kind, text) for kind, text in manifest["notes"]]
    return Run(manifest["summary"], manifest["record"], notes, layers, matrices, tables)


def _types(table: pd.DataFrame) -> dict[str, str]:
    return {name: str(dtype) for name, dtype in table.dtypes.items()}


def _values(table: pd.DataFrame) -> dict[str, list[Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("list")
