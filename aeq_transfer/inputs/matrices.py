"""Reads OMX and AEM files, never opening them for writing."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError

MATRIX_SUFFIXES = (".omx", ".aem")

# Version, compressed, cells, zones, cores, indices, type, bytes a cell, name, description.
_AEM_HEADER = struct.Struct("<BBQIBBBB20s144s")
_AEM_CORE_NAME = np.dtype("S50")
_AEM_INDEX_NAME = np.dtype("S20")


@dataclass(frozen=True)
class MatrixFile:
    cores: list[str]
    mappings: dict[str, np.ndarray]
    """Each list of zone ids that the file offers."""
    read: Callable[[str], Floats]
    """A fresh array, with NaN in blank cells."""
    axes: dict[str, int] = field(default_factory=dict)
    """For a mapping of one side only: 0 for the rows and 1 for the columns."""


@contextmanager
def matrix_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, TypeError, LookupError, RuntimeError, struct.error) as error:
        raise InputError(
            f"{path.name} cannot be read as a matrix ({error}). Close any program using it, or export it again."
        ) from error


@contextmanager
def open_matrix(path: Path) -> Iterator[MatrixFile]:
    with matrix_errors(path):
        if path.suffix.lower() == ".aem":
            yield _read_aem(path)
            return
        import openmatrix  # Slow to import, and many studies have no OMX file.

        with openmatrix.open_file(path, "r") as file:
            lookups = {name: file.lookup[name] for name in file.list_mappings()}
            mappings = {name: np.asarray(entries) for name, entries in lookups.items()}
            axes = {name: axis for name, entries in lookups.items() if (axis := _axis(entries)) is not None}
            yield MatrixFile(file.list_matrices(), mappings, lambda core: _read_core(file[core]), axes)


def _attribute(dataset: Any, name: str) -> Any:
    """R stores an attribute as an array of one."""
    values = [np.ravel(dataset.attrs[key]) for key in dataset.attrs if key.upper() == name]
    value = values[0][0] if values and len(values[0]) else None
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value


def _axis(lookup: Any) -> int | None:
    return {"0": 0, "r": 0, "1": 1, "c": 1}.get(str(_attribute(lookup, "DIM")).lower()[:1])


def _read_core(core: Any) -> Floats:
    """Cells that hold the value of its `NA` attribute, or else of its file's, are blank."""
    cells = np.asarray(core.astype(float)[()])
    stated = _attribute(core, "NA")
    stated = _attribute(core.file, "NA") if stated is None else stated
    try:
        missing = float(stated)
    except (TypeError, ValueError):
        return cells
    # The cells and the attribute may each hold it rounded to their own type.
    kinds = [kind for kind in (core.dtype, np.asarray(stated).dtype) if kind.kind == "f"]
    coarser = min(kinds, key=lambda kind: kind.itemsize) if core.dtype.kind == "f" else cells.dtype
    with np.errstate(over="ignore"):
        cells[cells.astype(coarser, copy=False) == coarser.type(missing)] = np.nan
    return cells


def _read_aem(path: Path) -> MatrixFile:
    """AequilibraE's own loader needs write access, and pads a truncated file with zeros."""
    with path.open("rb") as file:
        version, compressed, _, zones, cores, indices, kind, size, *_ = _AEM_HEADER.unpack(file.read(_AEM_HEADER.size))
        if version != 1 or compressed or kind > 1 or not indices:
            raise ValueError("it is not an uncompressed AequilibraE matrix of version 1")
        names = cores * _AEM_CORE_NAME.itemsize + indices * _AEM_INDEX_NAME.itemsize
        if path.stat().st_size < _AEM_HEADER.size + names + zones * (8 * indices + zones * cores * size):
            raise ValueError("it is truncated")
        core_names = [name.decode() for name in np.fromfile(file, _AEM_CORE_NAME, cores)]
        index_names = [name.decode() for name in np.fromfile(file, _AEM_INDEX_NAME, indices)]
        ids = np.fromfile(file, "<u8", zones * indices).reshape(zones, indices)
        cells = np.fromfile(file, f"<{'if'[kind]}{size}", zones * zones * cores).reshape(zones, zones, cores)
    mappings = dict(zip(index_names, ids.T, strict=True))
    return MatrixFile(core_names, mappings, lambda core: cells[:, :, core_names.index(core)].astype(float))
