"""Algorithms that hold the model to what was observed: calibrate and validate."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputHtml, QgsProcessingParameterBoolean

from .algorithm import Algorithm

_SECTION = "2. Fit to counts"
_MODES = {"car": "Car", "transit": "Transit", "bike": "Bike", "walk": "Walking"}


class Calibrate(Algorithm):
    key, title, section = "calibrate", "Calibrate", _SECTION
    about = (
        "Fits the model to the shares of trips by mode that you give, and to the vehicles counted at today's sites "
        "(the candidates' field observed_use). The fitted values are written into transfer.toml, whose comments stay."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        for mode, label in _MODES.items():
            help_text = "Of all trips in the period. Leave every share blank for those of transfer.toml."
            self.add_number(mode.upper(), f"{label} share (%)", help_text, whole=False)
        self.add(
            QgsProcessingParameterBoolean("WRITE", "Write the fitted values into transfer.toml", True),
            "Untick it to see the fit and change nothing.",
        )
        self.addOutput(QgsProcessingOutputHtml("FIT", "Fit"))

    def work(self) -> dict[str, Any]:
        shares = [f"{option}%" for mode in _MODES for option in self.number_option(mode.upper(), f"--share={mode}")]
        self.warn_of_unsaved_candidates()
        self.engine("calibrate", *shares, *([] if self.ticked("WRITE") else ["--no-save"]))
        return {"FIT": self.printed_page()}

    def show(self, project: Any) -> None:
        self.show_page("FIT")


class Validate(Algorithm):
    key, title, section = "validate", "Validate the forecast", _SECTION
    about = (
        "Tells you how far to trust the forecast for a new site. It hides the counts of some of today's sites, fits "
        "the model to the rest, and sets its forecast beside the hidden counts. It changes nothing."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_number("FOLDS", "Groups", "The counted sites are hidden in this many groups, one at a time.")
        self.add_number("SEED", "Seed", "The same seed gives the same groups.", advanced=True)
        self.addOutput(QgsProcessingOutputHtml("VALIDATION", "Validation"))

    def work(self) -> dict[str, Any]:
        self.warn_of_unsaved_candidates()
        self.engine("validate", *self.number_option("FOLDS", "--folds"), *self.number_option("SEED", "--seed"))
        return {"VALIDATION": self.printed_page()}

    def show(self, project: Any) -> None:
        self.show_page("VALIDATION")
