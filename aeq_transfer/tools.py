"""The public calls that concern no study. They import the engine late, as `aeq-transfer --help` loads this module."""

from os import PathLike
from pathlib import Path

from aeq_transfer.errors import InputError


def install_qgis_plugin(zip_file: str | PathLike[str] | None = None, *, share: bool = False) -> list[Path]:
    """Install the QGIS plugin, set to run the engine in this Python, or write it as a zip. Gives what was written.

    A zip to `share` with other people names no Python, and tells them how to install their own.
    """
    from aeq_transfer.outputs.qgis_install import install_plugin, write_plugin_zip

    if zip_file is None and share:
        raise InputError("--share makes a zip for other people. Name it with --zip FILE.")
    if zip_file is None:
        return install_plugin()
    write_plugin_zip(Path(zip_file), share)
    return [Path(zip_file)]


def reproduce_paper(into: str | PathLike[str] = "paper") -> str:
    """Recompute Table 1 and Figures 3, 4 and 6 of Jiang, Ye and Chen in a folder. Gives their numbers beside ours."""
    from aeq_transfer.analysis.paper.experiments import run_experiments
    from aeq_transfer.analysis.paper.figures import write_figures
    from aeq_transfer.analysis.paper.tables import paper_text

    experiments = run_experiments()
    written = ", ".join(path.name for path in write_figures(experiments, Path(into)))
    return f"{paper_text(experiments)}\n\nWrote {written} in {into}"
