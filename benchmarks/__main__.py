"""Prints the figures as a Markdown table, and exits with 1 if one misses its target."""

import argparse
import compileall
import os
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")
os.environ["AEQ_TRANSFER_CACHE"] = "off"  # Every figure is from cold, except where `reuse` says otherwise.

import aeq_transfer
from benchmarks import commands, equilibrium, forecast, large, region, reuse, search, what_if
from benchmarks.cities import Cities

GROUPS = {
    "speed": equilibrium.speed,
    "routes": equilibrium.routes,
    "start": commands.start,
    "city": commands.city,
    "forecast": forecast.figures,
    "zones": forecast.zones,
    "search": search.figures,
    "design": region.against_release,
    "region": region.command_time,
    "seeds": region.seeds,
    "optimum": region.optimum,
    "opportunities": region.opportunities,
    "what_if": what_if.figures,
    "growth": commands.growth,
    "reuse": reuse.figures,
    "scale": commands.scale,
    "congested": large.congested,
    "every_choice": large.every_choice,
    "fine_design": large.design,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="folder with tntp/ and the regions' archives")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--release", type=Path, help="a Python that has release 0.1.0, for the ratios to it")
    parser.add_argument("--pictures", type=Path, help="folder in which to draw the validation plot")
    options = parser.parse_args()
    compileall.compile_dir(Path(aeq_transfer.__file__).parent, quiet=1)  # as pip has done for the release
    missed = False
    print("| Measure | Result | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        cities = Cities(options.data, Path(scratch), options.release, options.pictures)
        for group in options.only:
            for figure in GROUPS[group](cities):
                print(figure, flush=True)
                missed |= figure.missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
