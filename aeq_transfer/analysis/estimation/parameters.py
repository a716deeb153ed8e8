"""The few settings that counts can tell something about, and how firmly each is believed before them.

The mode scale is not among them. It governs every mode, and counts at sites see only one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.inputs.study_file import override
from aeq_transfer.settings import Settings

USUAL_SPREAD = 1.0
"""The prior of a study that states none."""


@dataclass(frozen=True)
class Parameter:
    name: str
    """In `calibration.priors`."""
    setting: str
    prior: float
    deviation: float
    """Of the prior: of the logarithm if `relative`."""
    relative: bool = True
    least: float = -np.inf
    most: float = np.inf

    @property
    def is_level(self) -> bool:
        """Whether it moves the demand at all sites alike."""
        return self.setting.startswith(("choice.constants", "sites.typical_size"))

    def at(self, deviations: float) -> float:
        """The value so many standard deviations from the prior."""
        step = self.deviation * deviations
        return float(np.clip(self.prior * np.exp(step) if self.relative else self.prior + step, self.least, self.most))

    @property
    def bounds(self) -> tuple[float, float]:
        """In standard deviations."""
        with np.errstate(divide="ignore"):
            ends = np.array([self.least, self.most])
            low, high = (np.log(ends.clip(0) / self.prior) if self.relative else ends - self.prior) / self.deviation
        return min(low, 0), max(high, 0)


def has_additions(settings: Settings) -> bool:
    """Whether the study goes beyond the paper's model. If not, `calibrate` only fits constants."""
    choice, sites = settings.choice, settings.sites
    return any([choice.transit_scale, choice.short_trip_penalty, sites.overlap, sites.spread, sites.size_weight])


def parameters_of(settings: Settings, kinds: Sequence[str]) -> list[Parameter]:
    """For counts at sites of these `kinds`. The two spreads come last, since no flow depends on them."""
    choice, sites = settings.choice, settings.sites
    minute, constants = 1 / choice.mode_scale, {str(mode): value for mode, value in choice.constants.items()}
    found = [
        Parameter(f"{kind}_constant", f"choice.constants.{kind}", constants.get(kind, 0), 0.3 * minute, False)
        for kind in kinds
    ]
    found += [
        Parameter(f"{kind}_short_trip_penalty", f"choice.short_trip_penalty.{kind}", minutes, 0.2 * minute, False, 0)
        for kind, minutes in choice.short_trip_penalty.items()
        if kind in kinds
    ]
    found.append(Parameter("route_scale", "choice.route_scale", choice.route_scale, 0.2, least=choice.mode_scale))
    if choice.transit_scale:
        found.append(Parameter("transit_scale", "choice.transit_scale", choice.transit_scale, 0.3, least=1 / minute))
    if settings.costs.drive_penalty and set(kinds) - {"bike_ride"}:
        found.append(Parameter("drive_penalty", "costs.drive_penalty", settings.costs.drive_penalty, 0.3))
    if "park_ride" in kinds:
        found.append(Parameter("size_weight", "sites.size_weight", sites.size_weight, 0.15 * minute, False, 0))
        found.append(Parameter("typical_size", "sites.typical_size", sites.typical_size, 0.7))
    spreads = {"existing_spread": sites.existing_spread or sites.spread, "spread": sites.spread}
    found += [Parameter(name, f"sites.{name}", v or USUAL_SPREAD, 0.3, True, 0.1, 2.5) for name, v in spreads.items()]
    return [replace(one, prior=settings.calibration.priors.get(one.name, one.prior)) for one in found]


def values_at(parameters: Sequence[Parameter], deviations: Floats) -> dict[str, float]:
    """By setting. Sites are never told apart less sharply than the kinds of site are."""
    values = {one.setting: one.at(own) for one, own in zip(parameters, deviations, strict=True)}
    values["choice.route_scale"] = max(values["choice.route_scale"], values.get("choice.transit_scale", 0))
    return values


def without_estimates(settings: Settings, counted: Sequence[str]) -> Settings:
    """With no constant that was, or may have been, fitted to a count."""
    fitted = {*counted, *settings.sites.spreads}
    kept: dict[str, Any] = {site: value for site, value in settings.sites.constants.items() if site not in fitted}
    return override(settings, {"sites.constants": kept, "sites.spreads": {}})
