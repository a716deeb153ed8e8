"""Workers on a Dask cluster. This module needs the `dask` extra."""

import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from distributed.client import ClosedClientError
from threadpoolctl import threadpool_limits

from aeq_transfer.design.search.trial import TrialSolver
from aeq_transfer.design.workers.pool import Pool, Task, perform
from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from aeq_transfer.version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


def connect(address: str) -> Client:
    """A client of a cluster that has a worker, and our version of this package everywhere."""
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Give the address that `dask scheduler` printed, such as "
            "tcp://host:8786."
        ) from error
    try:
        _check(client, address)
    except BaseException:
        client.close()
        raise
    return client


def _check(client: Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"The scheduler at {address} has no workers. Start some: dask worker {address}") from None

    def version() -> str:  # nested, so that it travels whole and runs where the package is missing
        try:
            return str(__import__("aeq_transfer").__version__)
        except ImportError:
            return "no copy"

    versions = client.run(version) | {"the scheduler": client.run_on_scheduler(version)}
    if wrong := [f"{where} has {found}" for where, found in versions.items() if found != __version__]:
        raise InputError(f"Install aeq-transfer {__version__} on the whole cluster: {'; '.join(wrong[:3])}.")


class _Holder(WorkerPlugin):
    """The scheduler sends a plugin to each worker once, those that join or restart later included."""

    def __init__(self, solver: TrialSolver) -> None:
        self.solver = solver

    def setup(self, worker: Any) -> None:
        # The limit is the whole process's, so tasks on several threads would otherwise lift it for one another.
        self.limits = threadpool_limits(1, "blas")

    def teardown(self, worker: Any) -> None:
        self.limits.restore_original_limits()


def _perform_there(holder: str, task: Task, call: "_Call") -> Any:
    plugin: Any = get_worker().plugins[holder]
    return perform(task, plugin.solver, call.arguments)


class _Call:
    """Keeps Dask from searching the arguments for tasks of its own."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


class Cluster(Pool):
    """Dask itself gives a dead worker's tasks to another."""

    losses = (CancelledError, KilledWorker, ClosedClientError, OSError)

    def __init__(self, solver: TrialSolver, notes: Notes, client: Client) -> None:
        super().__init__(solver, notes)
        self.client, self.name = client, f"aeq-transfer-{uuid.uuid4().hex}"
        self.count = max(sum(client.nthreads().values()), 1)
        client.register_plugin(_Holder(solver), self.name)

    def submit(self, task: Task, call: tuple[Any, ...]) -> Any:
        return self.client.submit(_perform_there, self.name, task, _Call(call), pure=False)

    def close(self) -> None:
        if not self.is_lost:
            with suppress(*self.losses):
                self.client.unregister_worker_plugin(self.name)
