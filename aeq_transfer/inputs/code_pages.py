"""Guesses the code page of text that is not Unicode."""

import re

WESTERN = "windows-1252"

_CANDIDATES = (*(f"windows-{page}" for page in range(1250, 1258)), "cp874", "cp932", "cp949", "gb18030", "big5")
_OLDER = ("cp850", "mac-roman", "cp852", "cp866", "iso8859-2")
_SEPARATORS = rb"[\x00-\x1f,;|\"\d]+"
_SYMBOLS = "€£¥\xa0–—‘’“”«»°ºª·…"
_IN_A_WORD = re.compile("[£¥ºª](?=[a-z])")
"""Where Windows-1250 has Ł, Ą, ş and Ş."""
_WESTERN_ALPHABETS = ("àâçéèêëîïôùûüœ", "áàâãçéêíóôõúü", "áéíñóúü¿¡àèòïç", "äöüßé", "æøåäöé", "àèéìòù")
_SAMPLE_LINES = 1000
_WESTERN_ODDS = 2
_FEW_BYTES = 200


def guess_code_page(raw: bytes) -> tuple[str, bytes]:
    """The likeliest code page, and a phrase by which a reader can judge it: none if it matters only to symbols."""
    lines = [line for line in raw.splitlines() if not line.isascii()][:_SAMPLE_LINES]
    phrases = dict.fromkeys(phrase.strip() for phrase in re.split(_SEPARATORS, b"\n".join(lines)))
    worded = [phrase for phrase in phrases if _letters(phrase)]
    if not worded:
        return WESTERN, b""
    sample = b" ".join(worded)
    # A few names tell little, and most such files are Western.
    western = any(_letters(sample) <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
    if western and len(sample) < _FEW_BYTES:
        return WESTERN, worded[0]
    import chardet  # Slow to import, and most files are UTF-8.

    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CANDIDATES + _OLDER)
    scores = {one["encoding"].lower(): one["confidence"] for one in found if one["encoding"]}
    scores[WESTERN] = scores.get(WESTERN, 0) * (_WESTERN_ODDS if western else 1)
    return max(scores, key=lambda page: scores[page]), worded[0]


def _letters(raw: bytes) -> set[str]:
    """What Windows-1252 makes of the bytes, beyond ASCII and common symbols."""
    text = raw.decode(WESTERN, "surrogateescape")
    return ({one for one in text.lower() if not one.isascii()} - set(_SYMBOLS)) | set(_IN_A_WORD.findall(text))
