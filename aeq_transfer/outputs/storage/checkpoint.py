"""The file from which a search resumes: JSON, stamped with its format and with a fingerprint of the question asked."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aeq_transfer.errors import InputError
from aeq_transfer.files import write_text
from aeq_transfer.version import __version__

FORMAT = 2
_AFRESH = "Leave out --resume to start afresh."


def checkpoint_path(folder: Path, name: str) -> Path:
    return folder / f"transfer_{name}.checkpoint.json"


def fingerprint(value: Any) -> str:
    """Of plain values and arrays, however they are nested in dataclasses, mappings and sequences."""
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(part)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _parts(member)
    else:
        yield f"{value!r},".encode()


def _checksum(answers: Any) -> str:
    return hashlib.sha256(json.dumps(answers).encode()).hexdigest()


def write_checkpoint(path: Path, study: str, seed: int, answers: dict[str, Any]) -> None:
    stamp = {"format": FORMAT, "version": __version__, "study": study, "seed": seed, "checksum": _checksum(answers)}
    write_text(path, json.dumps(stamp | {"answers": answers}))


def read_checkpoint(path: Path, study: str, seed: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The answers, if they were given to this very question; and the designs that they solved.

    Format 1 is of an earlier model, so none of its figures stands. Its designs may still be worth solving again.
    """
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != 1 and (stored["format"], stored["version"]) != (FORMAT, __version__):
            raise InputError(
                f"{path} was written by aeq-transfer {stored['version']} in format {stored['format']}, and this is "
                f"{__version__}, which reads format {FORMAT}. Resume with that version. {_AFRESH}"
            )
        if stored["checksum"] != _checksum(stored["answers"]):
            raise ValueError
        if stored["format"] == 1:
            trials = [trial for name, (trial, _) in stored["answers"].items() if name.startswith("trial")]
            return {}, [
                {"solution": (each["key"], ()), "cost": each["cost"], "values": each["values"]} for each in trials
            ]
        if stored["seed"] != seed:
            raise InputError(f"{path} is of a search with seed {stored['seed']}. Give that seed. {_AFRESH}")
        if stored["study"] != study:
            raise InputError(
                f"The study, its settings or the search's options have changed since {path} was written. "
                f"Change them back. {_AFRESH}"
            )
    except FileNotFoundError:
        raise InputError(
            f"There is no checkpoint at {path}. Give the --name of the search that was stopped. {_AFRESH}"
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. {_AFRESH}") from error
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or is not a checkpoint. {_AFRESH}") from None
    return dict(stored["answers"]), [trial for trial, _ in stored["answers"].values()]
