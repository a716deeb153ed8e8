"""The what-if panel's engine on Porto Alegre, from a request to its answer, against the `evaluate` command."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import median
from typing import Any

import aeq_transfer as at
from benchmarks.cities import Cities
from benchmarks.figures import Figure, command

PEER = "AEQ_TRANSFER_0_1_0"
"""The variable that names a Python with release 0.1.0. Without it, the peer is this release's own command."""
TRIES = 5


def figures(cities: Cities) -> Iterator[Figure]:
    """Each release works on the study that its own `init` writes."""
    folder = shutil.copytree(cities.folder("porto_alegre"), cities.scratch / "what_if")
    sites = at.Study.open(folder).evaluate().sites.groupby("kind").nth(slice(0, 30, 5))
    edits: dict[str, dict[str, Any]] = {site: {"capacity": 100} for site in sites["site_id"]}
    arguments = [sys.executable, "-m", "aeq_transfer", "what-if", str(folder)]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as engine:
        opening, resizes, additions = _ask(engine, edits)[0], [], []
        for number, (site, point) in enumerate(zip(sites["site_id"][:TRIES], sites.geometry, strict=False)):
            edits[site] = {"capacity": 300}
            resizes.append(_ask(engine, edits)[0])
            edits[f"new_{number}"] = {"kind": "park_ride", "place": [point.x + 0.003, point.y], "capacity": 200}
            additions.append(_ask(engine, edits)[0])
        shown = _ask(engine, edits, do="save", name="tried")[1]
    saved = at.Study.load(folder, "tried")
    fresh = at.Study.open(folder, settings=saved.settings).evaluate(saved.capacity).summary["sites"]
    worst = max(abs(site["use"] - fresh[site["site_id"]]["use"]) for site in shown["sites"] if site["capacity"])
    release, peer = _peer(cities, [f"--capacity={site}=100" for site in sites["site_id"]])
    yield Figure(f"Porto Alegre: `evaluate` by {release} (the peer)", peer, "s")
    yield Figure("What-if panel: opening", opening, "s")
    yield Figure("What-if panel: a resize, over peer", median(resizes) / peer, target=0.1)
    yield Figure("What-if panel: a new site, over peer", median(additions) / peer, target=0.2)
    yield Figure("What-if panel: worst difference in a site's use from `evaluate`", worst, "spaces", 0.01)


def _ask(engine: subprocess.Popen[str], edits: dict[str, Any], **more: str) -> tuple[float, dict[str, Any]]:
    began = time.perf_counter()
    print(json.dumps({"id": 1, "do": "solve", "run": None, "edits": edits} | more), file=engine.stdin, flush=True)
    reply = next(reply for reply in map(json.loads, engine.stdout or ()) if "progress" not in reply)
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return time.perf_counter() - began, reply["answer"]


def _peer(cities: Cities, sizes: list[str]) -> tuple[str, float]:
    """The quicker of two runs, since the first may compile."""
    if python := os.environ.get(PEER):
        folder = cities.unpack("porto_alegre", cities.scratch / "peer")
        command("init", folder, "--period", 2, python=python)
        sizes = [f"--capacity={kind}{number:02}=100" for kind in "PB" for number in range(1, 31, 5)]
    else:
        folder, python = cities.folder("porto_alegre"), sys.executable
    seconds = min(command("evaluate", folder, *sizes, python=python).seconds for _ in range(2))
    return command("--version", python=python).output.split()[-1], seconds
