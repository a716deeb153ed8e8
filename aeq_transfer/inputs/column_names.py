"""Gives a table's columns our names: from `[columns]`, from a Shapefile's ten letters, or as a guess to offer."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.spelling import plain_name, suggestion
from aeq_transfer.schema.column import Column
from aeq_transfer.settings import Settings

_SHAPEFILE_LETTERS = 10
_USUAL_FIELDS = ("travel_time", "free_flow_time", "bike_time", "walk_time", "capacity", "facility_type", "allowed_uses")

# Patterns for names in lower case without separators. A column is given to the first of ours that it fits.
_GUESSES = {
    "links": {
        "link_id": "(link|segment|seg|edge)(id|no|number)|id",
        "a_node": "a|i|[ai]node(id)?|(from|start|init)(node|nodeid|nodeno|id)?|fnode",
        "b_node": "b|j|[bj]node(id)?|(to|end|term)(node|nodeid|nodeno|id)?|tnode",
        "direction": "dir|oneway",
        "modes": "mode|alloweduses|tsysset",
        "distance": "(length|len|dist|distance)(m|km|ft|mi|miles|feet)?|miles",
        "link_type": "type|highway|fclass|(road|street|func|functional)class|facilitytype|factype|ft",
        "speed": "(ff|free|freeflow|max|posted)?speed(limit)?(mph|kmh|kph)?|ffs",
        "lanes": "(num|no|n)?lanes",
        "capacity": "cap|capacity(vph|hr)",
        **{
            f"{ours}_{side}": f"{side}{theirs}|{theirs}{side}"
            for ours, theirs in (("capacity", "cap(acity)?"), ("speed", "speed"), ("lanes", "lanes"))
            for side in ("ab", "ba")
        },
    },
    "nodes": {"node_id": "node(id|no|number)?|id|n", "is_centroid": "(is)?(centroid|zone)"},
    "zones": {
        "zone_id": r"(zone|taz)(id|no|num|number|\d+)?|geoid\d*|id",
        "population": r"(tot|total)?pop(ulation)?\d*|residents|inhabitants",
        "employment": r"(tot|total)?(emp|employment|jobs)\d*",
        "parking_charge": "parking(cost|price|fee)",
    },
    "sites": {
        "site_id": "(site|lot|facility|station)(id|no|number|code)|id|code",
        "name": "(site|lot|carpark|facility|station|location)(name)?|label",
        "kind": "(site|lot|facility)?type",
        "node_id": "node(id|no)?",
        "unit_cost": "(cost|price)(per|a)?(space|stall|bay|place)|(space|stall|unit|variable)cost",
        "fixed_cost": "(construction|capital|build|building|fixed|land|setup)costs?|capex|cost",
        "max_capacity": "(max|maximum|potential)(spaces|stalls|bays|places|size|capacity|cap)",
        "min_capacity": "(min|minimum)(spaces|stalls|bays|places|size|capacity|cap)",
        "observed_use": "(observed|counted|used|occupied|parked)(cars|vehicles|spaces|stalls)|(car|vehicle)?count|use",
        "existing_capacity": "(existing|current|total|parking|num|no|noof|numberof|of)?"
        "(spaces|stalls|bays|places|capacity)",
        "fee": "(parking|daily)(fee|charge|price|rate)|price|charge",
    },
    "demand": {
        "origin": "(o|orig|origin|from)(zone|taz)?(id)?|i",
        "destination": "(d|dest|destination|to)(zone|taz)?(id)?|j",
        "trips": "volume|flow|demand|count|persons|value|total",
    },
}


@dataclass(frozen=True)
class Layout:
    """What the settings say of one table's columns."""

    role: str = ""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Their name for each of ours."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    named: frozenset[str] = frozenset()
    """All text in the settings, among which are the names of the fields that they use."""
    shared: bool = False
    """Whether the table is one of several that are joined, and need not have every mapped column."""

    @classmethod
    def of(cls, settings: Settings, role: str) -> "Layout":
        renamed = {plain_name(ours): plain_name(theirs) for ours, theirs in getattr(settings.columns, role).items()}
        defaults = {plain_name(name): value for name, value in getattr(settings.defaults, role).items()}
        return cls(role, renamed, defaults, frozenset(_texts(settings.model_dump(exclude={"columns", "defaults"}))))


