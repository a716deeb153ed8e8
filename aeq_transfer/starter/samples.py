"""Building the samples of `sample_projects/` as AequilibraE projects."""

import shutil
import zipfile
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.files import scratch_folder, writing
from aeq_transfer.inputs.database import PROJECT_DATABASE
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.export.omx import write_omx
from aeq_transfer.outputs.storage import write_candidates
from aeq_transfer.outputs.transaction import insert, transaction
from aeq_transfer.settings import STUDY_FILE
from aeq_transfer.starter.init import init_study
from aeq_transfer.starter.sample_network import add_network, empty_project

SAMPLES = ("coquimbo", "braess", "braess_growth", "two_sites", "town", "sioux_falls")
_ABOUT = "README.md"


def sample_source(sample: str) -> Path:
    """The sample's tables: inside the package in a wheel, and beside it in a checkout."""
    if sample not in SAMPLES:
        raise InputError(f"There is no sample `{sample}`.{suggestion(sample, SAMPLES)} Samples: {listed(SAMPLES)}.")
    package = Path(__file__).parents[1]
    packed = package / "sample_projects"
    return (packed if packed.is_dir() else package.parent / "sample_projects") / sample


def provenance(sample: str) -> str:
    """One sentence on what is real in the sample and what is not."""
    return (sample_source(sample) / _ABOUT).read_text(encoding="utf-8").split("\n\n")[1]


def note_sample(folder: Path, notes: Notes) -> None:
    """Every run of a sample says what in it is invented, for as long as the folder keeps the sample's README."""
    if sample := _sample_in(folder):
        notes.synthetic(provenance(sample))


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
    return _sample_in(folder) == sample and all((folder / name).is_file() for name in (STUDY_FILE, PROJECT_DATABASE))


def _sample_in(folder: Path) -> str | None:
    try:
        title = (folder / _ABOUT).read_bytes().splitlines()[:1]
    except OSError:
        return None
    return next((sample for sample in SAMPLES if title == [f"# Sample: {sample}".encode()]), None)


def _build(sample: str, source: Path, folder: Path) -> None:
    _unpack_example("coquimbo" if sample == "coquimbo" else "sioux_falls", folder)
    for name in (_ABOUT, STUDY_FILE, "zones.csv"):
        if (source / name).exists():
            shutil.copyfile(source / name, folder / name)
    if sample == "coquimbo":
        init_study(folder)
        return
    nodes, links, sites = (pd.read_csv(source / f"{table}.csv") for table in ("nodes", "links", "sites"))
    if sample != "sioux_falls":
        empty_project(folder / PROJECT_DATABASE)
        _replace_matrices(folder, pd.read_csv(source / "demand.csv"), nodes.query("is_centroid == 1")["node_id"])
    points = add_network(folder / PROJECT_DATABASE, nodes, links)
    write_candidates(folder, gpd.GeoDataFrame(sites, geometry=[points[node] for node in sites["node_id"]], crs=4326))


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
