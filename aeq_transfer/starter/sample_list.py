"""The samples of `sample_projects/`, and what is real in each."""

from pathlib import Path

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.database import PROJECT_DATABASE
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.notes import Notes

SAMPLES = ("coquimbo", "braess", "braess_growth", "two_sites", "town", "sioux_falls")
FROM_EXAMPLES = ("coquimbo", "sioux_falls")
"""Their folders hold only what they add to one of AequilibraE's examples. The others run as they are."""
ABOUT = "README.md"


def sample_source(sample: str) -> Path:
    """The sample's tables: inside the package in a wheel, and beside it in a checkout."""
    if sample not in SAMPLES:
        raise InputError(f"There is no sample `{sample}`.{suggestion(sample, SAMPLES)} Samples: {listed(SAMPLES)}.")
    package = Path(__file__).parents[1]
    packed = package / "sample_projects"
    return (packed if packed.is_dir() else package.parent / "sample_projects") / sample


def provenance(sample: str) -> str:
    """One sentence on what is real in the sample and what is not."""
    return (sample_source(sample) / ABOUT).read_text(encoding="utf-8").split("\n\n")[1].replace("\n", " ")


def note_sample(folder: Path, notes: Notes) -> None:
    """Every run of a sample says what in it is invented, for as long as the folder keeps the sample's README."""
    sample = sample_in(folder)
    if sample in FROM_EXAMPLES and not (folder / PROJECT_DATABASE).exists():
        raise InputError(
            f"{folder} holds only what the sample adds to AequilibraE's example. "
            f"Build the whole of it with `aeq-transfer demo {sample} --into NEW_FOLDER`."
        )
    if sample:
        notes.synthetic(provenance(sample))


def sample_in(folder: Path) -> str | None:
    try:
        title = (folder / ABOUT).read_bytes().splitlines()[:1]
    except OSError:
        return None
    return next((sample for sample in SAMPLES if title == [f"# Sample: {sample}".encode()]), None)
