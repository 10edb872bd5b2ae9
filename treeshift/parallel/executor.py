"""The choice of where work is done."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from treeshift.errors import UsageError

T = TypeVar("T")
R = TypeVar("R")

MOST_JOBS = 1024


@dataclass(frozen=True)
class Executor:
    """This thread alone, several cores, or a Dask cluster."""

    jobs: int = 1
    scheduler: Any = None

    def __post_init__(self) -> None:
        if not (isinstance(self.jobs, int) and 1 <= self.jobs <= MOST_JOBS):
            problem = f"jobs must be a whole number from 1 to {MOST_JOBS}, not {self.jobs!r}"
            raise UsageError(problem)

    def map(
        self, work: Callable[[T], R], items: Iterable[T], *, may_wait: bool, fork: bool
    ) -> Generator[R, None, None]:
        """The results in order. Closing the generator dismisses the workers.

        Say `may_wait` if items can be slow to come, and `fork` if results are cheap to pickle.
        """
        if self.scheduler is not None:
            from treeshift.parallel.cluster import on_cluster

            return on_cluster(work, items, self.scheduler, may_wait=may_wait)
        if self.jobs > 1:
            from treeshift.parallel.pool import on_cores

            return on_cores(work, items, self.jobs, may_wait=may_wait, fork=fork)
        return (work(item) for item in items)
