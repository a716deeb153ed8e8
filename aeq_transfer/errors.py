"""Failures that a user can act on. The command line prints them without a traceback."""

import warnings
from collections.abc import Iterable


class TransferError(Exception):
    """Base of every error that this package raises on purpose."""

    exit_status = 2


class InputError(TransferError):
    """The study is faulty. Each of `faults` names a file, row or id, and the remedy."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = list(faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        return "\n".join([f"{len(self.faults)} faults:", *(f"- {fault}" for fault in self.faults)])


class SaveError(TransferError):
    """Something could not be written. What was there before is unchanged."""


class InfeasibleError(TransferError):
    """The study's limits cannot all be met."""

    exit_status = 3


class ConvergenceError(TransferError):
    """The equilibrium did not reach its tolerance."""

    exit_status = 3


class TransferWarning(UserWarning):
    """What may make an answer wrong, from a call that gives no `Result` to hold it. Commands print these."""


def warn(texts: Iterable[str]) -> None:
    """For public calls: the warnings point at their caller."""
    for text in texts:
        warnings.warn(text, TransferWarning, stacklevel=3)


def listed(ids: Iterable[object], most: int = 8) -> str:
    """Ids for a message, such as `4, 7, 9 and 12 more`."""
    names = [str(name) for name in ids]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
