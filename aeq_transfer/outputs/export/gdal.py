"""Writing a layer with GDAL, always to a scratch file: given a locked database, GDAL silently replaces all of it."""

import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import SaveError
from aeq_transfer.files import DISK_FULL, scratch_folder, writing
from aeq_transfer.outputs.export.contents import geometry_type

_SPARE_BYTES = 2**16
# A scratch database need not survive a crash, and would otherwise wait for the disk hundreds of times.
_NO_JOURNAL = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """A scratch folder for files bound for `target`. Failures inside the block become a `SaveError` that names it."""
    from pyogrio.errors import DataLayerError, DataSourceError

    # pyogrio takes what comes before a `!` for the name of an archive.
    parent = Path(tempfile.gettempdir()) if "!" in str(target.absolute().parent) else target.absolute().parent
    with writing(target), scratch_folder(parent) as folder:
        try:
            yield folder
        except (DataLayerError, DataSourceError) as error:
            # The file is new, so little else can fail, but GDAL reports only a consequence such as a missing table.
            detail = textwrap.shorten(str(error), 100)
            raise SaveError(f"Cannot write {target}: it seems that {DISK_FULL} (GDAL: {detail})") from error


def write_layer(table: pd.DataFrame, path: Path, name: str, driver: str, **options: Any) -> None:
    import pyogrio

    if isinstance(table, gpd.GeoDataFrame):
        options["promote_to_multi"] = False
        table = table.set_geometry(table.geometry.force_2d())
        if kind := geometry_type(table, name):
            options |= {"geometry_type": kind, "promote_to_multi": kind.startswith("Multi")}
    earlier = {option: pyogrio.get_gdal_config_option(option) for option in _NO_JOURNAL}
    pyogrio.set_gdal_config_options(_NO_JOURNAL)
    try:
        pyogrio.write_dataframe(table, path, layer=name, driver=driver, **options)
    finally:
        pyogrio.set_gdal_config_options(earlier)
    _check_room(path)


def _check_room(path: Path) -> None:
    """GDAL ignores a failure to write the end of a file. If that happened, there is no room for it to grow now."""
    for written in path.parent.glob(f"{path.stem}.*"):
        size = written.stat().st_size
        with written.open("ab") as file:
            file.write(bytes(_SPARE_BYTES))
            file.truncate(size)
