"""Uses each dependency once, in the working folder. `.ci/run` runs it with all of them at their lower bounds."""

import importlib
import pkgutil
from pathlib import Path

import aeq_transfer as at
from aeq_transfer.cli import main
from aeq_transfer.inputs.text import decode


def command(*arguments: str) -> None:
    try:
        main(list(arguments))
    except SystemExit as stopped:
        assert not stopped.code, arguments


for module in pkgutil.walk_packages(at.__path__, "aeq_transfer."):
    if not module.name.startswith(("aeq_transfer.qgis_plugin", "aeq_transfer.sample_projects")):
        importlib.import_module(module.name)

command("--help")
command("demo", "town", "--into", "town")
command("run-menu", "town")
command("init", "town")
study = at.Study.open("town", settings={"choice.routes": 3, "units.results": "mi"})
result = study.design(workers=2)
assert result.summary["new_trips"] > result.summary["baseline"]["new_trips"]
result.report("report.html")
result.plot().figure.savefig("map.png")
for suffix in ("gpkg", "shp", "geojson", "xlsx", "csv", "omx"):
    assert result.export(f"result.{suffix}")
result.sites.to_parquet("sites.parquet")
assert not at.Study.check("town", settings={"sites.file": str(Path("sites.parquet").absolute())}).faults
assert decode("Łódź Żabieniec".encode("cp1250"), "names") == "Łódź Żabieniec"

from distributed import LocalCluster  # noqa: E402

with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None) as cluster:
    assert study.design(scheduler=cluster.scheduler_address).capacity == result.capacity
