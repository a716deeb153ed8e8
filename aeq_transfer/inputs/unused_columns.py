"""Names the columns that a table lacks, and those of a file that nothing reads."""

import re
from collections.abc import Sequence

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.column_names import guess_columns, mapping_line
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.spelling import closest
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column

_PLACES = re.compile(r"lon|lat|longitude|latitude|lng|long|[xy](_?coord)?|easting|northing|geometry|wkt|(wkt_)?geom")
_READ_ANYWAY = {
    "links": ("speed", "lanes", "name", "osm_id", "bridge", "tunnel"),
    "zones": ("name", "boundary"),
}
_EXAMPLES = {"kind": "park_ride", "modes": "cbw"}


def check_required_columns(source: Source, columns: Sequence[Column]) -> None:
    missing = [column.name for column in columns if column.required and column.name not in source.frame]
    if not missing:
        return
    role, others = source.layout.role, [name for name in source.frame if name not in {one.name for one in columns}]
    guessed = guess_columns(source.frame, role)
    remedies = []
    for name in missing:
        if match := closest(name, others):
            remedies.append(f"Rename `{match}` if that is it.")
            guessed.pop(name, None)
        elif name in _EXAMPLES and name not in guessed:
            remedies.append(
                f'For one value throughout, write `{role} = {{ {name} = "{_EXAMPLES[name]}" }}` under [defaults].'
            )
        elif name not in guessed:
            remedies.append(f"Add `{name}`, or say under [columns] which it is.")
    if guessed.keys() & missing:
        remedies.insert(0, f"To read its own names, write {mapping_line(role, guessed)}, if that is what they hold.")
    names = " or ".join(f"`{name}`" for name in missing)
    raise InputError(
        f"{source.name} has no column {names}. {' '.join(remedies)} It has {listed(source.frame, 12) or 'none'}."
    )


def name_unused_columns(source: Source, columns: Sequence[Column], notes: Notes) -> None:
    """A warning for one that looks like a column of ours. Any other is listed as an assumption."""
    layout, declared = source.layout, {column.name for column in columns}
    used = {*declared, *layout.named, *layout.renamed.values(), *_READ_ANYWAY.get(layout.role, ())}
    unused = [
        name
        for name in source.frame
        if not {name, re.sub("_(ab|ba)$", "", name)} & used and not _PLACES.fullmatch(name)
    ]
    absent = sorted(declared - set(source.frame))
    for name in [name for name in unused if not name.endswith(("_ab", "_ba"))]:
        with_unit = next((other for other in absent if name.startswith((f"{other}_(", f"{other}("))), None)
        if match := with_unit or closest(name, absent, cutoff=0.8):
            notes.warn(f"{source.name}: column `{name}` is not used. Rename it `{match}` if that is what it holds.")
            unused.remove(name)
    if source.path is None or source.foreign or not unused:
        return
    guessed = guess_columns(source.frame, layout.role)
    alike = {ours: theirs for ours, theirs in guessed.items() if theirs in unused and ours in used}
    if alike:
        notes.warn(
            f"{source.name}: column {listed(alike.values())} is not used. "
            f"Write {mapping_line(layout.role, alike)} if that is what it holds."
        )
    if rest := [name for name in unused if name not in alike.values()]:
        # A column of numbers beside the trips may be more trips.
        more_trips = layout.role == "demand" and any(source.frame[name].dtype.kind in "iuf" for name in rest)
        (notes.warn if more_trips else notes.assume)(f"{source.name}: column {listed(rest, 12)} is not used.")
