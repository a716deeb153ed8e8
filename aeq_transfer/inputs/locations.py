"""Finds the files that a study names."""

import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.spelling import suggestion

PROJECT_DATABASE = "project_database.sqlite"


def main_project(folder: Path) -> Path:
    """The folder itself, or the project that holds it if it is an AequilibraE scenario."""
    is_scenario = folder.parent.name == "scenarios" and (folder.parent.parent / PROJECT_DATABASE).is_file()
    return folder.parent.parent if is_scenario else folder


def locate(folder: Path, name: str, setting: str) -> Path:
    """The file that a setting names. A scenario that lacks the file shares its project's."""
    try:
        return _locate(folder, name, setting)
    except InputError:
        if main_project(folder) == folder:
            raise
    return _locate(main_project(folder), name, setting)


def locate_layer(folder: Path, name: str, setting: str) -> tuple[Path, str | None]:
    """The file, and the layer or sheet that follows a bar, as in `model.gpkg|Roads` or QGIS's `|layername=Roads`."""
    file, bar, layer = name.rpartition("|")
    if not (bar and PurePath(file.strip()).suffix and layer.strip()) or "/" in layer:
        return locate(folder, name, setting), None
    return locate(folder, file.strip(), setting), layer.strip().removeprefix("layername=")


def _locate(folder: Path, name: str, setting: str) -> Path:
    """A study made on Windows may have backslashes and another letter case."""
    try:
        if not name.strip():
            raise ValueError("it is empty")
        if (folder / name).exists():
            return folder / name
        path = folder / Path(name.replace("\\", "/")).expanduser()
        if path.exists():
            return path
        others = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{setting} = {name!r} cannot be opened ({error}). Check the path.") from error
    if len(alike := [other for other in others if _folded(other) == _folded(path.name)]) == 1:
        return path.parent / alike[0]
    raise InputError(f"{setting}: {path} does not exist.{suggestion(path.name, others) or ' Check the path.'}")


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """The path, or that of a scratch copy if pyogrio would take its `!` or `;` for the syntax of an archive or URL."""
    if "!" not in str(path) and ";" not in path.name:
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch:
        # A Shapefile's other parts, and a database's journal, go with it.
        for part in path.parent.iterdir():
            if part.stem == path.stem:
                (shutil.copytree if part.is_dir() else shutil.copyfile)(part, Path(scratch, f"copy{part.suffix}"))
        yield Path(scratch, f"copy{path.suffix}")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
