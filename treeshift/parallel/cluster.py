"""Doing the work on a Dask cluster. Dask itself does again whatever a lost worker had."""

import contextlib
import pickle
import threading
import time
import uuid
import zlib
from collections.abc import Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import numpy as np

from treeshift import __version__
from treeshift.errors import TreeshiftError, UsageError
from treeshift.native import Bytes
from treeshift.parallel import heap
from treeshift.parallel.outcome import Outcome, Work, attempt, portable
from treeshift.parallel.pool import AHEAD, Items, Pending, Results, in_order
from treeshift.progress import log

try:
    import dask
    import distributed
except ImportError:
    raise UsageError("a scheduler needs Dask: pip install 'treeshift[cluster]'") from None

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 1.0
# A task costs the scheduler milliseconds, so quick items travel several to a task.
_TASK_SECONDS = 0.5
_TASK_BYTES = 2**22


def on_cluster(work: Work, items: Items, scheduler: Any, *, may_wait: bool) -> Results:
    """Like `map`. `scheduler` is an address, or a `Client`, which is left open."""
    with _connected(scheduler) as client:
        name = f"treeshift-{uuid.uuid4().hex}"
        try:
            with _reporting_faults():
                client.register_plugin(_Installation(work), name=name)
            cluster = _Cluster(client, name, may_wait)
            yield from in_order(cluster.submit, cluster.capacity, items, may_wait)
        finally:
            with contextlib.suppress(Exception):  # The cluster may be gone.
                if client.status == "running":
                    client.unregister_worker_plugin(name)


def _connected(scheduler: Any) -> contextlib.AbstractContextManager[Any]:
    if isinstance(scheduler, distributed.Client):
        return contextlib.nullcontext(scheduler)
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise UsageError(f"a scheduler is an address or a Dask Client, not {scheduler!r}")
    try:
        return distributed.Client(scheduler, timeout=_connect_seconds(), set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TreeshiftError(f"cannot reach the scheduler: {_gist(error)}", scheduler) from None


def _connect_seconds() -> Any:
    """The user's timeout, or else one that reports a wrong address sooner than Dask would."""
    key = "distributed.comm.timeouts.connect"
    default = dask.config.get(key, None, dask.config.merge(*dask.config.defaults))
    return _CONNECT_SECONDS if dask.config.get(key) == default else dask.config.get(key)


class _Installation(distributed.WorkerPlugin):  # type: ignore[misc]
    """The work, with its model. The scheduler hands it to each worker, however late it joins."""

    def __init__(self, work: Work) -> None:
        import cloudpickle  # It can send a class that a script or a notebook defined.

        try:
            self._packed = zlib.compress(cloudpickle.dumps(work), 1)
        except Exception as error:
            raise UsageError(f"this model cannot be sent to a cluster: {_gist(error)}") from error
        self._version = __version__
        self._work: Work | None = None

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()
        heap.keep_freed_memory()

    def teardown(self, worker: Any) -> None:
        heap.restore()

    def work(self) -> Work:
        """Give the work. The first task unpacks it, so the worker's event loop is not held up."""
        if self._version != __version__:
            raise TreeshiftError(f"a worker has treeshift {__version__}, not {self._version}")
        with self._lock:
            if self._work is None:
                self._work, self._packed = pickle.loads(zlib.decompress(self._packed)), b""
            assert self._work is not None
            return self._work


def _sealed(value: object) -> Bytes:
    """Pickle into an array. Dask would search an object for tasks, and copy bytes at each hop."""
    return np.frombuffer(pickle.dumps(value), np.uint8)


def _run(name: str, items: list[Bytes]) -> tuple[list[Bytes], float]:
    """Attempt the items on a worker, and give their outcomes and the seconds that each took."""
    work = distributed.get_worker().plugins[name].work()
    began = time.perf_counter()
    attempts = [_sealed(portable(attempt(work, pickle.loads(item.data)))) for item in items]
    return attempts, (time.perf_counter() - began) / len(items)


class _Cluster:
    def __init__(self, client: Any, name: str, may_wait: bool) -> None:
        self._client, self._name, self._may_wait = client, name, may_wait
        self._items_a_task = 1
        self._count_threads()
        if not self._threads:
            log.warning("the cluster has no workers yet; waiting for one")

    def _count_threads(self) -> None:
        with _reporting_faults():
            self._threads: int = sum(self._client.nthreads().values())
        self._counted = time.monotonic()

    def capacity(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._count_threads()
        return AHEAD * max(self._threads, 1)

    def submit(self, items: Iterator[Any]) -> Iterator[Pending]:
        for number, bundle in enumerate(self._bundles(items)):
            with _reporting_faults():
                key, priority = f"{self._name}-{number}", -number
                future = self._client.submit(_run, self._name, bundle, key=key, priority=priority)
            yield partial(self._collect, future)

    def _bundles(self, items: Iterator[Any]) -> Iterator[list[Bytes]]:
        bundle, size = [], 0
        for item in items:
            bundle.append(_sealed(item))
            size += len(bundle[-1])
            if self._may_wait or len(bundle) >= self._items_a_task or size >= _TASK_BYTES:
                yield bundle
                bundle, size = [], 0
        if bundle:
            yield bundle

    def _collect(self, future: Any) -> list[Outcome]:
        with _reporting_faults():
            attempts, seconds = future.result()
        future.release()
        fitting = int(_TASK_SECONDS / max(seconds, 1e-4))
        self._items_a_task = max(1, min(fitting, 2 * self._items_a_task))
        return [pickle.loads(each.data) for each in attempts]


@contextlib.contextmanager
def _reporting_faults() -> Iterator[None]:
    """Report whatever is raised as the cluster's fault. The work's own errors travel as data."""
    try:
        yield
    except TreeshiftError:
        raise
    except distributed.KilledWorker:
        problem = "several workers in turn died on one part of the input"
        raise TreeshiftError(f"{problem}, perhaps for lack of memory") from None
    except ImportError as error:
        raise TreeshiftError(f"the cluster lacks a package that is needed: {error}") from error
    except (OSError, CancelledError) as error:
        reason = getattr(error, "reason", None) or _gist(error)
        raise TreeshiftError(f"the scheduler was lost: {reason}") from error
    except Exception as error:
        raise TreeshiftError(f"the cluster failed: {_gist(error)}") from error


def _gist(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
