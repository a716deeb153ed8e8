"""Warnings for a committee. Each says what is wrong and then what to do, and they need only the first."""

import re

from aeq_transfer.settings import Settings

_SETTING = rf"`?\b(?:{'|'.join(Settings.model_fields)})\.[a-z_.]*[a-z]`?"
_TECHNICAL = re.compile(rf"{_SETTING}|`[^`]+`|(?<!\S)--[a-z-]+|\b[a-z]+_[a-z_]+\b")
_REMEDY = re.compile(
    r"(Add|Check|Clear|Connect|Correct|Give|If|Lower|Move|Or|Provide|Raise|Remove|Replace|Run|Set|To|Try|Use)\b"
)
_LONG_LIST = re.compile(
    r"\b([Ss]ite|[Zz]one|[Ll]ink)s? (?:[^\s,]+(?: \([^()]*\))?, ){7}[^\s,]+(?: \([^()]*\))? and (\d+) more"
)


def for_a_committee(warning: str) -> str:
    first, *others = re.split(r"(?<=[.?]) (?=[A-Z`])", warning)
    kept = [first, *(text for text in others if not _REMEDY.match(text) and not _TECHNICAL.search(text))]
    text = _LONG_LIST.sub(_counted, " ".join(kept))
    text = re.sub(rf" \({_SETTING}\)|,? (?:because|since) {_SETTING}[^.,]*", "", text)
    text = _TECHNICAL.sub(lambda name: name[0].strip("`-").rpartition(".")[2].replace("_", " "), text)
    return text[:1].upper() + text[1:]


def _counted(found: re.Match[str]) -> str:
    """`each of` keeps the verb that follows a singular noun right."""
    each = "" if found[0].split()[0].endswith("s") else "each of "
    return f"{each}{8 + int(found[2]):,} {found[1].lower()}s"
