"""The notebook runs, and ends with the map and the comparison that its text promises."""

import json
from pathlib import Path

NOTEBOOK = Path(__file__).parents[1] / "docs" / "from_frames.ipynb"


def test_the_notebook_goes_from_frames_to_a_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), NOTEBOOK.name, "exec"), names)
    best, built = names["best"], names["best"].sites.query("capacity > 0")
    assert names["study"].check().warnings == []
    assert set(built["kind"]) == {"park_ride", "bike_ride"}
    assert best.summary["user_benefit"] > names["one_lot"].summary["user_benefit"] > 0
    key = " ".join(text.get_text() for text in names["ax"].get_legend().get_texts())
    assert all(name in key for name in built["name"])
    assert list(tmp_path.iterdir()) == []
