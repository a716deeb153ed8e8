"""Writing files so that a reader, even after a crash, finds the old file or the new one and never a part."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from aeq_transfer.errors import SaveError

_SCRATCH = ".transfer-scratch-"
_ABANDONED_SECONDS = 24 * 3600

DISK_FULL = "the disk is full. Free some space and try again."
READ_ONLY = "it or its folder is read-only, or another program holds it. Close that program or use another folder."
_CAUSES = {
    errno.ENOSPC: DISK_FULL,
    errno.EDQUOT: DISK_FULL,
    errno.EFBIG: DISK_FULL,
    errno.EACCES: READ_ONLY,
    errno.EPERM: READ_ONLY,
    errno.EROFS: READ_ONLY,
    errno.EISDIR: "it is a folder. Give the name of a file.",
}


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the operating system's refusals into a `SaveError` that names `path` and the remedy."""
    try:
        yield
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, f"{error.strerror or error}.")
        raise SaveError(f"Cannot write {path}: {cause}") from error


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder inside `parent`, so that moving a file out of it is one rename on one disk."""
    made = [folder for folder in (parent, *parent.parents) if not folder.exists()]
    parent.mkdir(parents=True, exist_ok=True)
    for folder in made:
        sync_folder(folder.parent)
    for abandoned in parent.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            if time.time() - abandoned.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(abandoned)
    # Not `tempfile`'s: on Windows its files stay private once moved out, and it retries a read-only folder for ever.
    folder = parent / f"{_SCRATCH}{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_replaceable(path: Path) -> None:
    """A rename would ignore the read-only flag with which a user protects a file."""
    if path.is_dir():
        raise SaveError(f"Cannot write {path}: {_CAUSES[errno.EISDIR]}")
    if path.exists() and not os.access(path, os.W_OK):
        raise SaveError(f"Cannot write {path}: {READ_ONLY}")


def move_into_place(scratch: Path, path: Path) -> None:
    """Renames a finished file of a `scratch_folder` over `path`, once its content has reached the disk."""
    check_replaceable(path)
    if not (path.parent.is_dir() and scratch.parent.parent.samefile(path.parent)):
        with replacing(path) as beside:
            shutil.copyfile(scratch, beside)
        return
    with scratch.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, scratch)
    scratch.replace(path)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """A new name reaches the disk with its folder. Windows and some network disks cannot be asked for that."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def replacing(path: Path | str) -> Iterator[Path]:
    """Gives a path with the same name, not yet a file. What is written there replaces `path` if the block succeeds."""
    # A symbolic link stays a link: its target is what gets replaced.
    target = Path(os.path.realpath(path))
    with writing(Path(path)), scratch_folder(target.parent) as folder:
        scratch = folder / target.name
        yield scratch
        move_into_place(scratch, target)


def write_text(path: Path | str, text: str) -> None:
    """Writes UTF-8, with the line ends that `text` has."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
