"""The modes on offer in a study, and the layers that they need."""

from aeq_transfer.errors import listed
from aeq_transfer.network.link_values import LETTERS, open_to
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER, MODES, TRANSIT_MODES, Mode
from aeq_transfer.settings import Settings


def layers_of(mode: Mode) -> tuple[str, ...]:
    return (ACCESS_LAYER[mode], "transit") if mode in ACCESS_LAYER else (mode,)


def modes_on_offer(inputs: Inputs, settings: Settings, notes: Notes) -> tuple[Mode, ...]:
    """`choice.modes`, or by default all but `walk` that the study allows, in the order of `MODES`."""
    present = {layer for layer in LETTERS if open_to(inputs.links, settings.network, layer)[1].any()}
    source, kinds = settings.transit.source, set(inputs.sites["kind"])
    if source == "links" and "transit" not in present:
        notes.fault('`transit.source` is "links", but no link has the mode `t`. Add some, or change the source.')
    present = present - {"transit"} if source == "none" else present | {"transit"}
    if settings.choice.modes is None:
        wanted = {"car", "bike", "transit", *kinds}
        modes = tuple(mode for mode in MODES if mode in wanted and present.issuperset(layers_of(mode)))
        if not modes:
            notes.fault("No link is open to cars or bikes and there is no transit. Check the links' `modes`.")
    else:
        modes = tuple(mode for mode in MODES if mode in settings.choice.modes)
        if source == "none" and (riding := [mode for mode in modes if mode in TRANSIT_MODES]):
            notes.fault(f"`choice.modes` lists {listed(riding)}, but there is no transit. Set `transit.source`.")
        if source in ("project", "gtfs") and not set(modes) & set(TRANSIT_MODES):
            notes.warn(
                "The timetable is unused, since `choice.modes` lists no mode that rides it. Add `transit` there or, "
                "in a project, run `aeq-transfer init` again for settings that use it."
            )
    if unused := sorted(kinds - set(modes)):
        sites = inputs.sites["site_id"][inputs.sites["kind"].isin(unused)]
        notes.warn(
            f"Nobody can use sites {listed(sites)}, because {listed(unused)} is not on offer. "
            "Check `choice.modes` and `transit.source`, and that there are links to reach them by."
        )
    return modes
