"""Names of runs. They become parts of table and file names, on disks that may ignore case."""

import re
import unicodedata
from pathlib import Path

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.database import CANDIDATES_LAYER

PREFIX = "transfer_"
_LONGEST = 60


def check_name(name: str) -> str:
    """The name as it is stored, in lower case."""
    if not re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_-]{{0,{_LONGEST - 1}}}", name):
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        example = "_".join(re.findall(r"[a-z0-9]+", plain))[:_LONGEST] or "plan_a"
        raise InputError(
            f"A run cannot be named {name!r}. Use up to {_LONGEST} letters (a-z), digits, _ and -, "
            f"starting with a letter or digit, such as {example}."
        )
    name = name.lower()
    if PREFIX + name == CANDIDATES_LAYER:
        raise InputError(
            f"A run cannot be named {name!r}: that is the name of the candidate layer. Choose another name."
        )
    if "transit_" in f"{name}_":
        raise InputError(
            f"A run cannot be named {name!r}: QAequilibraE would look for its layers in the transit database. "
            f"Choose another name, such as {name.replace('transit', 'pt')}."
        )
    return name


def report_path(folder: Path | str, name: str) -> Path:
    return Path(folder) / "transfer_reports" / f"{check_name(name)}.html"
