"""How a search is to be run, besides what the study's settings say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from os import PathLike

from aeq_transfer.notes import Notes


@dataclass(frozen=True)
class Options:
    seed: int
    time_limit: float | None
    exhaustive: bool
    workers: int | None
    scheduler: str | None
    checkpoint: str | PathLike[str] | None
    resume: bool
    capacity: Mapping[str, float] = field(default_factory=dict)
    """Sizes that are held, by `site_id`. So are `fees`."""
    fees: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        notes = Notes()
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            notes.fault(f"The seed is {self.seed!r}. Give a whole number, 0 or more.")
        if self.time_limit is not None and not (isinstance(self.time_limit, Real) and self.time_limit > 0):
            notes.fault(f"The time limit is {self.time_limit!r}. Give a number of seconds above 0.")
        if self.workers is not None and not (isinstance(self.workers, Integral) and self.workers >= 1):
            notes.fault(f"The number of workers is {self.workers!r}. Give a whole number, 1 or more.")
        if self.workers is not None and self.scheduler is not None:
            notes.fault("A cluster has its own workers. Give either the number of workers or the scheduler.")
        if self.resume and self.checkpoint is None:
            notes.fault("To resume, give the `checkpoint` file of the search that was stopped.")
        notes.raise_faults()
