"""`settings` changes values in transfer.toml, and nothing else."""

import json

import pytest

from aeq_transfer import Study
from tests.commands import command

TEXT = """# Mine
[network]
links = "links.csv"  # from the GIS team

[Design]
# Agreed in May
budget = 5_000  # Assumed: a guess
max_sites = 3

[choice]
constants = { bike = 4.0, transit = 1.5 }  # fitted
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_comments_order_and_line_ends_stay(tmp_path, capsys, newline):
    (file := tmp_path / "transfer.toml").write_bytes(TEXT.replace("\n", newline).encode())
    changes = ["design.budget=2e6", "choice.constants.bike=2", "appraisal.years=30"]
    command(capsys, "settings", tmp_path, *(f"--set={change}" for change in changes), "--unset=design.max_sites")
    expected = TEXT.replace("5_000  # Assumed", "2000000  # Was 5_000, assumed").replace("max_sites = 3\n", "")
    expected = expected.replace("4.0", "2") + "\n[appraisal]\nyears = 30\n"
    assert file.read_bytes().decode() == expected.replace("\n", newline)
    assert json.loads(command(capsys, "settings", tmp_path, "--json").out)["design.budget"] == 2e6
    assert "design.max_sites" not in Study.settings(tmp_path)


@pytest.mark.parametrize(
    "change", ["design.budget=-1", "design.bugdet=1", "design.objective=fame", "design.budget.a=1"]
)
def test_a_faulty_change_writes_nothing(tmp_path, capsys, change):
    (file := tmp_path / "transfer.toml").write_text(TEXT)
    assert "design" in command(capsys, "settings", tmp_path, "--set=appraisal.years=30", "--set", change, status=2).err
    assert file.read_text() == TEXT
