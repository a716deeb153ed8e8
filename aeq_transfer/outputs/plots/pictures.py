"""Writing a Matplotlib figure to a file."""

from pathlib import Path

from matplotlib.figure import Figure

from aeq_transfer.errors import InputError
from aeq_transfer.files import replacing

FORMATS = (".png", ".svg", ".pdf")


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot draw to {path}. End its name with {', '.join(FORMATS)}.")


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150)
