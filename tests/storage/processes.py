"""Running an action in a forked process that is killed, limited or unprivileged. Forking skips the slow imports."""

import multiprocessing
import os
import signal
import sys
from pathlib import Path

import pytest

import aeq_transfer

PACKAGE = str(Path(aeq_transfer.__file__).parent)
NOBODY = 65534

needs_fork = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


def start(action):
    """Returns a function that waits, then gives the action's value or exception, or the signal that killed it."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def report():
        try:
            outcome = action()
        except Exception as error:
            # Once Dask is imported, pickle sends an error's cause too, and GDAL's errors cannot be unpickled.
            error.__cause__ = error.__context__ = None
            outcome = error
        sender.send(outcome)

    process = context.Process(target=report)
    process.start()
    sender.close()

    def wait():
        try:
            return receiver.recv()
        except EOFError:
            process.join()
            return signal.Signals(-process.exitcode)
        finally:
            process.join()
            receiver.close()

    return wait


def forked(action):
    return start(action)()


def _traced(action, visit):
    """Calls `visit` before each line of the package that `action` runs."""

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(PACKAGE):
            return None
        if event == "line":
            visit(frame)
        return trace

    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(None)


def kill_points(action, count=50, *, starting_in=("",)):
    """Runs `action` and picks `count` of its steps, spread evenly from the first in a file named like `starting_in`.

    A step is a line and the number of times that it has run. Only a line's first and last runs are used, since
    otherwise nearly all the points would fall in the inner loops.
    """

    def record():
        steps, runs = [], {}

        def visit(frame):
            line = frame.f_code.co_filename, frame.f_lineno
            runs[line] = runs.get(line, 0) + 1
            if steps or any(part in line[0] for part in starting_in):
                steps.append((line, runs[line]))

        _traced(action, visit)
        return [(line, run) for line, run in steps if run in (1, runs[line])]

    steps = forked(record)
    assert isinstance(steps, list), steps
    assert len(steps) >= count
    return [steps[round(index * (len(steps) - 1) / (count - 1))] for index in range(count)]


def kill_at(step, action):
    line, remaining = step

    def visit(frame):
        nonlocal remaining
        if (frame.f_code.co_filename, frame.f_lineno) == line:
            remaining -= 1
            if not remaining:
                os.kill(os.getpid(), signal.SIGKILL)

    assert forked(lambda: _traced(action, visit)) == signal.SIGKILL


def with_file_limit(size, action, *, fatal=False):
    """Writing past `size` bytes of any file fails as on a full disk or, if `fatal`, kills the process mid-write."""
    import resource

    def limited():
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if fatal else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        return action()

    return forked(limited)


def unprivileged(action):
    """File permissions do not bind root."""

    def dropped():
        if os.geteuid() == 0:
            os.setgroups([])
            os.setgid(NOBODY)
            os.setuid(NOBODY)
        return action()

    return forked(dropped)
