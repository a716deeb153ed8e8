"""The result of an evaluation or a design."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeq_transfer.analysis.saved import capacities_of_run, fees_of_run, reappraise, settings_of, supernetwork_of
from aeq_transfer.analysis.sweeps.text import findings_text
from aeq_transfer.analysis.text import appraisal_text, stress_text
from aeq_transfer.design.paradox import Findings
from aeq_transfer.errors import InputError, SaveError, listed
from aeq_transfer.inputs.read import study_folder
from aeq_transfer.outputs.export import check_format, export_run
from aeq_transfer.outputs.storage import report_path, rescue_run, save_run
from aeq_transfer.outputs.terminal.frontier import frontier_text
from aeq_transfer.outputs.terminal.summary import summary_text
from aeq_transfer.outputs.terminal.validation import validation_text
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.schema.run import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TEXTS: dict[str, Callable[[Run], str]] = {
    "appraisal": appraisal_text,
    "frontier": frontier_text,
    "validation": validation_text,
    "stress": lambda run: stress_text(run.tables["stress"], Shown.of(run)),
    "best_sizes": lambda run: findings_text(
        Findings(*map(run.tables.get, ("paradox", "side_effects", "best_sizes"))), Shown.of(run)
    ),
}
"""By the name of the table that each needs."""


class Result:
    """Made by `Study.evaluate`, `Study.design` and `Study.load`. Print it for a summary."""

    def __init__(self, run: Run, folder: Path | None, name: str | None = None) -> None:
        self._run, self._folder, self._name = run, folder, name

    @property
    def summary(self) -> dict[str, Any]:
        """The headline figures, as `--json` prints them."""
        return self._run.summary

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """Every candidate, with a capacity of 0 where it is not open."""
        return self._run.layers["sites"]

    @property
    def links(self) -> gpd.GeoDataFrame:
        """Flows by layer and direction."""
        return self._run.layers["links"]

    @property
    def zones(self) -> gpd.GeoDataFrame:
        """Trips, growth and benefit by zone of origin."""
        return self._run.layers["zones"]

    @property
    def catchments(self) -> gpd.GeoDataFrame:
        """A line from each zone to each site that its people use."""
        return self._run.layers["catchments"]

    @property
    def lines(self) -> gpd.GeoDataFrame:
        """Boardings and load on each pattern of the timetable."""
        return self._run.layers["lines"]

    @property
    def joins(self) -> gpd.GeoDataFrame:
        """A line from each site and stop to where it meets the network. Runs saved by release 0.1 have none."""
        return self._run.layers.get("joins", gpd.GeoDataFrame(geometry=[], crs=4326))

    @property
    def opportunities(self) -> gpd.GeoDataFrame:
        """What a new site of each kind would gain at every stop. It is empty unless that was asked for."""
        return self._run.layers.get("opportunities", gpd.GeoDataFrame(geometry=[], crs=4326))

    @property
    def matrices(self) -> dict[str, NDArray[np.float64]]:
        """Trips [origin, destination] by mode and the legs of Park-and-Ride trips, in the order of `zones`."""
        return self._run.matrices

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The analyses that were computed, such as `search`, `paradox` and `appraisal`."""
        return self._run.tables

    @property
    def warnings(self) -> list[str]:
        """What may make the figures wrong."""
        return [note.text for note in self._run.notes if note.kind == "warning"]

    @property
    def assumptions(self) -> list[str]:
        """Inputs that were synthetic, filled in or derived."""
        return [note.text for note in self._run.notes if note.kind in ("synthetic", "assumption")]

    @property
    def capacity(self) -> dict[str, float]:
        """The sizes that differ from today's, as `Study.evaluate` takes them."""
        return capacities_of_run(self._run)

    @property
    def fees(self) -> dict[str, float]:
        """The fees that differ from today's, as `Study.evaluate` takes them."""
        return fees_of_run(self._run)

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting that it was made with, as `Study.open` takes them."""
        return settings_of(self._run)

    @property
    def record(self) -> dict[str, Any]:
        """How it was made: `command`, `created`, `version`, `seed`, and how any `search` went."""
        return self._run.record

    def appraise(self, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Work out the table `appraisal` again, by the study file's present values and then by `settings`."""
        reappraise(self._run, self._folder, settings or {})
        return self.tables["appraisal"]

    def text(self, table: str) -> str:
        """One of `tables` as its command prints it."""
        if table not in (known := [name for name in _TEXTS if name in self.tables]):
            raise InputError(f"This result has no text for {table!r}, only for {listed(known)}.")
        return _TEXTS[table](self._run)

    def save(self, name: str, *, study: Any = None) -> Path:
        """Store the run in its own or another `study`, replacing any of that name. Gives the file with its layers."""
        if study is not None:
            return save_run(self._run, study_folder(study), name)
        if self._folder is None:
            raise SaveError("A study made from frames has no folder to save in. Use export('result.gpkg').")
        try:
            path = save_run(self._run, self._folder, name)
        except SaveError as error:
            kept = rescue_run(self._run, name)
            again = f'aeq-transfer export "{kept.parent}" --name {name} --out "{self._folder}"'
            raise SaveError(f"{error}\nThe result is kept in {kept}. To put it in the study: {again}") from error
        self._name = name
        return path

    def export(
        self, path: str | PathLike[str], *, crs: str | int | None = None, supernetwork: bool = False
    ) -> list[Path]:
        """Write the layers in the format that the suffix names. Gives the files written.

        `supernetwork` adds the arcs, connectors and transfer links that are modelled.
        """
        check_format(Path(path))
        if supernetwork and self._folder is None:
            raise InputError("The supernetwork is rebuilt from a study's folder, and one made from frames has none.")
        extra = supernetwork_of(self._run, self._folder) if supernetwork and self._folder else None
        return export_run(self._run, Path(path), crs=crs, extra_layers=extra)

    def report(self, path: str | PathLike[str] | None = None) -> Path:
        """Write the report, one HTML file that works offline. A saved run's goes by default in `transfer_reports`."""
        from aeq_transfer.outputs.report import write_report

        if path is None:
            if self._folder is None or self._name is None:
                raise InputError("This result is not saved, so give its report a path, as in report('plan.html').")
            path = report_path(self._folder, self._name)
        write_report(self._run, Path(path))
        return Path(path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the map with Matplotlib."""
        from aeq_transfer.outputs.plots.run_map import plot_run

        return plot_run(self._run, ax)

    def plot_frontier(self, ax: "Axes | None" = None, *, path: str | PathLike[str] | None = None) -> "Axes":
        """Draw the trade-off that `Study.frontier` found: on `ax`, on a new figure, or in a picture at `path`."""
        from aeq_transfer.outputs.plots.frontier import plot_frontier

        return plot_frontier(self._run, ax, None if path is None else Path(path))

    def plot_validation(self, ax: "Axes | None" = None, *, path: str | PathLike[str] | None = None) -> "Axes":
        """Draw the forecasts of `Study.validate` against the counts, as `plot_frontier` draws."""
        from aeq_transfer.outputs.plots.validation import plot_validation

        return plot_validation(self._run, ax, None if path is None else Path(path))

    def __repr__(self) -> str:
        return summary_text(self._run)

    def _repr_html_(self) -> str:
        from aeq_transfer.outputs.report import summary_html

        return summary_html(self._run)