def with_our_names(frame: pd.DataFrame, name: str, columns: Sequence[Column], layout: Layout) -> pd.DataFrame:
    """A mapped column is copied, so that one of theirs can be two of ours."""
    names = pd.Index(_restored([plain_name(label) for label in frame.columns], columns, layout))
    if names.has_duplicates:
        raise InputError(f"{name} has several columns named {listed(names[names.duplicated()].unique())}. Keep one.")
    frame = frame.set_axis(names, axis="columns")
    if not layout.shared:
        check_mapped(layout, names, name)
    return frame.assign(**{ours: frame[theirs] for ours, theirs in layout.renamed.items() if theirs in names})


def check_mapped(layout: Layout, names: Collection[str], table: str) -> None:
    if faults := [
        f"columns.{layout.role}.{ours}: {table} has no column `{theirs}`.{suggestion(theirs, names)} "
        f"It has {listed(sorted(names), 20)}."
        for ours, theirs in layout.renamed.items()
        if theirs not in names and ours not in names
    ]:
        raise InputError(*faults)


def guess_columns(frame: pd.DataFrame, role: str) -> dict[str, str]:
    """The column that seems to hold each of ours that the table lacks."""
    patterns = _GUESSES.get(role, {})
    free = {name: re.sub(r"\(.*\)|[\W_]", "", name) for name in map(str, frame.columns) if name not in patterns}
    found = {}
    for ours, pattern in patterns.items():
        fits = [name for option in _options(pattern) for name, bare in free.items() if re.fullmatch(option, bare)]
        if fits and ours not in frame:
            found[ours] = fits[0]
            del free[fits[0]]
    if role == "sites" and "site_id" not in {*frame, *found} and ("name" in frame or "name" in found):
        found = {"site_id": found.get("name", "name")} | found
    return found


def mapping_line(role: str, guessed: Mapping[str, str]) -> str:
    """What to write in the study file."""
    pairs = ", ".join(f'{ours} = "{theirs}"' for ours, theirs in guessed.items())
    return f"`{role} = {{ {pairs} }}` under [columns]"


def _options(pattern: str) -> list[str]:
    """A pattern's outermost alternatives, which are in order of preference."""
    return re.split(r"\|(?![^(]*\))", pattern)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield plain_name(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _restored(names: list[str], columns: Sequence[Column], layout: Layout) -> list[str]:
    """A Shapefile cuts `max_capacity` to `max_capaci`, and `capacity_ab` to `capacity_a`."""
    asked = {*layout.named, *layout.renamed.values()}
    known = [*(column.name for column in columns), *sorted(asked), *_USUAL_FIELDS]
    full: dict[str, str] = {}
    for name in names:
        if len(name) == _SHAPEFILE_LETTERS and name not in asked and name not in full:
            full |= _full_names(name, names, known, paired="link_id" in known)
    return [full[name] if name in full and full[name] not in names else name for name in names]


def _full_names(short: str, names: Collection[str], known: Sequence[str], paired: bool) -> dict[str, str]:
    stem = short[:8]
    if paired and short[8:] in ("_a", "_b") and (stem in known or {f"{stem}_a", f"{stem}_b"} <= set(names)):
        return {short: f"{stem}_ab" if short.endswith("a") else f"{stem}_ba"}
    whole = next((name for name in known if f"{name}_"[:_SHAPEFILE_LETTERS] == short), None)
    if whole is None:
        return {}
    # The second of two names that are cut alike ends in a number. AequilibraE has `_ab` before `_ba`.
    twin = next((name for name in (f"{stem}_1", f"{short[:9]}1") if name in names and name not in known), None)
    if paired and twin and twin != short:
        return {short: f"{whole}_ab", twin: f"{whole}_ba"}
    return {short: whole} if len(whole) > _SHAPEFILE_LETTERS else {}
