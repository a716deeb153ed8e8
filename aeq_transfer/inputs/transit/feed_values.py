"""The kinds of value in a GTFS feed. Each parser raises ValueError for text that is not of its kind."""

import datetime
import math
import re

WHOLE, TIME, DATE = "a whole number", "a time such as 07:30:00", "a date such as 20190515"


def number(text: str) -> float:
    if not math.isfinite(value := float(text.replace(",", ".").replace("−", "-"))):
        raise ValueError(text)
    return value


def amount(text: str) -> float:
    if (value := number(text)) < 0:
        raise ValueError(text)
    return value


def whole(text: str) -> int:
    """`1.000` could be one or a thousand, so it is refused."""
    if not (digits := re.fullmatch(r"\+?(\d{1,15})(?:[.,]00?)?", text)):
        raise ValueError(text)
    return int(digits[1])


def one_of(text: str, allowed: range) -> int:
    if (value := whole(text)) not in allowed:
        raise ValueError(text)
    return value


def day_number(text: str) -> int:
    return datetime.date.fromisoformat(text).toordinal()
