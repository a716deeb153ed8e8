"""`[demand]` from the matrices that were chosen: which mode each core is, and whether its trips may change."""

from collections import Counter

from aeq_transfer.errors import listed
from aeq_transfer.schema.modes import Mode
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.labels import LORRY
from aeq_transfer.starter.matrix_choice import Choice, Core
from aeq_transfer.starter.window import Window

_PEAK_HOUR_OF_A_DAY = 0.09


def draft_matrices(draft: Draft, choice: Choice, modes: list[Mode], window: Window) -> None:
    names = list(dict.fromkeys(core.matrix.name for core in choice.used))
    draft.set("demand", "existing", names if len(names) > 1 else names[0], "Trips in the period")
    if columns := {ours: theirs for core in choice.used for ours, theirs in core.matrix.columns.items()}:
        draft.set("columns", "demand", columns, "Guessed: ours = theirs")
    if draft.get("demand", "cores") is not None:
        return
    by_mode: dict[str, list[Core]] = {}
    for core in choice.used:
        mode = "car" if core.mode == LORRY else core.mode or "any"
        by_mode.setdefault(mode if mode in (*modes, "any") else "unused", []).append(core)
    idle = by_mode.pop("unused", [])
    unused = idle + [core for core in choice.left if core.matrix.name in names]
    if unused or len(choice.used) > 1 or "any" not in by_mode:
        cores = by_mode | ({"unused": unused} if unused else {})
        entries = {mode: entries_of(group, choice) for mode, group in cores.items()}
        draft.set("demand", "cores", entries, "Guessed from their names. Those of one mode are added up")
    used = [core for core in choice.used if core not in idle]
    draft.say(f"Existing trips are {listed(used if unused or len(used) > len(names) else names, 20)}.")
    if idle:
        draft.say(f"Left out of the demand, as the study does not have their mode: {listed(idle, 20)}.")
    if choice.is_daily and not window.whole_day:
        share = round(_PEAK_HOUR_OF_A_DAY * window.busy_hours, 2)
        draft.assume("demand", "factor", share, f"the share of a day's trips that are made {window.period}")
        draft.say(
            f"They are a whole day's, so {share:.0%} are taken, in both directions. A peak's own would be better."
        )


def entries_of(cores: list[Core], choice: Choice) -> str | list[str]:
    """The shortest names that tell them apart."""
    files = {core.matrix for core in choice.used}
    uses = Counter(core.name for core in (*choice.used, *choice.left) if core.matrix in files)
    names = [core.name if core.name and uses[core.name] == 1 else str(core) for core in cores]
    return names if len(names) > 1 else names[0]
