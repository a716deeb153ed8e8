"""The result of `Study.calibrate`."""

from pathlib import Path
from typing import Any

import pandas as pd

from aeq_transfer.analysis.calibration.calibrated import Calibrated
from aeq_transfer.analysis.calibration.study_file import write_constants
from aeq_transfer.analysis.text import estimates_text, fit_text
from aeq_transfer.errors import SaveError


class Calibration(dict[str, Any]):
    """The fitted values, as `settings` for `Study.open`. Print it for the fit."""

    def __init__(self, calibrated: Calibrated, folder: Path | None, with_shares: bool) -> None:
        self._calibrated, self._folder, self._with_shares = calibrated, folder, with_shares
        settings = calibrated.settings
        values: dict[str, Any] = {
            "choice.constants": settings.choice.constants,
            "sites.constants": settings.sites.constants,
        }
        if with_shares:
            values["calibration.shares"] = settings.calibration.shares
        super().__init__({key: dict(value) for key, value in values.items() if value})
        if calibrated.estimates is not None:
            tables = settings.model_dump()
            for table, key, *_ in [*(name.split(".") for name in calibrated.estimates["setting"]), *_ESTIMATED]:
                self[f"{table}.{key}"] = tables[table][key]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a plain dictionary."""
        return dict, (dict(self),)

    @property
    def fit(self) -> pd.DataFrame:
        """A row for each mode and each counted site: what was observed, and what is modelled before and after."""
        return self._calibrated.fit

    @property
    def estimates(self) -> pd.DataFrame | None:
        """A row for each setting that counts were used to estimate, with its prior and its standard error."""
        return self._calibrated.estimates

    def save(self) -> Path:
        """Write the values into the study's `transfer.toml`, keeping its other lines."""
        if self._folder is None:
            raise SaveError("A study made from frames has no file. Pass these values to it as `settings`.")
        return write_constants(self._folder, self._calibrated, self._with_shares)

    def __str__(self) -> str:
        return "\n\n".join([fit_text(self.fit), *([] if self.estimates is None else [estimates_text(self.estimates)])])


_ESTIMATED = [("sites", "constants"), ("sites", "spreads"), ("calibration", "priors")]
