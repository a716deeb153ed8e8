"""The declaration of a column, which drives validation, field documentation and the reference pages."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["id", "text", "number", "flag"]
    unit: str
    meaning: str
    default: float | str | None = None
    """What a blank cell stands for; None leaves it blank."""
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
