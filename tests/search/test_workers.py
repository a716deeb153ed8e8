"""Other processes and a Dask cluster, which must give the design that one process gives."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import aeq_transfer as at
from aeq_transfer import progress
from aeq_transfer.analysis import searching
from tests.conftest import CASES
from tests.search.studies import priced_town, sizes, town


@pytest.fixture(scope="module")
def study():
    return priced_town(4, sites=7, budget=3500).study()


@pytest.fixture(scope="module")
def alone(study):
    return course(study.design(seed=5, workers=1))


def course(result):
    return sizes(result), result.tables["search"]["best"].tolist()


def once(after, action):
    """A listener to progress that acts when so many designs have been solved."""
    pending = [action]

    def listener(step, fraction, status):
        if status.startswith(f"{after} solved") and pending:
            pending.pop()()

    return progress.listening(listener)


def test_a_seed_gives_the_same_search_on_three_workers_even_if_they_are_lost(study, alone):
    others = set(psutil.Process().children())

    def kill_one():
        ours = set(psutil.Process().children()) - others
        next(child for child in ours if "LokyProcess" in " ".join(child.cmdline())).kill()

    with once(20, kill_one):
        result = study.design(seed=5, workers=3)
    assert course(result) == alone
    assert any("workers were lost" in warning for warning in result.warnings)


def test_a_tiny_study_starts_no_workers(monkeypatch):
    monkeypatch.setattr(searching, "cores", lambda: 64)
    monkeypatch.setattr(searching, "LocalPool", None)
    assert sizes(town().design())


SCRIPT = """
import json, os, signal, sys
import aeq_transfer as at
from aeq_transfer import progress
print("began", flush=True)
def ctrl_c(step, fraction, status):
    if status.startswith("20 solved"):
        os.killpg(0, signal.SIGINT)
with progress.listening(ctrl_c):
    result = at.Study.open(sys.argv[1]).design(workers=2)
print(json.dumps([result.summary["cost"], result.warnings]))
"""


@pytest.mark.skipif(os.name == "nt", reason="it signals a process group")
def test_a_script_with_no_main_guard_runs_once_and_its_workers_take_ctrl_c_quietly(tmp_path):
    (script := tmp_path / "plan.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, script, CASES / "town"],
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, done.stderr) == (0, "")
    began, printed = done.stdout.splitlines()
    cost, warnings = json.loads(printed)
    assert (began, cost > 0) == ("began", True)
    assert any("interrupted" in warning for warning in warnings)


@pytest.mark.skipif(os.name == "nt", reason="it signals a process group")
def test_workers_do_not_outlive_a_parent_that_is_killed(tmp_path):
    (script := tmp_path / "plan.py").write_text(SCRIPT.replace("killpg(0, signal.SIGINT)", "kill(os.getpid(), 9)"))
    command, environment = [sys.executable, script, CASES / "town"], os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as parent:
        assert parent.wait() == -9
        parent.communicate(timeout=60)  # the workers share this pipe, so it closes when the last of them has gone
    assert not list(tmp_path.glob("aeq_transfer-*"))


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own on loopback. Gives a client and the workers."""
    distributed = pytest.importorskip("distributed")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", tmp_path / "scheduler.json"]
    worker = ["dask_worker", "--no-nanny", "--nthreads", "2", "--local-directory", tmp_path]
    with ExitStack() as stack:
        processes = []
        for module, *options in (["dask_scheduler", "--port", "0"], worker, worker):
            command = [sys.executable, "-m", f"distributed.cli.{module}", *options, *common]
            processes.append(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)))
            stack.callback(processes[-1].kill)
        client = stack.enter_context(
            distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120, set_as_default=False)
        )
        client.wait_for_workers(2, timeout=120)
        yield client, processes


def test_a_cluster_is_sent_the_model_once_and_outlives_a_killed_worker(study, alone, cluster, monkeypatch):
    (client, processes), sent, solved = cluster, [], []
    monkeypatch.setattr(
        type(study._prepared[0]), "__getstate__", lambda model: sent.append(1) or vars(model), raising=False
    )

    def kill_one():
        solved.extend(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        processes[1].kill()

    with once(10, kill_one):
        result = study.design(seed=5, scheduler=client.scheduler.address)
    assert course(result) == alone
    assert len(sent) == 1
    assert min(solved) > 0
    assert not any("lost" in warning for warning in result.warnings)
    [(executed, plugins)] = client.run(
        lambda dask_worker: (dask_worker.state.executed_count, list(dask_worker.plugins))
    ).values()
    assert executed > len(alone[1]) / 2
    assert not any("aeq" in plugin for plugin in plugins)

    with once(10, processes[0].kill):
        result = study.design(seed=5, scheduler=client.scheduler.address)
    assert course(result) == alone
    assert any("workers were lost" in warning for warning in result.warnings)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("aeq_transfer.design.workers.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(at.InputError, match=f"No Dask scheduler answers at {address}"):
            town().design(scheduler=address)


def test_without_dask_a_scheduler_asks_for_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "aeq_transfer.design.workers.cluster", None)
    with pytest.raises(at.InputError, match=r"`dask` extra"):
        town().design(scheduler="unused")
