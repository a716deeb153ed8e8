from pathlib import Path

import pytest

from aeq_transfer.analysis.paper import experiments as paper
from aeq_transfer.analysis.paper.tables import comparison, splits
from tests.commands import command


@pytest.fixture(scope="module")
def experiments():
    return paper.run_experiments()


def test_the_page_shows_the_numbers_that_the_command_computes(experiments):
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    shown = {tuple(cell.strip() for cell in line.split("|")[1:-1]) for line in page.splitlines()}
    assert [row for row in comparison(experiments) + splits(experiments) if row not in shown] == []


def test_the_command_writes_each_figure_and_table(experiments, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(paper, "run_experiments", lambda: experiments)
    assert "fitted to Table 1" in command(capsys, "paper", "--into", tmp_path / "out").out
    assert sorted(file.stem for file in (tmp_path / "out").glob("*.png")) == ["figure_3", "figure_4", "figure_6"]
    assert len((tmp_path / "out" / "figure_6.csv").read_text().splitlines()) == 1 + 25 * 9
