"""Reads OMX and AEM files, never opening them for writing."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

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


@contextmanager
def open_matrix(path: Path) -> Iterator[MatrixFile]:
    try:
        if path.suffix.lower() == ".aem":
            yield _read_aem(path)
            return
        import openmatrix  # Slow to import, and many studies have no OMX file.

        with openmatrix.open_file(path, "r") as file:
            mappings = {name: np.asarray(file.map_entries(name)) for name in file.list_mappings()}
            yield MatrixFile(file.list_matrices(), mappings, lambda core: np.asarray(file[core], dtype=float))
    except (OSError, ValueError, TypeError, LookupError, RuntimeError, struct.error) as error:
        raise InputError(
            f"{path.name} cannot be read as a matrix ({error}). Close any program using it, or export it again."
        ) from error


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
