"""Finds files and decodes text as Windows, editors and spreadsheets save it."""

import codecs
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.spelling import suggestion

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def locate(folder: Path, name: str, setting: str) -> Path:
    """The file that a setting names. A study made on Windows may have backslashes and another letter case."""
    try:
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


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check that no program has it open.") from error


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path.name)


def decode(raw: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; failing those, Windows-1252."""
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Old Windows tools end a file with Ctrl-Z, and joined files have a mark in the middle.
        text = text.replace("\ufeff", "").rstrip("\x1a\0")
        if "\0" not in text:
            return unicodedata.normalize("NFC", text)
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.")


def _encodings(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return (encoding,)
    start = raw[:400]
    if start[1::2].count(0) > len(start) / 4:
        return ("utf-16-le",)
    if start[::2].count(0) > len(start) / 4:
        return ("utf-16-be",)
    return ("utf-8", "cp1252")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
