"""Decodes text as Windows, editors and spreadsheets save it."""

import codecs
import re
import unicodedata
from pathlib import Path

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.code_pages import WESTERN, guess_code_page

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check that no program has it open.") from error


def read_text(path: Path, remarks: list[str] | None = None) -> str:
    return decode(read_bytes(path), path.name, remarks)


def decode(raw: bytes, name: str, remarks: list[str] | None = None) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a code page. A guess is told in `remarks`."""
    encoding = _wide_encoding(raw)
    text = (
        raw.decode(encoding, "replace")
        if encoding
        else _from_single_bytes(raw, name, [] if remarks is None else remarks)
    )
    # Old Windows tools end a file with Ctrl-Z, and joined files have a mark in the middle.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if wrong := re.search("[\0\ufffd]" if encoding else "[\0\udc80-\udcff]", text):
        line = text.count("\n", 0, wrong.start()) + 1
        raise InputError(f"{name}: line {line} is not text in UTF-8, UTF-16 or a code page. Save the file as UTF-8.")
    return unicodedata.normalize("NFC", text)


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:400]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else None


def _from_single_bytes(raw: bytes, name: str, remarks: list[str]) -> str:
    """UTF-8, unless its errors outnumber its accents. A few errors are lines added by a Windows-1252 editor."""
    text = raw.decode("utf-8", "surrogateescape")
    if text.isascii() or not (errors := len(_STRAY_BYTE.findall(text))):
        return text
    lines = [line for line in text.splitlines() if not line.isascii()]
    if 2 * errors <= len(re.findall(r"[^\0-\x7f]", text)) and not all(map(_STRAY_BYTE.search, lines)):
        remarks.append(f"{name} mixes UTF-8 with what was taken to be {WESTERN}. Check its accents.")
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(WESTERN, "surrogateescape"), text)
    page, phrase = guess_code_page(raw)
    if phrase:
        remarks.append(
            f"{name} is not UTF-8, so its code page was guessed: {page}, which gives "
            f"`{phrase.decode(page, 'replace')[:40]}`. If that is wrong, save the file as UTF-8."
        )
    return raw.decode(page, "surrogateescape")
