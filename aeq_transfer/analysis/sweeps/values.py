"""What a sweep varies, as the command line writes it."""

import math
from decimal import Decimal, InvalidOperation
from typing import Any

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.toml_text import parse_override

MOST_POINTS = 10_000
_FORMS = "Write NAME=FROM:TO:STEP or NAME=VALUE,VALUE, as in north=100:500:50 or choice.occupancy=1,1.2."


def parse_vary(options: list[str]) -> dict[str, list[Any]]:
    vary = {}
    for option in options:
        name, _, text = (part.strip() for part in option.partition("="))
        if not (name and text):
            raise InputError(f"--vary {option}: no name or no values. {_FORMS}")
        if name in vary:
            raise InputError(f"--vary names {name} twice. Give each once.")
        vary[name] = _steps(option, text) if ":" in text and not {*",\"'"} & {*text} else _listed(option, text)
    return vary


def _steps(option: str, text: str) -> list[Any]:
    """In decimals, so that 0.1:0.3:0.1 ends on 0.3."""
    try:
        start, stop, step = map(Decimal, text.split(":"))
        count = math.floor((stop - start) / step) + 1
    except (InvalidOperation, ValueError, ArithmeticError):
        raise InputError(f"--vary {option} is not a range of numbers. {_FORMS}") from None
    if not 1 <= count <= MOST_POINTS:
        raise InputError(
            f"--vary {option} gives {max(count, 0):,} values. Choose a step that gives 1 to {MOST_POINTS:,}."
        )
    kind = int if start == int(start) and step == int(step) else float
    return [kind(start + number * step) for number in range(count)]


def _listed(option: str, text: str) -> list[Any]:
    try:
        values = parse_override(f"values=[{text}]")[1]
    except InputError:
        raise InputError(f"--vary {option} is not a list of TOML values. {_FORMS}") from None
    return list(values)
