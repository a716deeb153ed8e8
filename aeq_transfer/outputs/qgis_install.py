"""Copies the QGIS plugin into QGIS's profile, or into a zip for its plugin manager."""

import configparser
import os
import sys
import zipfile
from pathlib import Path

from aeq_transfer.errors import InputError
from aeq_transfer.files import replacing, scratch_folder, writing
from aeq_transfer.version import __version__

# Under the package's own name, the plugin would shadow it wherever QGIS's Python runs a project's entries.
PLUGIN_NAME = "aeq_transfer_qgis"

_SOURCE = Path(__file__).parents[1] / "qgis_plugin"


def write_plugin_zip(path: Path, share: bool = False) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError(f"QGIS would not accept {path}. Give a name that ends in .zip.")
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _plugin_files().items():
            if not (share and name == "python.txt"):
                archive.writestr(f"{PLUGIN_NAME}/{name}", content)


def install_plugin() -> list[Path]:
    """Into the default profile of each major version of QGIS that this user has started. Returns the new folders."""
    folders = [_default_profile(profiles) / "python" / "plugins" / PLUGIN_NAME for profiles in _profile_folders()]
    for folder in folders:
        with writing(folder), scratch_folder(folder.parent) as scratch:
            for name, content in _plugin_files().items():
                (scratch / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / "new" / name).write_bytes(content)
            if folder.exists():
                folder.rename(scratch / "old")
            (scratch / "new").rename(folder)
    return folders


def _plugin_files() -> dict[str, bytes]:
    paths = sorted(
        path for path in _SOURCE.rglob("*") if path.suffix in (".py", ".qml", ".svg", ".txt") or path.name == "LICENSE"
    )
    files = {path.relative_to(_SOURCE).as_posix(): path.read_bytes() for path in paths}
    files["metadata.txt"] = files["metadata.txt"].replace(b"{version}", __version__.encode())
    # Not resolved: a virtual environment's Python is a link to one that lacks its packages.
    files["python.txt"] = sys.executable.encode()
    return files


def _profile_folders() -> list[Path]:
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom) / "profiles"]
    if sys.platform == "win32":
        data = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    elif sys.platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    if found := sorted((data / "QGIS").glob("QGIS[3-9]/profiles")):
        return found
    raise InputError(
        f"There is no QGIS profile in {data / 'QGIS'}. Start QGIS once and try again, or add --zip aeq_transfer.zip "
        "and install that file from QGIS's plugin manager."
    )


def _default_profile(profiles: Path) -> Path:
    """QGIS keeps the profile that it will open next in `profiles.ini`, under a key that depends on its version."""
    chosen = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        chosen.read(profiles / "profiles.ini", encoding="utf-8")
    except (configparser.Error, UnicodeDecodeError):
        return profiles / "default"
    always_default = chosen.get("core", "selectionPolicy", fallback="") == "1"
    for key in ("defaultProfile",) if always_default else ("lastProfile", "defaultProfile"):
        if (name := chosen.get("core", key, fallback="")) and (profiles / name).is_dir():
            return profiles / name
    return profiles / "default"
