"""The tables of one GTFS feed, as text, however they were zipped, encoded and spaced.

They are read with pandas: neither gtfs-kit 13 nor partridge 1.1 fills in blank times or reports faults by row.
"""

import csv
import io
import lzma
import warnings
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TypeVar

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.text import decode
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.notes import Notes

Part = TypeVar("Part")

# zipfile raises RuntimeError for a password or an unknown compression, and ValueError for a damaged name or offset.
_UNREADABLE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_BLANKS = ("", "NULL", "null", "NA", "N/A", "NaN", "nan", "None")


@dataclass(frozen=True)
class FeedTable:
    where: str
    cells: pd.DataFrame
    """Text, indexed by row of the file."""

    def rows(self, kept: pd.Series) -> "FeedTable":
        return FeedTable(self.where, self.cells[kept])

    def parsed(self, column: str, parse: Callable[[str], float], form: str, *, blanks: bool = False) -> pd.Series:
        """A column as numbers. `parse` raises ValueError for text that is not of the `form`."""
        codes, texts = pd.factorize(self.cells[column])
        numbers, wrong = np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool)
        for code, text in enumerate(texts.tolist()):
            try:
                numbers[code] = parse(text)
            except ValueError:
                wrong[code] = not (blanks and text in _BLANKS)
        if wrong.any():
            rows = self.cells[column][wrong[codes]]
            raise InputError(
                f"{self.where}: `{column}` is {rows.iloc[0]!r} in row {rows.index[0]}"
                f"{f', and wrong in {len(rows) - 1:,} more' if len(rows) > 1 else ''}. It must be {form}."
            )
        return pd.Series(numbers[codes], index=self.cells.index)

    def check_unique(self, *key: str) -> None:
        """Exact repeats are gone already, so rows that share a key contradict each other."""
        if (clash := self.cells.duplicated(list(key), keep=False)).any():
            raise InputError(
                f"{self.where}: rows {listed(self.cells.index[clash])} say different things about the same "
                f"{' and '.join(f'`{name}`' for name in key)}. Keep one of each."
            )

    def check_known(self, column: str, known: pd.Series, other: str) -> None:
        if finding := self._unknown(column, known, other):
            raise InputError(f"{finding}. Add it there, or correct it.")

    def warn_unknown(self, column: str, known: pd.Series, other: str, notes: Notes, effect: str) -> None:
        if finding := self._unknown(column, known, other):
            notes.warn(f"{finding}, so {effect}. Add it there, or correct it.")

    def warn_rows(self, notes: Notes, finding: str) -> None:
        if len(self.cells):
            notes.warn(f"{self.where}: row {listed(self.cells.index)} {finding}")

    def _unknown(self, column: str, known: pd.Series, other: str) -> str | None:
        if (found := among(self.cells[column], known)).all():
            return None
        unknown = self.cells[column][~found]
        ids = listed(map(repr, unknown.unique()))
        return f"{self.where}: `{column}` {ids} (from row {unknown.index[0]}) is not in {other}"


class Feed:
    """A zip file or a folder. The tables may lie in a folder within it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.remarks: list[str] = []
        """On code pages that had to be guessed."""
        names = [PurePosixPath(name.replace("\\", "/").lower()) for name in self._attempt(self._names)]
        homes = {name.parent for name in names if name.name == "stop_times.txt"}
        if len(homes) != 1:
            found = f"several feeds ({listed(sorted(homes))})" if homes else "no stop_times.txt"
            raise InputError(f"{path} holds {found}. List in transit.feeds one zip file for each GTFS feed.")
        members = zip(names, self._names(), strict=True)
        self._members = {name.name: member for name, member in members if name.parent in homes}

    def table(self, name: str, required: str, optional: str = "", *, needed: bool = True) -> FeedTable:
        """The columns named, less blank and repeated rows. An absent optional column, or table, is blank."""
        where, columns = f"{name} in {self.path.name}", f"{required} {optional}".split()
        text = decode(self._attempt(lambda: self._read(name)), where, self.remarks) if name in self._members else ""
        if not text or text.isspace():
            if needed:
                raise InputError(f"{where} is missing or empty, and a feed needs it. Download the feed again.")
            return FeedTable(where, pd.DataFrame(columns=columns, dtype=str))
        cells = _cells(text, required.split(), columns, where)
        blank = pd.Series("", cells.index, dtype=str)
        return FeedTable(where, pd.DataFrame({column: cells.get(column, blank) for column in columns}))

    def has_rows(self, name: str) -> bool:
        return name in self._members and len(self._attempt(lambda: self._read(name)).strip(b" \r\n\0").splitlines()) > 1

    def _names(self) -> list[str]:
        if self.path.is_dir():
            return [file.name for file in self.path.iterdir()]
        with zipfile.ZipFile(self.path) as archive:
            return archive.namelist()

    def _read(self, name: str) -> bytes:
        if self.path.is_dir():
            return (self.path / self._members[name]).read_bytes()
        with zipfile.ZipFile(self.path) as archive:
            return archive.read(self._members[name])

    def _attempt(self, read: Callable[[], Part]) -> Part:
        try:
            return read()
        except _UNREADABLE as error:
            raise InputError(
                f"{self.path} is truncated, damaged or not a readable zip file ({error}). Download the feed again."
            ) from error


def _cells(text: str, required: list[str], columns: list[str], where: str) -> pd.DataFrame:
    """Parsed by pandas, since a city's stop times run to millions of rows."""
    above, delimiter, header = _header(text, columns)
    if missing := [name for name in required if name not in header]:
        raise InputError(f"{where} has no column {listed(f'`{name}`' for name in missing)}. GTFS requires it: add it.")
    width = len(header)
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            cells = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=delimiter,
                names=range(width + 1),
                index_col=False,
                skiprows=above + 1,
                dtype=str,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise InputError(f"{where} is not a well-formed table ({str(error).strip()}). Check its quotes.") from error
    cells.index += above + 2
    if len(long := cells.index[cells[width].str.strip() != ""]):
        raise InputError(f"{where}: row {listed(long)} has more cells than the header. Quote text that holds commas.")
    cells = pd.DataFrame({name: cells[header.index(name)].str.strip() for name in columns if name in header})
    headers = cells.iloc[:, :1].eq(cells.columns[:1]).any(axis=1)
    return cells[(cells != "").any(axis=1) & ~headers].drop_duplicates()


def _header(text: str, columns: list[str]) -> tuple[int, str, list[str]]:
    """The lines above the header, the delimiter and the names, from the line that has the most known names."""
    lines = io.StringIO(text[:20_000], newline=None).readlines()[:20]
    readings = [
        (above, delimiter, [plain_name(name) for name in next(csv.reader([line], delimiter=delimiter), [])])
        for above, line in enumerate(lines)
        for delimiter in ",;\t|"
    ]
    return max(readings, key=lambda reading: len(set(reading[2]) & set(columns)))
