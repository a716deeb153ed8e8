"""Kernels give the same bits as plain Python and compiled, and a small study loads nothing that it does not need."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from aeq_transfer import Study
from aeq_transfer.kernels import _NEWEST_TRIED, Kernel, kernel
from tests.conftest import CASES


@pytest.mark.parametrize("name", ["town", "two_sites"])
def test_plain_and_compiled_kernels_give_the_same_bits(name, monkeypatch):
    def solve():
        study = Study.open(CASES / name)
        return study.evaluate(dict.fromkeys(study.evaluate().sites.site_id, 400))

    monkeypatch.setenv("AEQ_TRANSFER_CACHE", "off")
    monkeypatch.setattr(Kernel, "plain_seconds", np.inf)
    plain = solve()
    assert Kernel.plain_seconds == np.inf
    Kernel.plain_seconds = 0
    compiled = solve()
    assert plain.summary | {"seconds": 0} == compiled.summary | {"seconds": 0}
    assert plain.links.equals(compiled.links)


@kernel
def halved(value):
    return value / 2


@kernel
def total_of_halves(values):
    total = 0.0
    for value in values:
        total += halved(value)
    return total


def test_a_large_call_is_compiled_with_the_kernels_that_it_calls(monkeypatch):
    monkeypatch.setattr(Kernel, "plain_seconds", np.inf)
    assert (total_of_halves(np.ones(10)), Kernel.plain_seconds) == (5, np.inf)
    assert (total_of_halves(np.ones(10**5)), Kernel.plain_seconds) == (50_000, 0)


def test_evaluating_the_town_loads_no_library_that_it_does_not_need(case):
    script = """
import sys, aeq_transfer.kernels
aeq_transfer.kernels.Kernel.plain_seconds = float("inf")
aeq_transfer.Study.open(sys.argv[1]).evaluate().save("today")
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", script, case("town")], capture_output=True, text=True, check=True)
    needless = {"numba", "aequilibrae", "scipy.optimize", "openpyxl", "matplotlib", "bokeh", "chardet", "dask"}
    assert not needless & set(loaded.stdout.split())


@pytest.mark.parametrize("shared", [False, True])
def test_kernels_compile_with_nowhere_to_write_beside_them_and_no_home(tmp_path, shared):
    """A file where each folder should be stops even an administrator."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "own.py").write_text("from aeq_transfer.kernels import kernel\n@kernel\ndef twice(x): return 2 * x\n")
    if shared:
        (folder := tmp_path / f"aeq_transfer-kernels-{os.getuid()}").mkdir()
        folder.chmod(0o777)
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__" / "home"))
    done = subprocess.run(
        [sys.executable, "-c", "import own; print(own.twice(10**6))"],
        cwd=tmp_path,
        env=os.environ | nowhere | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "2000000\n", done.stderr
    assert bool(list(tmp_path.glob("aeq_transfer-kernels-*/*/*.nbi"))) != shared


def test_a_kernel_on_disk_loads_without_the_compiler_and_can_still_be_compiled_for_other_types(tmp_path):
    source = (
        "import numpy as np\nfrom aeq_transfer.kernels import kernel\n@kernel\ndef f(n, x): return np.zeros(n) + x\n"
    )
    (tmp_path / "own.py").write_text(source)
    script = "import sys, own; print(own.f(10**4, 1)[5], 'numba.np.linalg' in sys.modules, own.f(9, {})[5])"
    first, second = (
        subprocess.run([sys.executable, "-c", script.format(x)], cwd=tmp_path, capture_output=True, text=True).stdout
        for x in (2, 2.5)
    )
    assert first == "1.0 True 2.0\n"
    assert second == f"1.0 {numba.version_info.short > _NEWEST_TRIED} 2.5\n"
