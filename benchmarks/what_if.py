"""The what-if panel's engine on Porto Alegre, from a request to its answer, against the `evaluate` command."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import median
from typing import Any

import aeq_transfer as at
from benchmarks.cities import PERIODS, Cities
from benchmarks.figures import Figure, command

CITY = "porto_alegre"
SIZES = {f"{kind}{number:02}": 100 for kind in "PB" for number in range(1, 31, 5)}
TRIES = 5


def figures(cities: Cities) -> Iterator[Figure]:
    """The release's own `init` sets the study up, so that both versions answer the same question."""
    older = {} if cities.release is None else {"python": cities.release}
    folder = cities.unpack(CITY, cities.scratch / "what_if")
    command("init", folder, "--period", PERIODS[CITY], **older)
    sizes = [f"--capacity={site}={spaces}" for site, spaces in SIZES.items()]
    peer = min(command("evaluate", folder, *sizes, **older).seconds for _ in range(2))
    edits: dict[str, dict[str, Any]] = {site: {"capacity": spaces} for site, spaces in SIZES.items()}
    arguments = [sys.executable, "-m", "aeq_transfer", "what-if", str(folder)]
    cached = os.environ | {"AEQ_TRANSFER_CACHE": str(cities.scratch / "what_if_cache")}
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=cached) as engine:
        (opening, shown), resizes, additions = _ask(engine, edits), [], []
        lots = [site for site in shown["sites"] if site["capacity"] and site["kind"] == "park_ride"]
        for number, lot in enumerate(lots[:TRIES]):
            edits[lot["site_id"]] = {"capacity": 300}
            resizes.append(_ask(engine, edits)[0])
            edits[f"new_{number}"] = {"kind": "park_ride", "place": [lot["lon"] + 0.003, lot["lat"]], "capacity": 200}
            additions.append(_ask(engine, edits)[0])
        shown = _ask(engine, edits, do="save", name="tried")[1]
    saved = at.Study.load(folder, "tried")
    fresh = at.Study.open(folder, settings=saved.settings).evaluate(saved.capacity).summary["sites"]
    worst = max(abs(site["use"] - fresh[site["site_id"]]["use"]) for site in shown["sites"] if site["capacity"])
    yield Figure("Porto Alegre: opening the what-if panel, with an empty cache", opening, "s")
    yield Figure("The panel: a resize", median(resizes), "s")
    yield Figure("The panel: a new site", median(additions), "s")
    yield Figure("The panel: worst difference in a site's use from a cold `evaluate`", worst, "spaces", 0.01)
    if older:
        yield Figure("The resize, over release 0.1.0's `evaluate`", median(resizes) / peer, target=0.1)
        yield Figure("The panel's new site, over release 0.1.0's `evaluate`", median(additions) / peer, target=0.2)


def _ask(engine: subprocess.Popen[str], edits: dict[str, Any], **more: str) -> tuple[float, dict[str, Any]]:
    began = time.perf_counter()
    print(json.dumps({"id": 1, "do": "solve", "run": None, "edits": edits} | more), file=engine.stdin, flush=True)
    reply = next(reply for reply in map(json.loads, engine.stdout or ()) if "progress" not in reply)
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return time.perf_counter() - began, reply["answer"]
