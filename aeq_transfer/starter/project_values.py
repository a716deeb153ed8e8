"""What a project's own `modes` and `link_types` tables say, which comes before any typical value."""

from pathlib import Path

import numpy as np
import pandas as pd

from aeq_transfer.inputs import database
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.labels import LORRY, label_of
from aeq_transfer.starter.street_types import street_of

_FACTORY_TYPES = {
    "centroid_connector": {"lanes": 10, "lane_capacity": 10_000},
    "default": {"lanes": 2, "lane_capacity": 900},
}
"""What every new project holds, and so says nothing of this one."""
_MOST_A_MINUTE = 2
_KMH = 3.6


def _table(folder: Path, name: str, numbers: list[str]) -> pd.DataFrame:
    """Empty in a plain folder. Old projects lack some of the `numbers`, and new ones store 0 for unknown."""
    path = folder / database.PROJECT_DATABASE
    table = database.read_table(path, name) if database.has_rows(path, name) else pd.DataFrame()
    values = table.reindex(columns=numbers).apply(pd.to_numeric, errors="coerce")
    return table.assign(**{column: values[column].where(values[column] > 0) for column in numbers})


def draft_car_values(draft: Draft, folder: Path, toll: float = 0) -> None:
    """Occupancy and value of time. `toll` is a typical one, if the links have any."""
    modes = _table(folder, "modes", ["vot", "ppv"])
    if modes.empty:
        return
    is_car = modes["mode_name"].map(lambda name: label_of(str(name)).mode == "car") | (modes["mode_id"] == "c")
    cars = modes[is_car].sort_values("mode_id", key=lambda letters: letters != "c", kind="stable").head(1)
    for car in cars.itertuples():
        if car.ppv > 1:
            draft.set("choice", "occupancy", float(car.ppv), f"The project's `ppv` of {car.mode_name}")
        if car.vot > 0 and draft.get("costs", "value_of_time") is None:
            # AequilibraE records no unit: it divides tolls by `vot` and adds them to the time field.
            unit = "a minute" if car.vot <= _MOST_A_MINUTE or toll > car.vot else "an hour"
            hourly = round(float(car.vot) * (60 if unit == "a minute" else 1), 4)
            draft.set(
                "costs", "value_of_time", hourly, f"Money an hour, from the project's `vot` of {car.vot:g} {unit}"
            )
            draft.say(f"The project's `vot` of {car.vot:g} has no unit, and was taken as money {unit}. Check it.")


def lorry_pce(folder: Path | None) -> float | None:
    """None where it is the 1 that every new mode is given."""
    modes = pd.DataFrame() if folder is None else _table(folder, "modes", ["pce"])
    lorries = (float(mode.pce) for mode in modes.itertuples() if label_of(str(mode.mode_name)).mode == LORRY)
    return next((pce for pce in lorries if pce > 1), None)


def own_link_types(draft: Draft, folder: Path) -> dict[str, dict[str, float]]:
    """`speed` in km/h, `lanes` and `lane_capacity` by link type, where the project gives them."""
    keys = ["speed", "lanes", "lane_capacity"]
    table = _table(folder, "link_types", keys)
    if table.empty:
        return {}
    table = table.set_index("link_type")[keys]
    if len(speeds := table["speed"].dropna()):
        # AequilibraE documents them as m/s but never reads them, so many projects hold km/h.
        ratio = np.median([street_of(str(name)).speed / speed for name, speed in speeds.items()])
        if ratio > np.sqrt(_KMH) and speeds.max() < 40:
            table["speed"] = (table["speed"] * _KMH).round(1)
            draft.say("The speeds in the project's `link_types` table were taken as m/s.")
    rows = {str(name): row.dropna().to_dict() for name, row in table.iterrows()}
    return {name: row for name, row in rows.items() if row and row != _FACTORY_TYPES.get(name)}
