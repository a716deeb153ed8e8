"""Building the samples of `sample_projects/` as AequilibraE projects."""

import shutil
import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import tomlkit

from aeq_transfer.errors import InputError
from aeq_transfer.files import scratch_folder, writing
from aeq_transfer.inputs.database import CANDIDATES_LAYER, PROJECT_DATABASE
from aeq_transfer.outputs.export.omx import write_omx
from aeq_transfer.outputs.storage import write_candidates
from aeq_transfer.outputs.transaction import insert, transaction
from aeq_transfer.settings import STUDY_FILE
from aeq_transfer.starter.init import init_study
from aeq_transfer.starter.sample_line import add_jobs, add_rapid_line
from aeq_transfer.starter.sample_list import ABOUT, FROM_EXAMPLES, sample_in, sample_source
from aeq_transfer.starter.sample_network import add_network, empty_project

_ADDITIONS = "additions"


def build_sample(sample: str, folder: Path) -> bool:
    """Makes a study, not yet designed, in a new or empty folder. False if it holds this sample already."""
    source = sample_source(sample)
    with writing(folder):
        if _holds(folder, sample):
            return False
        if folder.is_file() or (folder.is_dir() and any(not file.name.startswith(".") for file in folder.iterdir())):
            raise InputError(
                f"{folder} is already there, and is not the sample `{sample}`. Give a new or empty folder with --into."
            )
        with scratch_folder(folder) as scratch:
            _build(sample, source, scratch)
            for file in sorted(scratch.iterdir(), key=lambda file: file.name == STUDY_FILE):
                file.rename(folder / file.name)
    return True


def _holds(folder: Path, sample: str) -> bool:
    return sample_in(folder) == sample and all((folder / name).is_file() for name in (STUDY_FILE, PROJECT_DATABASE))


def _build(sample: str, source: Path, folder: Path) -> None:
    _unpack_example("coquimbo" if sample == "coquimbo" else "sioux_falls", folder)
    shutil.copyfile(source / ABOUT, folder / ABOUT)
    if sample == "coquimbo":
        stations = pd.read_csv(source / _ADDITIONS / "stations.csv")
        add_rapid_line(folder, stations)
        add_jobs(folder, stations)
        sites = pd.read_csv(source / _ADDITIONS / "sites.csv").assign(assumed=True)
        there = stations.set_index("name").loc[sites["name"]]
        write_candidates(folder, gpd.GeoDataFrame(sites, geometry=shapely.points(there[["lon", "lat"]]), crs=4326))
        init_study(folder)
        return
    tables = source / _ADDITIONS if sample in FROM_EXAMPLES else source
    nodes, links, sites = (pd.read_csv(tables / f"{table}.csv") for table in ("nodes", "links", "sites"))
    study = tomlkit.parse((tables / STUDY_FILE).read_text(encoding="utf-8"))
    if sample not in FROM_EXAMPLES:
        shutil.copyfile(source / "zones.csv", folder / "zones.csv")
        empty_project(folder / PROJECT_DATABASE)
        demand = pd.read_csv(source / "demand.csv")
        _replace_matrices(folder, demand, nodes.query("is_centroid == 1")["node_id"])
        _point_at_project(study, sorted(set(demand["mode"])))
    (folder / STUDY_FILE).write_text(tomlkit.dumps(study), encoding="utf-8")
    points = add_network(folder / PROJECT_DATABASE, nodes, links)
    write_candidates(folder, gpd.GeoDataFrame(sites, geometry=[points[node] for node in sites["node_id"]], crs=4326))


def _point_at_project(study: Any, modes: list[str]) -> None:
    """The sample's own study file names its CSV files."""
    del study["network"]["links"], study["network"]["nodes"], study["sites"]["file"]
    study["sites"]["layer"], study["demand"]["existing"] = CANDIDATES_LAYER, "demand"
    if modes != ["any"]:
        study["demand"]["cores"] = tomlkit.inline_table()
        study["demand"]["cores"].update({mode: mode for mode in modes})


def _unpack_example(example: str, folder: Path) -> None:
    """AequilibraE's `create_example` would also open the project, which needs SpatiaLite."""
    package = find_spec("aequilibrae")
    archive = Path(package.origin or "" if package else "").parent / "reference_files" / f"{example}.zip"
    try:
        with zipfile.ZipFile(archive) as files:
            files.extractall(folder)
    except (FileNotFoundError, zipfile.BadZipFile) as error:
        raise InputError(f"AequilibraE's example {archive} is missing or damaged. Reinstall aequilibrae.") from error


def _replace_matrices(folder: Path, demand: pd.DataFrame, zones: pd.Series) -> None:
    for file in (folder / "matrices").iterdir():
        file.unlink()
    ids, matrices = np.sort(zones), {}
    for mode, rows in demand.groupby("mode"):
        trips = rows.pivot_table("trips", "origin", "destination", "sum")
        matrices[mode] = trips.reindex(index=ids, columns=ids).fillna(0)
    write_omx(matrices, ids, folder / "matrices" / "demand.omx")
    with transaction(folder / PROJECT_DATABASE) as database:
        cores = len(matrices)
        insert(database, "matrices", name="demand", file_name="demand.omx", cores=cores, description="Existing trips")
