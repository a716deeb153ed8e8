"""A run's matrices as one OMX file, with a core for each and the zone ids as its mapping."""

import io
from pathlib import Path

import numpy as np
import openmatrix

from aeq_transfer.schema.run import Run


def write_omx(run: Run, path: Path) -> None:
    # HDF5 can crash the process when the disk fills, so it writes to memory and Python writes the file.
    image = io.BytesIO()
    with openmatrix.open_file(image, "w") as file:
        for name, matrix in run.matrices.items():
            file[name] = np.asarray(matrix, dtype=np.float64)
        file.create_mapping("zone_id", run.layers["zones"]["zone_id"].to_numpy(dtype=np.int64))
    path.write_bytes(image.getbuffer())
