"""Algorithms that run the model: evaluate given sizes, value every stop, or search for the best."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterString,
)

from .algorithm import is_blank, text_setting
from .layers import run_source
from .open_algorithms import RunAlgorithm
from .saved_runs import stopped_searches
from .wording import OBJECTIVES

_OBJECTIVES = {"": "As in transfer.toml", **OBJECTIVES}
_SECTION = "3. Run"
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
        self.add_name("evaluate", _NAME, is_new=True)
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


class Opportunities(RunAlgorithm):
    key, title, section = "opportunities", "Map the opportunities", _SECTION
    about = (
        "Values a new Park-and-Ride and a new Bike-and-Ride site at every stop, given the sites that exist today. "
        f"The values are quick estimates, each for one new site alone: try the best of them in What if.\n{_RESULTS}"
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_overrides()
        self.add_name("opportunities", _NAME, is_new=True)
        self.addOutput(QgsProcessingOutputVectorLayer("OPPORTUNITIES", "Opportunities"))
        self.add_layer_outputs()
        self.add_report_output()

    def work(self) -> dict[str, Any]:
        name = self.run_name()
        self.engine("evaluate", f"--name={name}", "--opportunities", *self.overrides(name))
        return {"OPPORTUNITIES": run_source(self.folder, name, "opportunities").uri, **self.layers(), **self.report()}


class _Search(RunAlgorithm):
    def add_objective(self, key: str, label: str, help_text: str, blank: str = _OBJECTIVES[""]) -> None:
        self.add(QgsProcessingParameterEnum(key, label, [blank, *OBJECTIVES.values()], defaultValue=0), help_text)

    def objective(self, key: str) -> str:
        return list(_OBJECTIVES)[self.parameterAsEnum(self.values, key, self.context)]

    def add_search_options(self) -> None:
        self.add_overrides()
        self.add_name(self.key, _NAME, is_new=True)
        self.add(
            QgsProcessingParameterBoolean("RESUME", "Resume the stopped search of this name", False),
            "Carries on with a search that was cancelled or reached its time limit. Give the same values as then.",
        )
        self.add_number("SEED", "Seed", "With no time limit, the same seed gives the same design.", advanced=True)
        self.add_number("TIME_LIMIT", "Time limit", "Seconds after which to keep the best so far.", False, True)
        self.add_layer_outputs()
        self.add_report_output()

    def search(self, *options: str) -> dict[str, Any]:
        name = self.run_name()
        resumes = self.ticked("RESUME") and name in stopped_searches(self.folder)
        if self.ticked("RESUME") and not resumes:
            self.feedback.pushWarning(f"No stopped search is named {name}, so this one starts afresh.")
        self.engine(
            self.key,
            f"--name={name}",
            *self.overrides(name),
            *options,
            *self.number_option("SEED", "--seed"),
            *self.number_option("TIME_LIMIT", "--time-limit"),
            *["--resume"] * resumes,
        )
        return {**self.layers(), **self.report()}

    def after_cancelling(self) -> None:
        if self.run_name() in stopped_searches(self.folder):
            self.feedback.pushInfo("To carry on from here, tick Resume and run it again.")


class Design(_Search):
    key, title, section = "design", "Design sites and sizes", _SECTION
    about = (
        "Searches for the Park-and-Ride and Bike-and-Ride sites, and their sizes, that best meet the objective "
        f"within the budget. A city takes a few minutes; cancelling leaves saved runs as they were.\n{_RESULTS}"
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        help_text = "In the currency of the candidates' costs. Leave blank for that of transfer.toml."
        self.add_number("BUDGET", "Budget", help_text, False)
        self.add_objective("OBJECTIVE", "Objective", "What the design should improve, compared with building nothing.")
        self.add_search_options()

    def work(self) -> dict[str, Any]:
        objective = self.objective("OBJECTIVE")
        return self.search(
            *self.number_option("BUDGET", "--set=design.budget"),
            *([text_setting("design.objective", objective)] if objective else []),
        )


class Frontier(_Search):
    key, title, section = "frontier", "Trace a frontier", _SECTION
    about = (
        "Shows what more money buys, by finding the best design at each of several budgets. With two objectives, it "
        f"shows what one costs in the other. The map has the last design, and the report has them all.\n{_RESULTS}"
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add(
            QgsProcessingParameterString("BUDGETS", "Budgets", optional=True),
            "Plain numbers with spaces between them, such as 1000000 2500000. Leave blank for even steps up to the "
            "budget of transfer.toml.",
        )
        self.add_objective("OBJECTIVE", "Objective", "What the designs should improve.")
        self.add_objective("AGAINST", "Second objective", "Choose both to weigh them within one budget.", "None")
        self.add_number("POINTS", "Searches", "How many to make, unless you give several budgets.", advanced=True)
        self.add_search_options()

    def work(self) -> dict[str, Any]:
        objectives = [self.objective(key) for key in ("OBJECTIVE", "AGAINST")]
        if objectives[1] and not objectives[0]:
            raise QgsProcessingException("To weigh two objectives, choose the first from its list as well.")
        return self.search(
            *(f"--budget={budget.rstrip(',;')}" for budget in self.text("BUDGETS").split()),
            *(f"--objective={objective}" for objective in objectives if objective),
            *self.number_option("POINTS", "--points"),
        )
