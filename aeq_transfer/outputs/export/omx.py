"""Matrices as one OMX file, with a core for each and the zone ids as its mapping."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


def write_omx(matrices: Mapping[str, ArrayLike], zone_ids: ArrayLike, path: Path) -> None:
    # HDF5 can crash the process when the disk fills, so it writes to memory and Python writes the file.
    import openmatrix

    image = io.BytesIO()
    with openmatrix.open_file(image, "w") as file:
        for name, matrix in matrices.items():
            file[name] = np.asarray(matrix, dtype=np.float64)
        file.create_mapping("zone_id", np.asarray(zone_ids, dtype=np.int64))
    path.write_bytes(image.getbuffer())
