"""`[demand]` from the matrices that were chosen: each core's mode, class and unit, and whether its trips may change."""

from collections import Counter
from typing import Any

from aeq_transfer.errors import listed
from aeq_transfer.schema.modes import Mode
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.labels import LORRY
from aeq_transfer.starter.matrix_choice import Choice
from aeq_transfer.starter.matrix_list import Core
from aeq_transfer.starter.window import Window

_PEAK_HOUR_OF_A_DAY = 0.09
_LORRY_PCE = 2
_OTHERS, _LORRIES = "others", "lorries"


def draft_matrices(draft: Draft, choice: Choice, modes: list[Mode], window: Window, lorry_pce: float | None) -> None:
    """`lorry_pce` is the project's own, if it has one."""
    if "demand.classes" in draft.tables:
        return
    names = list(dict.fromkeys(core.matrix.name for core in choice.used))
    draft.set("demand", "existing", names if len(names) > 1 else names[0], "Trips in the period")
    if columns := {ours: theirs for core in choice.used for ours, theirs in core.matrix.columns.items()}:
        draft.set("columns", "demand", columns, "Guessed: ours = theirs")
    if draft.get("demand", "cores") is not None:
        draft_pivot_of_named(draft, modes)
        return
    used = [core for core in choice.used if core.mode in (None, LORRY, *modes)]
    idle = [core for core in choice.used if core not in used]
    unused = idle + [core for core in choice.left if core.matrix.name in names]
    draft.say(f"Existing trips are {listed(used if unused or len(used) > len(names) else names, 20)}.")
    if idle:
        draft.say(f"Left out of the demand, as the study does not have their mode: {listed(idle, 20)}.")
    classes = _classes(used)
    if set(classes) - {_OTHERS}:
        _draft_classes(draft, classes, choice, lorry_pce)
    else:
        _draft_unit(draft, used, modes)
    cores = {} if "demand.classes" in draft.tables else _by_mode(used, choice)
    plain = all(core.matrix.modes for core in used) or (len(used) == 1 and used[0].mode is None)
    if unused or (cores and not plain):
        cores |= {"unused": _entries(unused, choice)} if unused else {}
        draft.set("demand", "cores", cores, "Guessed from their names. Those of one mode are added up")
    found = {core.mode for core in used if core.mode not in (None, LORRY)}
    if "transit" in modes and not found:
        draft.say("They are taken as persons who choose their mode. If they are cars, see demand.pivot.")
    # Beside a core named `any`, those by mode were made for us, and are meant to keep their mode.
    elif "transit" in modes and all(core.name != "any" for core in used):
        _draft_pivot(draft, only_cars=found == {"car"})
    if choice.is_daily and not window.whole_day:
        share = round(_PEAK_HOUR_OF_A_DAY * window.busy_hours, 2)
        draft.assume("demand", "factor", share, f"the share of a day's trips that are made {window.period}")
        draft.say(f"They are a whole day's, so {share:.0%} are taken, in both directions. A peak's own are better.")


def draft_pivot_of_named(draft: Draft, modes: list[Mode]) -> None:
    """Where the planner has given every core a mode, no trip could move to a site without it."""
    named = set(draft.get("demand", "cores") or ()) - {"unused"}
    if named and "any" not in named and "transit" in modes:
        _draft_pivot(draft, only_cars=named == {"car"})


def _draft_pivot(draft: Draft, only_cars: bool) -> None:
    if draft.get("demand", "pivot") is None:
        draft.set("demand", "pivot", True, "No-build gives back the matrices, and a design moves trips from there")
        draft.set("demand", "growth", "none", "So that no-build is the matrices")
        draft.say(
            f"The trips are by {'car' if only_cars else 'mode'}, so demand.pivot is on: no-build gives them back, "
            "and a design moves trips from there."
        )


def _in_vehicles(cars: list[Core], alone: bool) -> bool:
    """Unless their names say, cars `alone` are an assignment's vehicles, and beside other modes they are persons."""
    units = {core.label.unit or core.matrix.label.unit or ("persons" if core.matrix.modes else None) for core in cars}
    return "persons" not in units and (alone or "vehicles" in units)


def _draft_unit(draft: Draft, cores: list[Core], modes: list[Mode]) -> None:
    cars = [core for core in cores if core.mode == "car" or modes == ["car"]]
    if not cars or draft.get("demand", "unit") or (modes == ["car"] and not draft.get("choice", "occupancy")):
        return
    vehicles = all(core.mode or core in cars for core in cores) and _in_vehicles(cars, alone=cars == cores)
    unit = "vehicles" if vehicles else "persons"
    draft.assume("demand", "unit", unit, "what the matrices of cars count, persons or vehicles")
    draft.say(f"Trips by car are taken to be {unit}. If they are not, change demand.unit.")


def _classes(cores: list[Core]) -> dict[str, list[Core]]:
    classes: dict[str, list[Core]] = {}
    for core in sorted(cores, key=lambda core: (core.mode == LORRY, core.persons or 0)):
        name = _OTHERS if not core.persons else "sov" if core.persons == 1 else f"hov{core.persons}"
        classes.setdefault(_LORRIES if core.mode == LORRY else name, []).append(core)
    # Only within a class can a rider take to driving, or a driver to riding.
    if "sov" in classes and _OTHERS in classes and all(core.mode not in ("car", None) for core in classes[_OTHERS]):
        classes = {"sov_and_others": classes.pop("sov") + classes.pop(_OTHERS), **classes}
    return classes


def _draft_classes(draft: Draft, classes: dict[str, list[Core]], choice: Choice, lorry_pce: float | None) -> None:
    draft.remark("demand.classes", "Guessed from the names of the cores. Each may have its own `value_of_time`.")
    in_vehicles = []
    for name, cores in classes.items():
        row: dict[str, Any] = {"cores": _by_mode(cores, choice)}
        cars, comment = [core for core in cores if core.mode in ("car", LORRY)], ""
        if name == _LORRIES:
            row |= {"modes": ["car"], "occupancy": 1, "pce": lorry_pce or _LORRY_PCE}
            comment = "The project's pce" if lorry_pce else "Assumed: the cars that a lorry equals on the road"
        elif cores[0].persons:
            row["occupancy"] = cores[0].persons
        if cars and "any" not in row["cores"] and _in_vehicles(cars, alone=name != _OTHERS or cars == cores):
            row["unit"] = "vehicles"
            in_vehicles += cars
        draft.set("demand.classes", name, row, comment)
    vehicles = f" {listed(in_vehicles, 20)} are taken to count vehicles." if in_vehicles else ""
    draft.say(f"They make the classes {listed(classes)}.{vehicles}")


def _by_mode(cores: list[Core], choice: Choice) -> dict[str, str | list[str]]:
    groups: dict[str, list[Core]] = {}
    for core in cores:
        groups.setdefault("car" if core.mode == LORRY else core.mode or "any", []).append(core)
    return {mode: _entries(group, choice) for mode, group in groups.items()}


def _entries(cores: list[Core], choice: Choice) -> str | list[str]:
    """The shortest names that tell them apart."""
    files = {core.matrix for core in choice.used}
    uses = Counter(core.name for core in (*choice.used, *choice.left) if core.matrix in files)
    names = [core.name if core.name and uses[core.name] == 1 and not core.matrix.modes else str(core) for core in cores]
    return names if len(names) > 1 else names[0]
