"""The result of an evaluation or a design."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeq_transfer.errors import SaveError
from aeq_transfer.outputs.export import export_run
from aeq_transfer.outputs.storage import rescue_run, save_run
from aeq_transfer.outputs.terminal.summary import summary_text
from aeq_transfer.schema.run import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """Made by `Study.evaluate`, `Study.design` and `Study.load`. Print it for a summary."""

    def __init__(self, run: Run, folder: Path | None) -> None:
        self._run, self._folder = run, folder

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

    def save(self, name: str) -> Path:
        """Store the run in its study, replacing any run of that name. Gives the file that holds its layers."""
        if self._folder is None:
            raise SaveError("A study made from frames has no folder to save in. Use export('result.gpkg').")
        try:
            return save_run(self._run, self._folder, name)
        except SaveError as error:
            kept = rescue_run(self._run, name)
            again = f'aeq-transfer export "{kept.parent}" --name {name} --out "{self._folder}"'
            raise SaveError(f"{error}\nThe result is kept in {kept}. To put it in the study: {again}") from error

    def export(self, path: str | PathLike[str], *, crs: str | int | None = None) -> list[Path]:
        """Write the layers in the format that the suffix names. Gives the files written."""
        return export_run(self._run, Path(path), crs=crs)

    def report(self, path: str | PathLike[str]) -> Path:
        """Write the report, one HTML file that works offline."""
        from aeq_transfer.outputs.report import write_report

        write_report(self._run, Path(path))
        return Path(path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the map with Matplotlib."""
        from aeq_transfer.outputs.plots.run_map import plot_run

        return plot_run(self._run, ax)

    def plot_frontier(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the trade-off that `Study.frontier` found."""
        from aeq_transfer.outputs.plots.frontier import plot_frontier

        return plot_frontier(self._run, ax)

    def __repr__(self) -> str:
        return summary_text(self._run)

    def _repr_html_(self) -> str:
        from aeq_transfer.outputs.report import summary_html

        return summary_html(self._run)
