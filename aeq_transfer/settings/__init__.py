"""What a study is: the tables of `transfer.toml`."""

from aeq_transfer.settings.appraisal import Appraisal, Calibration
from aeq_transfer.settings.base import Table
from aeq_transfer.settings.choice import Choice, Costs, Sites
from aeq_transfer.settings.demand import Demand
from aeq_transfer.settings.design import Design
from aeq_transfer.settings.network import Network
from aeq_transfer.settings.tables import Columns, Defaults, Units
from aeq_transfer.settings.transit import Transit

STUDY_FILE = "transfer.toml"
STUDY_FORMAT = 1


class Settings(Table):
    format: int = STUDY_FORMAT
    """Version of this file's format."""
    network: Network = Network()
    transit: Transit = Transit()
    sites: Sites = Sites()
    demand: Demand = Demand()
    choice: Choice = Choice()
    costs: Costs = Costs()
    design: Design = Design()
    calibration: Calibration = Calibration()
    appraisal: Appraisal = Appraisal()
    columns: Columns = Columns()
    defaults: Defaults = Defaults()
    units: Units = Units()
