"""What a suggested study keeps of the planner's own `transfer.toml`: all but how travellers behave."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from tomlkit.container import Container
from tomlkit.items import Table

from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.toml_text import read_document
from aeq_transfer.schema.modes import TRANSIT_MODES
from aeq_transfer.settings import STUDY_FILE, Settings
from aeq_transfer.starter.draft import Draft

_FACTS = {
    "choice": {"modes", "routes", "occupancy", "tolerance", "max_iterations"},
    "costs": {"value_of_time", "fare", "boarding_fare", "toll", "car_per_km"},
}
"""The rest of these two tables is behaviour, whose values only make sense together."""
_BEHAVIOUR = {
    *(f"sites.{key}" for key in ("overlap", "spread", "existing_spread", "size_weight", "typical_size")),
    *("sites.constants", "sites.spreads", "calibration.priors"),
}
_WAITS = {"transit.wait_factor", "transit.rare_headway", "transit.rare_wait_factor"}
_WITHOUT_TRANSIT = {"choice.modes", "demand.growth"}
_MOST_INLINE = 7


def own_file(folder: Path) -> Path | None:
    """The study's file, which a scenario may inherit from its project."""
    return next((path for base in (folder, main_project(folder)) if (path := base / STUDY_FILE).exists()), None)


def ignores_its_timetable(settings: Settings) -> bool:
    """Whether the study names a timetable, but was written without one."""
    modes = settings.choice.modes
    return settings.transit.source in ("project", "gtfs") and modes is not None and not set(modes) & set(TRANSIT_MODES)


def is_whole(settings: Settings) -> bool:
    """A file that goes on to say how people choose has left out nothing by oversight, such as congestion."""
    return "choice" in settings.model_fields_set and not ignores_its_timetable(settings)


def kept_from(path: Path, settings: Settings) -> Draft:
    """The file's settings with their comments. What was assumed for want of a timetable goes once there is one."""
    draft, comments = Draft(), dict(_comments(read_document(path)))
    afresh = ignores_its_timetable(settings)
    tables = settings.model_dump(exclude_unset=True, exclude_none=True, exclude={"format"})
    for table, values in tables.items():
        draft.tables[table] = []
        for place, key, value in _lines(table, values):
            name = f"{place}.{key}"
            comment = comments.get(name, "")
            assumed = comment.lower().startswith("assumed")
            behaviour = table in _FACTS and (assumed or key not in _FACTS[table])
            outdated = afresh and ((assumed and name != "network.zones") or name in _WITHOUT_TRANSIT)
            behaviour |= not _BEHAVIOUR.isdisjoint({name, place}) or (assumed and name in _WAITS)
            if not (behaviour or outdated):
                draft.set(place, key, value, comment)
    if settings.sites.constants or any(comment.startswith("Calibrated") for comment in comments.values()):
        draft.say("Constants that were fitted to other behaviour are left out of it: run calibrate on it again.")
    return draft


def _lines(table: str, values: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    for key, value in values.items():
        nested = isinstance(value, dict) and any(isinstance(item, dict) for item in value.values())
        if nested or key == "gravity" or (isinstance(value, dict) and len(value) > _MOST_INLINE):
            yield from ((f"{table}.{key}", name, item) for name, item in value.items())
        else:
            yield table, key, value


def _comments(container: Container, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The comment at the end of each line, by dotted key."""
    for key, item in container.body:
        if key is not None and isinstance(item, Table):
            yield from _comments(item.value, f"{prefix}{plain_name(key.key)}.")
        elif key is not None:
            yield prefix + plain_name(key.key), item.trivia.comment.lstrip("# ")
