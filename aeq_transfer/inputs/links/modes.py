"""Turns the links' `modes` into the letters c, b, w and t, from a project's own letters or from words."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes

LETTERS = {"car": "c", "bike": "b", "walk": "w", "transit": "t"}

Codes = Mapping[Any, Sequence[str]]
"""The letters or words for each of `LETTERS`."""

_OURS = "cbwt"
_SPELLINGS = {
    "c": "car cars auto autos automobile sov drive driving drivealone motor motorcar motorvehicle motorvehicles "
    "vehicle vehicles vehicular privatecar passengercar passenger carro coche automóvil voiture voitures pkw kfz miv",
    "b": "bike bikes bicycle bicycles biking cycle cycles cycling cyclist cyclists bicicleta bici vélo vélos velo "
    "fahrrad rad fiets",
    "w": "walk walking foot pedestrian pedestrians ped peds pé pie peatón peatones pedestre marche piéton piétons "
    "fuss fuß fußgänger voetganger",
    "t": "transit pt publictransport publictransit bus buses tram rail lightrail heavyrail train metro subway ferry "
    "ônibus autobús öv öpnv",
    "cbw": "all any",
    "bw": "nonmotorized nonmotorised",
    "": "truck trucks lorry lorries hgv lkw freight heavyvehicle heavyvehicles hov hovtwo hovthree hovthreeplus taxi "
    "motorcycle motorcycles motorbike motorbikes carpassenger ride emergency none only",
}
_WORDS = {word: letters for letters, words in _SPELLINGS.items() for word in words.split()}
_SEPARATORS = re.compile(r"[;:,|/+&\[\]{}()'\"]|\b(?:and|or)\b")
_BARRED = re.compile(r"\b(?:except|excluding|without)\b(.*)|\b(?:no|not)[\s_-]([^;,|]*)", re.IGNORECASE)
_JOINTS = re.compile(r"[_-]|(?<=[a-z])(?=[A-Z])")


def our_modes(cells: pd.Series, codes: Codes, table: Mapping[str, str], name: str, notes: Notes) -> pd.Series:
    """`codes` is the setting, and `table` has the name of each letter of a project. Other modes keep their letters."""
    distinct = list(cells.dropna().unique())
    words = _with_setting(_WORDS, codes, whole=True)
    if not table and (any(_is_words(cell, words) for cell in distinct) or _are_names(distinct)):
        return cells.map(_from_words(distinct, words, name, notes)).astype("str")
    letters = _with_setting(_from_table(table, distinct, codes, notes), codes, whole=False)
    # Letter case matters to AequilibraE, whose `T` may be trucks; a table all in capitals has no such meaning.
    if not table and not codes and not any(re.search("[a-z]", cell) for cell in distinct):
        return cells.str.lower()
    if unused := [code for own in codes.values() for code in own if not set(code) & set("".join(distinct))]:
        notes.warn(f"network.mode_codes names {listed(unused)}, which no link has in its `modes`. Check the spelling.")
    return cells.map({cell: _from_letters(cell, letters) for cell in distinct}).astype("str")


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _meaning(text: str, words: Mapping[str, str]) -> str | None:
    """`hov2` is `hov`."""
    return words.get(_word(text), words.get(_word(text).rstrip("0123456789")))


def _tokens(cell: str, words: Mapping[str, str]) -> list[str]:
    parts = [part.strip() for part in _SEPARATORS.split(cell)]
    tokens = [token for part in parts for token in ([part] if _word(part) in words else part.split())]
    return [piece for token in tokens for piece in _pieces(token, words)]


def _pieces(token: str, words: Mapping[str, str]) -> list[str]:
    """`CarBike` and `car_bike` are two words each."""
    pieces = _JOINTS.split(token)
    joined = _meaning(token, words) is None and all(_meaning(piece, words) is not None for piece in pieces)
    return pieces if joined else [token]


def _is_words(cell: str, words: Mapping[str, str]) -> bool:
    if _BARRED.search(cell):
        return True
    tokens = _tokens(cell, words)
    long = [token for token in tokens if len(token) > 2]
    return any(_meaning(token, words) is not None for token in long) or (len(tokens) > 1 and len(long) > 0)


def _are_names(cells: Sequence[str]) -> bool:
    """`Road` and `path`, whose `t` is no transit."""

    def is_name(cell: str) -> bool:
        mostly_others = cell.islower() and sum(letter not in _OURS for letter in cell) > len(cell) / 2
        return len(cell) > 3 and (cell.istitle() or mostly_others) and bool(re.search("[aeiou]", cell))

    return any(cells) and all(is_name(cell) for cell in cells if cell)


def _with_setting(usual: Mapping[str, str], codes: Codes, whole: bool) -> dict[str, str]:
    """The setting replaces a layer's letters, and adds to its words."""
    replaced = set() if whole else {LETTERS[layer] for layer in codes}
    kept = {code: "".join(one for one in letters if one not in replaced) for code, letters in usual.items()}
    own: dict[str, str] = {}
    for layer, given in codes.items():
        for code in map(_word, given) if whole else "".join(given):
            own[code] = own.get(code, "") + LETTERS[layer]
    return kept | own


def _from_table(table: Mapping[str, str], cells: Sequence[str], codes: Codes, notes: Notes) -> dict[str, str]:
    letters = {letter: letter for letter in _OURS}
    for letter, name in table.items():
        if (meaning := _meaning(name, _WORDS)) is not None and len(meaning) < 2:
            letters[letter] = meaning
    used = set("".join(cells))
    taken = [
        f"`{letter}` ({table[letter]}) is {layer}"
        for layer, ours in LETTERS.items()
        for letter in table
        if letters.get(letter) == ours != letter and letter in used and layer not in codes
    ]
    if taken:
        notes.assume(f"By the project's `modes` table, {', '.join(taken)}. Set network.mode_codes to change that.")
    return letters


def _from_letters(cell: str, letters: Mapping[str, str]) -> str:
    ours = dict.fromkeys("".join(letters.get(letter, "") for letter in cell))
    return "".join([*ours, *(letter for letter in cell if letter not in _OURS)])


def _from_words(cells: Sequence[str], words: Mapping[str, str], name: str, notes: Notes) -> dict[str, str]:
    found, unknown = {}, set()

    def letters_of(text: str) -> str:
        letters = ""
        for token in _tokens(text, words):
            meaning = _meaning(token, words)
            if meaning is None and not set(token.lower()) <= set(_OURS):
                unknown.add(token)
            else:
                letters += token.lower() if meaning is None else meaning
        return letters

    for cell in cells:
        allowed, barred = _BARRED.sub("", cell), ",".join(map("".join, _BARRED.findall(cell)))
        # `no cars` leaves the street to everyone else.
        letters = letters_of("all" if barred and not _word(allowed) else allowed)
        closed = letters_of(barred)
        found[cell] = "".join(letter for letter in _OURS if letter in letters and letter not in closed)
    if unknown:
        notes.warn(
            f"{name}: `modes` has the unknown word {listed(sorted(unknown))}, which opens a link to nothing. "
            f'If it should, say so as in network.mode_codes = {{ car = ["{min(unknown)}"] }}.'
        )
    return found
