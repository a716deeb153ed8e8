"""Folders for tests to work in."""

import os
import zipfile
from importlib.resources import files

QUESTION_MARK = "" if os.name == "nt" else "?"
"""For awkward paths. Windows does not allow it in a file's name."""


def unpack_example(name, folder):
    """One of AequilibraE's example projects, without opening it."""
    with zipfile.ZipFile(str(files("aequilibrae") / "reference_files" / f"{name}.zip")) as archive:
        archive.extractall(folder)
    return folder
