"""What a run has to tell its user: faults, warnings and assumptions, gathered so that they are reported together."""

from dataclasses import dataclass, field
from typing import Literal

from aeq_transfer.errors import InputError

NoteKind = Literal["fault", "warning", "assumption", "synthetic"]


@dataclass(frozen=True)
class Note:
    kind: NoteKind
    text: str


@dataclass
class Notes:
    items: list[Note] = field(default_factory=list)

    def add(self, kind: NoteKind, text: str) -> None:
        if (note := Note(kind, text)) not in self.items:
            self.items.append(note)

    def extend(self, other: "Notes") -> None:
        for note in other.items:
            self.add(note.kind, note.text)

    def fault(self, text: str) -> None:
        """Something that stops the run. Name the file, row or id, and the remedy."""
        self.add("fault", text)

    def warn(self, text: str) -> None:
        """Something that may make the answer wrong. Name the likely cause and the setting to change."""
        self.add("warning", text)

    def assume(self, text: str) -> None:
        """A value that the study's settings filled in or derived."""
        self.add("assumption", text)

    def synthetic(self, text: str) -> None:
        """An input that was generated, not observed."""
        self.add("synthetic", text)

    def of_kind(self, kind: NoteKind) -> list[str]:
        return [note.text for note in self.items if note.kind == kind]

    def raise_faults(self) -> None:
        if faults := self.of_kind("fault"):
            raise InputError(*faults)
