"""What a calibration found."""

from dataclasses import dataclass

import pandas as pd

from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class Calibrated:
    settings: Settings
    fit: pd.DataFrame
    """A row for each mode in use and each counted site: see `fit_table`."""
    estimates: pd.DataFrame | None
    """A row for each setting that was estimated: `setting`, `prior`, `estimate` and `standard_error`."""
    warnings: list[str]

    def fitted(self, kind: str) -> dict[str, float]:
        """The constants that were fitted: of each `mode`, or of each `site`."""
        return self.fit[self.fit["fitted"] & (self.fit["kind"] == kind)].set_index("id")["constant"].to_dict()
