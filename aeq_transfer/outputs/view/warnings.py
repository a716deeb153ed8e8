"""Warnings for a committee. Each says what is wrong and then what to do, and they need only the first."""

import re

from aeq_transfer.settings import Settings

_SETTING = rf"`?\b(?:{'|'.join(Settings.model_fields)})\.(?!(?:csv|txt|omx|gpkg|shp|xlsx|zip)\b)[a-z_.]*[a-z]`?"
_FIELD = r"`[^`]+`|(?<!\S)--[a-z-]+|\b[a-z]+_[a-z_]+\b(?!\.\w)"
_TECHNICAL = re.compile(f"{_SETTING}|{_FIELD}")
_REMEDY = re.compile(
    r"(Add|Change|Check|Clear|Connect|Correct|Delete|End|Extend|Fill|Give|If|Lower|Make|Move|Name|Or|Provide|Raise"
    r"|Remove|Rename|Replace|Run|Set|Split|To|Try|Use|Widen|Write)\b"
)
_MEANINGS = {
    "choice.modes": "the study's list of modes",
    "design.barred": "the study's map of barred land",
    "design.load_margin": "a small margin",
    "design.max_load": "the limit on road load",
    "network.link_types": "the study's list of road types",
    "existing_capacity": "present size",
    "max_capacity": "largest size",
    "max_origins": "limit on trips",
    "node_id": "place on the network",
}
"""For the names that say nothing when read as words."""

_ID = r"(?!(?:and|because|but|so|where|which)\b)[^\s,]*[^\s,.:](?: \([^()]*\))?"
_LONG_LIST = re.compile(
    rf"(?P<subject>^|[.:] |but )?\b(?P<noun>site|zone|link|row)(?P<plural>s?) "
    rf"(?P<ids>(?:{_ID}, ){{3,}}{_ID})(?: and (?P<more>\d+) more)?",
    re.IGNORECASE,
)
_EXAMPLES = r" \([^()]* and \d+ more\)"


def for_a_committee(warning: str) -> str:
    first, *others = re.split(r"(?<=[.?]) (?=[A-Z`])", warning)
    kept = [first, *(text for text in others if not _REMEDY.match(text) and not _TECHNICAL.search(text))]
    text = _LONG_LIST.sub(_counted, " ".join(kept))
    text = re.sub(rf"{_EXAMPLES}| \({_SETTING}\)|,? (?:because|since) {_SETTING}[^.,]*", "", text)
    text = re.sub(rf"({_SETTING})( = )?", _setting_in_words, text).replace(" no the ", " no ")
    text = re.sub(_FIELD, lambda name: _in_words(name[0].strip("`-")), text)
    return text if re.match(r"\S+\.\w", text) else text[:1].upper() + text[1:]


def _in_words(name: str) -> str:
    return _MEANINGS.get(name, name.replace("_", " "))


def _setting_in_words(found: re.Match[str]) -> str:
    name = found[1].strip("`")
    return _MEANINGS.get(name, f"the study's {_in_words(name.rpartition('.')[2])}") + (" of " if found[2] else "")


def _counted(found: re.Match[str]) -> str:
    """`each of` keeps the verb that follows a singular subject right."""
    count = len(re.findall(_ID, found["ids"])) + int(found["more"] or 0)
    each = "each of " if found["subject"] is not None and not found["plural"] else ""
    lead = found["subject"] or ""
    return f"{lead}{each.capitalize() if lead == '. ' else each}{count:,} {found['noun'].lower()}s"
