"""The calls of a `Study` that need only its folder, and so work where its inputs are faulty, slow to read or gone."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import pandas as pd

from aeq_transfer.analysis.check import Check, check_outline, check_study
from aeq_transfer.analysis.compare import compare, dotted
from aeq_transfer.errors import InputError, warn
from aeq_transfer.inputs.read import read_study, study_folder
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.export.geopackage import write_geopackage
from aeq_transfer.outputs.export.input_layers import export_inputs
from aeq_transfer.outputs.settings_file import write_settings
from aeq_transfer.outputs.storage import check_name, delete_run, list_runs, load_run
from aeq_transfer.problem.build import Outline
from aeq_transfer.result import Result

Place: TypeAlias = "StudyFolder | str | PathLike[str]"


class StudyFolder:
    """Call these on an open study, as `study.runs()`, or on the class with a folder, as `Study.runs("town")`."""

    _folder: Path | None
    _outline: Outline
    _overrides: Mapping[str, Any]

    @staticmethod
    def demo(sample: str = "coquimbo", into: str | PathLike[str] | None = None) -> Path:
        """Build a sample as an AequilibraE project, and give its folder. A sample that is already there is kept."""
        from aeq_transfer.starter.samples import build_sample

        sample = sample.lower().replace("-", "_")
        folder = Path(into or sample).expanduser()
        build_sample(sample, folder)
        return folder

    def check(self: Place, *, settings: Mapping[str, Any] | None = None) -> Check:
        """Every fault, warning and assumption, without solving. Faults are listed, not raised."""
        if not isinstance(self, StudyFolder):
            return check_study(study_folder(self), settings or {})
        if self._folder is None and not settings:
            return check_outline(self._outline)
        return check_study(_folder_of(self), {**self._overrides, **(settings or {})})

    def candidates(
        self: Place, *, period: int | None = None, count: int = 60, out: str | PathLike[str] | None = None
    ) -> gpd.GeoDataFrame:
        """Up to `count` proposed sites, with assumed sizes and costs. `out` is a GeoPackage to write them to."""
        from aeq_transfer.starter.init import propose_candidates

        if out is not None and Path(out).suffix.lower() != ".gpkg":
            raise InputError(f"--out {out} must be a GeoPackage. End its name with .gpkg.")
        sites = propose_candidates(_folder_of(self), period, count)
        if out is not None:
            write_geopackage({"candidates": sites}, Path(out))
        return sites

    def settings(self: Place, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """What `transfer.toml` sets, defaults included. `changes` are written into it first, and None removes a key.

        The file keeps its comments. A study that is open keeps the settings that it was opened with.
        """
        if changes:
            write_settings(_folder_of(self), changes)
        return dotted(read_settings(_folder_of(self)).model_dump(mode="json"))

    def export(self: Place, path: str | PathLike[str]) -> Path:
        """Write the streets, transit routes, stops and candidates, as they are read, to a styled GeoPackage."""
        if isinstance(self, StudyFolder):
            export_inputs(self._outline.inputs, self._outline.settings, Path(path))
        else:
            settings = read_settings(folder := study_folder(self))
            export_inputs(read_study(folder, settings, Notes()), settings, Path(path))
        return Path(path)

    def runs(self: Place) -> pd.DataFrame:
        """The saved runs, oldest first."""
        return list_runs(_folder_of(self))

    def load(self: Place, name: str) -> Result:
        """A saved run."""
        folder = _folder_of(self)
        return Result(load_run(folder, name), folder, check_name(name))

    def delete(self: Place, name: str) -> None:
        """Delete a saved run: its layers, results, matrices and report."""
        delete_run(_folder_of(self), name)

    def compare(self: Place, *runs: str | Sequence[str] | Mapping[str, Result]) -> pd.DataFrame:
        """A column for each run, with rows by `section` and `item`. Warns where they are not like for like.

        Give the names of saved runs, or a mapping from names to results. By default all saved runs are compared.
        """
        results: dict[str, Result] = {}
        for given in runs or [list(StudyFolder.runs(self)["name"])]:
            if isinstance(given, Mapping):
                results |= given
            else:
                names = [given] if isinstance(given, str) else given
                results |= {check_name(name): StudyFolder.load(self, name) for name in names}
        table, warnings = compare({name: result._run for name, result in results.items()})
        warn(warnings)
        return table

    def run_menu(self: Place, *, remove: bool = False) -> bool:
        """Offer evaluate and design in AequilibraE's run menu, or `remove` them. Says whether anything changed."""
        from aeq_transfer.outputs.run_menu import add_entries, remove_entries

        return (remove_entries if remove else add_entries)(_folder_of(self))


def _folder_of(study: Place) -> Path:
    if not isinstance(study, StudyFolder):
        return study_folder(study)
    if study._folder is None:
        raise InputError("A study made from frames has no saved runs, and no folder. Open one with Study.open.")
    return study._folder
