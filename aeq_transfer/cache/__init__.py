"""What was built before, kept on disk under the content of all that it depends on. Deleting it is always safe."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from aeq_transfer.cache import memory, store
from aeq_transfer.cache.keys import key_of
from aeq_transfer.cache.packing import UnfitError
from aeq_transfer.notes import Notes

__all__ = ["fetch", "keep", "kept", "kept_reading", "kept_with_notes", "key_of", "stand_in"]

Built = TypeVar("Built")


def stand_in(value: object) -> str:
    """A key for large content on which several entries depend, so that it is read once. Blank if nothing is kept."""
    return "" if store.folder() is None and memory.current.get() is None else key_of(value)


def fetch(name: str, depends_on: object) -> object | None:
    """What `keep` stored under the same `name` and content, or None."""
    return None if store.folder() is None else store.load(f"{name}-{key_of(depends_on)}")


def keep(name: str, depends_on: object, value: object) -> None:
    """`value` is made of what `packing` can store."""
    if store.folder() is not None:
        store.save(f"{name}-{key_of(depends_on)}", value)


def kept(name: str, depends_on: object, build: Callable[[], Built]) -> Built:
    """`build()`, or its earlier result. `depends_on` must hold everything that could change that result."""
    if (held := memory.current.get()) is not None:
        key = key_of(depends_on)
        return cast(Built, held.entry(name, key, lambda: _stored(f"{name}-{key}", build)))
    return build() if store.folder() is None else _stored(f"{name}-{key_of(depends_on)}", build)


def _stored(entry: str, build: Callable[[], Built]) -> Built:
    if (found := store.load(entry)) is not None:
        return cast(Built, found)
    built = build()
    store.save(entry, built)
    return built


def kept_with_notes(name: str, depends_on: object, build: Callable[[Notes], Built], notes: Notes) -> Built:
    """The same for a step that has things to say, which it says again each time."""
    built, said = kept(name, depends_on, lambda: _noted(build, notes))
    notes.extend(said)
    return built


def kept_reading(
    name: str, contents: Callable[[], object | None], depends_on: object, read: Callable[[Notes], Built], notes: Notes
) -> Built:
    """The same for files, which `contents` stands for unless it is None.

    Nothing is kept that has faults or odd cells, or that was edited while it was read.
    """
    before = None if store.folder() is None else contents()
    if before is None:
        return read(notes)
    if (found := fetch(name, (before, depends_on))) is None:
        found = _, said = _noted(read, notes)
        if not said.of_kind("fault") and contents() == before:
            with suppress(UnfitError):
                keep(name, (before, depends_on), found)
    built, said = cast(tuple[Built, Notes], found)
    notes.extend(said)
    return built


def _noted(build: Callable[[Notes], Built], notes: Notes) -> tuple[Built, Notes]:
    own = Notes()
    try:
        return build(own), own
    finally:
        notes.extend(own)
