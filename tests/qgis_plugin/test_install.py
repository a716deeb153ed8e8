"""`qgis-plugin`, and what the plugin's source may use."""

import ast
import configparser
import sys
import zipfile
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from aeq_transfer import qgis_plugin
from aeq_transfer.cli.qgis import register
from aeq_transfer.errors import InputError
from aeq_transfer.outputs.qgis_install import PLUGIN_NAME
from aeq_transfer.version import __version__


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    for name in ("QGIS_CUSTOM_CONFIG_PATH", "XDG_DATA_HOME", "APPDATA"):
        monkeypatch.delenv(name, raising=False)
    app = typer.Typer()
    register(app)
    return lambda *options: CliRunner().invoke(app, ["qgis-plugin", *map(str, options)], catch_exceptions=False).output


@pytest.mark.parametrize("path", sorted(Path(qgis_plugin.__file__).parent.rglob("*.py")), ids=lambda path: path.name)
def test_the_plugin_parses_as_python_37_and_imports_only_qgis_and_the_standard_library(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert {module.split(".")[0] for module in modules} <= {"qgis", "processing", *sys.stdlib_module_names}


def test_the_zip_is_one_folder_with_this_version_and_this_python(command, tmp_path):
    command("--zip", tmp_path / "plugin.zip")
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {PLUGIN_NAME}
        assert archive.read(f"{PLUGIN_NAME}/python.txt").decode() == sys.executable
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read(f"{PLUGIN_NAME}/metadata.txt").decode())
    assert metadata["general"]["version"] == __version__


def test_a_zip_to_share_has_its_licence_and_instructions_and_no_local_path(command, tmp_path):
    command("--zip", tmp_path / "plugin.zip", "--share")
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        files = {name.removeprefix(f"{PLUGIN_NAME}/"): archive.read(name).decode() for name in archive.namelist()}
    root = Path(__file__).parents[2]
    assert files["LICENSE"].splitlines() == (root / "LICENSE").read_text(encoding="utf-8").splitlines()
    assert "pip install ." in files["README.txt"] and "pip install ." in files["metadata.txt"]
    assert [name for name, text in files.items() if sys.executable in text or str(root) in text] == []
    assert "what_if/panel.py" in files and not any("__pycache__" in name for name in files)


@pytest.mark.parametrize(
    ("platform", "data"),
    [("linux", ".local/share"), ("darwin", "Library/Application Support"), ("win32", "AppData/Roaming")],
)
def test_it_installs_into_the_profile_of_each_qgis_and_replaces_only_itself(
    command, tmp_path, monkeypatch, platform, data
):
    monkeypatch.setattr(
        "aeq_transfer.outputs.qgis_install.sys", type("", (), {"platform": platform, "executable": "py"})
    )
    third, fourth = (tmp_path / data / "QGIS" / version / "profiles" for version in ("QGIS3", "QGIS4"))
    plugins = third / "work" / "python" / "plugins"
    for folder in (plugins / PLUGIN_NAME / "stale", plugins / "another", fourth):
        folder.mkdir(parents=True)
    (third / "profiles.ini").write_text("[core]\ndefaultProfile=work\n")
    output = command()
    for folder in (plugins / PLUGIN_NAME, fourth / "default" / "python" / "plugins" / PLUGIN_NAME):
        assert str(folder) in output and (folder / "styles" / "sites.qml").is_file()
    assert sorted(path.name for path in plugins.iterdir()) == [PLUGIN_NAME, "another"]
    assert not (plugins / PLUGIN_NAME / "stale").exists()


def test_without_qgis_or_with_a_wrong_name_it_says_what_to_do_and_writes_nothing(command, tmp_path):
    with pytest.raises(InputError, match="Start QGIS once"):
        command()
    with pytest.raises(InputError, match=r"ends in \.zip"):
        command("--zip", tmp_path / "plugin.txt")
    assert list(tmp_path.iterdir()) == []
