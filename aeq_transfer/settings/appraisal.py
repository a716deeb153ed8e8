"""`[calibration]` and `[appraisal]`: observations to fit, and values for benefits and costs."""

from aeq_transfer.schema.modes import Mode
from aeq_transfer.settings.base import Share, Table


class Calibration(Table):
    shares: dict[Mode, Share] = {}
    """Observed share of trips by mode."""


class Appraisal(Table):
    pass
