"""How the plugin starts, hears and stops the engine. A script stands in for the engine's Python."""

import sys
from contextlib import suppress
from unittest.mock import Mock, call

import psutil
import pytest

from aeq_transfer.qgis_plugin.engine import EngineError, clean_environment, run_engine

posix = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a script with a #! line")


@pytest.fixture
def stand_in(tmp_path):
    def write(code):
        path = tmp_path / "python"
        path.write_text(f"#!{sys.executable}\nimport os, signal, subprocess, sys, time\n{code}", encoding="utf-8")
        path.chmod(0o755)
        return str(path)

    return write


@pytest.fixture
def feedback():
    return Mock(**{"isCanceled.return_value": False})


def test_the_engine_does_not_inherit_the_libraries_of_a_windows_qgis():
    root = r"C:\PROGRA~1\QGIS34~1.0"
    clean = clean_environment(
        {
            "OSGEO4W_ROOT": root,
            "PATH": rf"{root}\apps\qgis\bin;{root.lower()}\bin;C:\Windows\System32",
            "SYSTEMROOT": r"C:\Windows",
            **dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "QT_PLUGIN_PATH"], root),
        }
    )
    assert (clean["PATH"], clean["SYSTEMROOT"]) == (r"C:\Windows\System32", r"C:\Windows")
    assert not any(root.lower() in value.lower() for value in clean.values())


@posix
def test_arguments_arrive_as_given_and_each_kind_of_line_goes_to_its_place(stand_in, feedback):
    code = r"""
print(sys.argv[3])
print("progress\t0.25\tSearching\t\nprogress\t0.5\tSearching\tbest 3\nWarning: São is far", file=sys.stderr)
"""
    argument = "--set=a=\"$(echo b)\"; 'é' %PATH%"
    assert run_engine(stand_in(code), [argument], feedback)
    feedback.pushConsoleInfo.assert_called_once_with(argument)
    feedback.setProgressText.assert_called_once_with("Searching")
    assert feedback.setProgress.mock_calls == [call(25), call(50)]
    feedback.pushWarning.assert_called_once_with("Warning: São is far")


@posix
@pytest.mark.parametrize(
    ("code", "message"),
    [
        (r"sys.exit('Error: 2 faults:\n- one\n- two')", "^2 faults:\n- one\n- two$"),
        ("sys.exit('python: No module named aeq_transfer')", "aeq_transfer is not installed in .*qgis-plugin"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "stopped with status -9"),
    ],
)
def test_a_failure_is_raised_with_its_cause(stand_in, feedback, code, message):
    with pytest.raises(EngineError, match=message):
        run_engine(stand_in(code), [], feedback)


@pytest.mark.parametrize("python", ["", "no/such/python"])
def test_a_missing_python_names_the_setting(feedback, python):
    with pytest.raises(EngineError, match="Providers > AequilibraE Transfer"):
        run_engine(python, [], feedback)


@posix
def test_cancelling_ends_even_a_worker_that_ignores_the_request(stand_in, feedback):
    code = """
signal.signal(signal.SIGTERM, signal.SIG_IGN)
worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
signal.signal(signal.SIGTERM, signal.SIG_DFL)
print(os.getpid(), worker.pid)
time.sleep(100)
"""
    started = []
    feedback.pushConsoleInfo = lambda line: started.extend(psutil.Process(int(pid)) for pid in line.split())
    feedback.isCanceled = lambda: bool(started)
    assert not run_engine(stand_in(code), [], feedback)
    assert len(started) == 2
    for process in psutil.wait_procs(started, timeout=3)[1]:
        with suppress(psutil.NoSuchProcess):
            assert process.status() == psutil.STATUS_ZOMBIE
