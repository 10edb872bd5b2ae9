"""Doing one piece of work on many items at once, with the results of doing them one by one."""

import collections
import contextlib
import queue
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import Any

from treeshift.errors import warn
from treeshift.parallel.fork import can_fork, forked
from treeshift.parallel.outcome import Outcome, Work, attempt

AHEAD = 3
"""Tasks in flight for each worker, so that one slow task does not leave the others idle."""

Items = Iterable[Any]
Results = Generator[Any, None, None]

Pending = Callable[[], list[Outcome]]
"""Waits for a task, which is one item or several."""

Submit = Callable[[Iterator[Any]], Iterator[Pending]]
"""Starts each task only when it is asked for."""

Capacity = Callable[[], int]
"""How many tasks may be in flight."""


def on_cores(work: Work, items: Items, jobs: int, *, may_wait: bool, fork: bool) -> Results:
    """Like `map`. It uses forked processes where that is wanted and safe, or else threads."""
    items = iter(items)
    # The first item loads the kernels, or compiles them, once for all the workers.
    for first in islice(items, 1):
        yield work(first)
    with contextlib.ExitStack() as stack:
        run: Callable[[Any], Outcome] = partial(attempt, work)
        if fork and can_fork():
            run = stack.enter_context(forked(work, jobs))
        threads = ThreadPoolExecutor(jobs)

        def submit(items: Iterator[Any]) -> Iterator[Pending]:
            return (threads.submit(lambda item: [run(item)], item).result for item in items)

        try:
            yield from in_order(submit, lambda: AHEAD * jobs, items, may_wait)
        except BaseException:  # Ctrl-C does not wait for the items that have begun.
            threads.shutdown(wait=False, cancel_futures=True)
            raise
        threads.shutdown()


def in_order(submit: Submit, capacity: Capacity, items: Items, may_wait: bool) -> Iterator[Any]:
    """Each result, warning and error, at the place where one job would have met it."""
    faults: list[Exception] = []

    def until_fault() -> Iterator[Any]:
        try:
            yield from items
        except Exception as error:
            faults.append(error)

    run_ahead = _ahead_in_thread if may_wait else _ahead
    with contextlib.closing(run_ahead(submit(until_fault()), capacity)) as tasks:
        for task in tasks:
            for warnings, result, error in task():
                for message in warnings:
                    warn(message)
                if error is not None:
                    raise error
                yield result
    if faults:
        raise faults[0]


def _ahead(tasks: Iterator[Pending], capacity: Capacity) -> Results:
    started: collections.deque[Pending] = collections.deque()
    for task in tasks:
        started.append(task)
        while len(started) >= capacity():
            yield started.popleft()
    yield from started


def _ahead_in_thread(tasks: Iterator[Pending], capacity: Capacity) -> Results:
    """Start tasks from a thread that waits for the input, so that no result has to."""
    started: queue.Queue[Pending | Exception | None] = queue.Queue(capacity())
    stopped = threading.Event()

    def feed() -> None:
        try:
            for task in tasks:
                started.put(task)
                if stopped.is_set():
                    return
            started.put(None)
        except Exception as error:
            started.put(error)

    threading.Thread(target=feed, daemon=True).start()
    try:
        while (task := started.get()) is not None:
            if isinstance(task, Exception):
                raise task
            yield task
            started.maxsize = capacity()  # A cluster can grow.
    finally:
        stopped.set()
        while not started.empty():
            started.get()
