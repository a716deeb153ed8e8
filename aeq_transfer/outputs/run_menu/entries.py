"""The functions that `run-menu` copies into a project's run/__init__.py, from the first of them to the end.

They import nothing until called, so a project's other entries work where aeq_transfer is not installed. They start
the engine as a process, because QGIS's Python cannot import its dependencies. They run in the host's AequilibraE,
of any version, so they need neither its active project nor `reload`, which 2.0 is planned to drop.
"""

_TRANSFER_PYTHON = ""


def transfer_evaluate(name: str = "evaluate", capacity: "dict | None" = None, scenario: "str | None" = None) -> dict:
    """Evaluate today's Park-and-Ride and Bike-and-Ride sites, or those in capacity = {site: spaces}."""
    sizes = [f"--capacity={site}={spaces}" for site, spaces in (capacity or {}).items()]
    return _transfer_run("evaluate", [f"--name={name}", *sizes], scenario)


def transfer_design(
    name: str = "design",
    budget: "float | None" = None,
    objective: "str | None" = None,
    seed: "int | None" = None,
    time_limit: "float | None" = None,
    scenario: "str | None" = None,
) -> dict:
    """Choose where to build Park-and-Ride and Bike-and-Ride, and how big. Blank values are left to transfer.toml."""
    options = {"name": name, "budget": budget, "objective": objective, "seed": seed, "time-limit": time_limit}
    given = [f"--{option}={value}" for option, value in options.items() if value is not None]
    return _transfer_run("design", given, scenario)


def _transfer_run(command: str, options: list, scenario: "str | None") -> dict:
    import json
    import subprocess
    import sys
    import tempfile

    study, project = _transfer_study(scenario)
    python, environment = _transfer_engine()
    arguments = [python, "-P", "-X", "utf8", "-m", "aeq_transfer", command, study, "--json", *options]
    messages = []
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as engine:
            for line in engine.stderr or ():
                messages.append(line)
                print(line, end="", file=sys.stderr)
        if engine.returncode:
            raise RuntimeError(f"aeq-transfer {command} failed.\n{''.join(messages).strip()}")
        output.seek(0)
        summary = json.load(output)
    for records in ("results", "matrices"):
        getattr(getattr(project, records, None), "reload", lambda: None)()
    return summary


def _transfer_study(scenario: "str | None") -> tuple:
    """The folder to run, by default the scenario in use, and the open project if AequilibraE tells of one."""
    import sys
    from pathlib import Path

    root = Path(__file__).absolute().parents[1]
    active = getattr(sys.modules.get("aequilibrae.context"), "get_active_project", None)
    project = active(must_exist=False) if active else None
    in_use = Path(project.project_base_path).absolute() if project else root
    if root.resolve() not in (in_use.resolve(), in_use.resolve().parent.parent):
        in_use, project = root, None
    if scenario is None and project is None and (root / "scenarios").is_dir():
        print("Running the root scenario. To run another, give its name as `scenario`.", file=sys.stderr)
    return str({None: in_use, "root": root}.get(scenario) or root / "scenarios" / str(scenario)), project


def _transfer_engine() -> tuple:
    import importlib.util
    import os
    import shutil
    import sys

    if "qgis" not in sys.modules and importlib.util.find_spec("aeq_transfer"):
        return sys.executable, None
    if not shutil.which(_TRANSFER_PYTHON):
        raise RuntimeError(
            f"aeq_transfer is not installed here, and there is no Python at {_TRANSFER_PYTHON}. "
            "Install aeq-transfer, then run `aeq-transfer run-menu` on this project again."
        )
    # QGIS points these at its own libraries.
    foreign = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "DYLD_", "MPLBACKEND")
    environment = {key: value for key, value in os.environ.items() if not key.upper().startswith(foreign)}
    if qgis_root := os.environ.get("OSGEO4W_ROOT", "").lower():
        folders = [folder for folder in os.get_exec_path() if not folder.lower().startswith(qgis_root)]
        environment["PATH"] = os.pathsep.join(folders)
    return _TRANSFER_PYTHON, environment
