"""Worker processes that are copies of this one, and so share its model and compiled kernels.

`ProcessPoolExecutor` would do, but it hangs if a worker is killed while sending a result, and
leaves its workers behind if the parent is. A connection to each worker shows either end's death.
"""

import contextlib
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from treeshift.errors import TreeshiftError
from treeshift.parallel.outcome import Outcome, Work, attempt, portable


def can_fork() -> bool:
    """Whether it is safe: a copy inherits other threads' locks, and breaks macOS's libraries."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextlib.contextmanager
def forked(work: Work, count: int) -> Iterator[Callable[[Any], Outcome]]:
    """A function that `count` threads can call at once, each to have a process attempt an item."""
    workers: dict[Connection, int] = {}
    idle: queue.SimpleQueue[Connection] = queue.SimpleQueue()

    def call(item: Any) -> Outcome:
        connection = idle.get()
        try:
            connection.send(item)
            return connection.recv()
        except (EOFError, OSError):
            problem = f"worker process {workers[connection]} was killed, perhaps for lack of memory"
            raise TreeshiftError(problem) from None
        finally:
            idle.put(connection)

    try:
        for _ in range(count):
            idle.put(_start(work, workers))
        yield call
    finally:
        for process in workers.values():
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def _start(work: Work, workers: dict[Connection, int]) -> Connection:
    # Until the child has its own handlers, a signal would unwind the parent's stack in it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        ours, theirs = Pipe()
        if not (process := os.fork()):
            _serve(work, theirs, [ours, *workers])
        workers[ours] = process
        theirs.close()
        return ours
    except OSError as error:
        raise TreeshiftError(f"cannot start a worker: {error.strerror}; try fewer jobs") from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(work: Work, parent: Connection, others: list[Connection]) -> NoReturn:
    try:
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to report.
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        for connection in others:
            connection.close()
        if "sklearn" in sys.modules or "onnxruntime" in sys.modules:
            from threadpoolctl import threadpool_limits

            threadpool_limits(1)  # OpenMP would wait for threads that were not copied.
        while True:
            parent.send(portable(attempt(work, parent.recv())))
    finally:
        os._exit(0)  # The parent's buffers and exit handlers are not ours to run.
