"""Algorithms that run the model: evaluate given sizes, or design the best."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterEnum, QgsProcessingParameterMatrix

from .algorithm import is_blank, text_setting
from .open_algorithms import RunAlgorithm

OBJECTIVES = {
    "": "As in transfer.toml",
    "new_trips": "Most new trips",
    "travel_time": "Least travel time",
    "transit_share": "Largest transit share",
    "car_distance": "Least driving",
    "user_benefit": "Most benefit to travellers",
}

_SECTION = "2. Run"
_RESULTS = (
    "The run is saved in the project and added to the map as a styled group. Its report appears in the Results Viewer."
)
_NAME = "Letters, digits, _ and -. A run of the same name is replaced, and its layers are refreshed."


class Evaluate(RunAlgorithm):
    key, title, section = "evaluate", "Evaluate given sizes", _SECTION
    about = f"Works out how people travel with the sizes that you give, whatever the budget.\n{_RESULTS}"

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add(
            QgsProcessingParameterMatrix("CAPACITIES", "Sizes", 1, False, ["site_id", "spaces"], optional=True),
            "A row for each site to build or resize; 0 spaces closes it. Other sites stay as they are today.",
        )
        self.add_overrides()
        self.add_name("evaluate", _NAME)
        self.add_layer_outputs()
        self.add_report_output()

    def work(self) -> dict[str, Any]:
        name = self.run_name()
        self.engine("evaluate", f"--name={name}", *self._capacities(), *self.overrides(name))
        return {**self.layers(), **self.report()}

    def _capacities(self) -> list[str]:
        table = self.parameterAsMatrix(self.values, "CAPACITIES", self.context)
        cells = ["" if is_blank(cell) else str(cell).strip() for cell in table] + [""]
        options = []
        for row in range(len(cells) // 2):
            site, spaces = cells[2 * row : 2 * row + 2]
            if site and spaces:
                options.append(f"--capacity={site}={spaces}")
            elif site or spaces:
                raise QgsProcessingException(f"Row {row + 1} of Sizes needs both a site_id and a number of spaces.")
        return options


class Design(RunAlgorithm):
    key, title, section = "design", "Design sites and sizes", _SECTION
    about = (
        "Searches for the Park-and-Ride and Bike-and-Ride sites, and their sizes, that best meet the objective "
        f"within the budget. A city takes a few minutes; cancelling leaves saved runs as they were.\n{_RESULTS}"
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_number(
            "BUDGET",
            "Budget",
            "In the currency of the candidates' costs. Leave blank for that of transfer.toml.",
            False,
        )
        self.add(
            QgsProcessingParameterEnum("OBJECTIVE", "Objective", list(OBJECTIVES.values()), defaultValue=0),
            "What the design should improve, compared with building nothing.",
        )
        self.add_overrides()
        self.add_name("design", _NAME)
        self.add_number("SEED", "Seed", "With no time limit, the same seed gives the same design.", advanced=True)
        self.add_number("TIME_LIMIT", "Time limit", "Seconds after which to keep the best so far.", advanced=True)
        self.add_layer_outputs()
        self.add_report_output()

    def work(self) -> dict[str, Any]:
        objective = list(OBJECTIVES)[self.parameterAsEnum(self.values, "OBJECTIVE", self.context)]
        self.engine(
            "design",
            f"--name={self.run_name()}",
            *self.overrides(self.run_name()),
            *self.number_option("BUDGET", "--set=design.budget"),
            *([text_setting("design.objective", objective)] if objective else []),
            *self.number_option("SEED", "--seed"),
            *self.number_option("TIME_LIMIT", "--time-limit"),
        )
        return {**self.layers(), **self.report()}
