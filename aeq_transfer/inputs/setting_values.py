"""Checks settings against their declarations, forgiving letter case and explaining every fault."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np
from pydantic import ValidationError

from aeq_transfer.inputs.spelling import closest, mode_name, plain_name, suggestion
from aeq_transfer.settings import Settings
from aeq_transfer.settings.base import Table

Place = tuple[str, ...]

# These settings name a column, so they are spelt as columns are.
LINK_FIELDS: tuple[Place, ...] = (
    *(("network", key) for key in ("time", "bike_time", "walk_time", "capacity", "background")),
    *(("network", key) for key in ("alpha", "beta", "tau", "length")),
    ("costs", "toll"),
)
ZONE_FIELDS: tuple[Place, ...] = (
    ("demand", "attraction"),
    ("demand", "gravity", "population"),
    ("demand", "gravity", "jobs"),
)


def named_fields(settings: Settings, places: Iterable[Place]) -> set[str]:
    """The columns that the settings at `places` name. The others hold a number, or are not set."""
    names = set()
    for *tables, key in places:
        values = settings.model_dump()
        for table in tables:
            values = values[table] or {}
        if isinstance(name := values.get(key), str):
            names.add(name)
    return names


def _alternatives(annotation: Any) -> list[Any]:
    """The types that an annotation allows, without their bounds."""
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [one for member in get_args(annotation) for one in _alternatives(member)]
    return [annotation]


def table_of(annotation: Any) -> type[Table] | None:
    """The table that a setting may hold, if it is not a plain value."""
    return next((one for one in _alternatives(annotation) if isinstance(one, type) and issubclass(one, Table)), None)


def tidy(value: Any, faults: list[str], annotation: Any = Settings, place: Place = ()) -> Any:
    """A copy in which keys and named choices have their one spelling."""
    options = _alternatives(annotation)
    if isinstance(value, Table):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        if table := table_of(annotation):
            return _tidy_table(value, faults, table, place)
        if types := next((get_args(one) for one in options if get_origin(one) is dict), None):
            names = [str(tidy(str(key), faults, types[0])) for key in value]
            return {n: tidy(v, faults, types[1], (*place, n)) for n, v in zip(names, value.values(), strict=True)}
    item = next((get_args(one) for one in options if get_origin(one) is list), None)
    if item and value is not None and (str not in options or isinstance(value, list | tuple)):
        items = value if isinstance(value, list | tuple) else [value]
        # Named choices hold no commas, unlike the names of files.
        if isinstance(value, str) and get_origin(item[0]) is Literal:
            items = value.split(",")
        return [tidy(one, faults, item[0], place) for one in items]
    return _tidy_value(value, faults, options, place)


def validate(values: dict[str, Any], faults: list[str]) -> Settings | None:
    """The settings without the faulty ones, which are explained in `faults`."""
    explained: set[Place] = set()
    while True:
        try:
            return Settings.model_validate(values)
        except ValidationError as error:
            by_place: dict[Place, list[Any]] = {}
            for detail in error.errors():
                by_place.setdefault(_place(values, detail["loc"]), []).append(detail)
        for place, details in by_place.items():
            if not any(done[: len(place)] == place for done in explained):
                faults.extend(_explain(place, details))
        explained.update(by_place)
        if () in by_place:
            return None
        for place in sorted(by_place, key=len, reverse=True):
            table = values
            for key in place[:-1]:
                table = table[key]
            del table[place[-1]]


def _tidy_table(values: Mapping[Any, Any], faults: list[str], table: type[Table], place: Place) -> dict[str, Any]:
    result: dict[str, Any] = {}
    present = {plain_name(key) for key in values}
    for key, value in values.items():
        name: str | None = plain_name(key)
        if name not in table.model_fields:
            faults.append(f"`{'.'.join((*place, str(key)))}` is not a setting. {_advice(str(name), table, place)}")
            # Read as what it probably is, a misspelt file name does not also show up as a missing one.
            name = closest(str(name), table.model_fields.keys() - present - result.keys(), cutoff=0.8)
        if name is None:
            continue
        value = tidy(value, faults, table.model_fields[name].annotation, (*place, name))
        if isinstance(result.get(name), dict) and isinstance(value, dict) and not result[name].keys() & value.keys():
            value = result[name] | value
        elif name in result:
            faults.append(f"`{'.'.join((*place, name))}` is given twice. Keep one of the two.")
        result[name] = value
    return result


def _tidy_value(value: Any, faults: list[str], options: list[Any], place: Place) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date | datetime.time | PurePath):
        return str(value)
    if isinstance(value, bool) and bool not in options and (int in options or float in options):
        faults.append(f"`{'.'.join(place)}` cannot be {str(value).lower()}. Give a number.")
    if not isinstance(value, str):
        return value
    if place in LINK_FIELDS + ZONE_FIELDS:
        return plain_name(value)
    choices = [choice for one in options if get_origin(one) is Literal for choice in get_args(one)]
    return mode_name(value) if mode_name(value) in choices else value.strip()


def _advice(name: str, table: type[Table], place: Place) -> str:
    elsewhere = [other for other in _all_places(Settings) if other[-1] == name]
    elsewhere = [other for other in elsewhere if other[0] not in ("columns", "defaults", "units")] or elsewhere
    if len(elsewhere) == 1 and len(elsewhere[0]) > 1:
        return f"Move it under [{'.'.join(elsewhere[0][:-1])}]."
    if match := closest(name, table.model_fields):
        return f"Did you mean `{'.'.join((*place, match))}`?"
    return f"Remove it, or use one of: {', '.join(table.model_fields)}."


def _all_places(table: type[Table]) -> Iterator[Place]:
    for name, field in table.model_fields.items():
        yield (name,)
        if inner := table_of(field.annotation):
            yield from ((name, *place) for place in _all_places(inner))


def _place(values: Any, location: tuple[Any, ...]) -> Place:
    """The part of pydantic's location that the user wrote: the rest names list items and members of unions."""
    place: list[str] = []
    for key in location:
        if not isinstance(values, dict) or key not in values:
            break
        place.append(key)
        values = values[key]
    return tuple(place)


def _explain(place: Place, details: list[Any]) -> Iterator[str]:
    name = ".".join(place)
    wanted: dict[str, list[str]] = {}
    for detail in details:
        if detail["type"] == "missing":
            yield f"`{name}.{detail['loc'][-1]}` is missing. Add it."
        elif detail["type"] == "value_error":
            yield f"`{name}`: {detail['msg'].removeprefix('Value error, ')}"
        else:
            is_table = detail["type"] in ("model_type", "dict_type")
            text = "be a table of `key = value`" if is_table else detail["msg"].split(" should ", 1)[-1]
            wanted.setdefault(repr(detail["input"])[:80], []).append(text.split(", unable to")[0])
    choices = [choice for detail in details for choice in detail.get("ctx", {}).get("expected", "").split("'")[1::2]]
    for given, texts in wanted.items():
        hint = suggestion(plain_name(given.strip("'")), choices)
        yield f"`{name}` cannot be {given}: it should {', or '.join(dict.fromkeys(texts))}.{hint}"
