"""The work on one block of a file, and the choice of where it is done."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from treeshift.errors import UsageError
from treeshift.formats.blocks import Block
from treeshift.pipeline.analysis import Analysis
from treeshift.pipeline.model import Model
from treeshift.pipeline.request import Request, Tally

T = TypeVar("T")
R = TypeVar("R")

MOST_JOBS = 1024


class Outcome(NamedTuple):
    """`is_numbered` if the text has sentence numbers that we gave it, counting from 1."""

    text: bytes
    tally: Tally
    is_numbered: bool


@dataclass(frozen=True)
class Job:
    model: Model
    request: Request
    format: str

    def __call__(self, block: Block | None) -> Outcome | None:
        """None marks the end of an output file, and keeps its place among the results."""
        if block is None:
            return None
        analysis = Analysis(self.model, self.request, block)
        is_numbered = block.format == "text" and self.format == "conllu"
        return Outcome(analysis.text(self.format), analysis.tally, is_numbered)


@dataclass(frozen=True)
class Workforce:
    """This thread alone, several cores, or a Dask cluster."""

    jobs: int = 1
    scheduler: Any = None

    def __post_init__(self) -> None:
        if not (isinstance(self.jobs, int) and 1 <= self.jobs <= MOST_JOBS):
            raise UsageError(
                f"jobs must be a whole number from 1 to {MOST_JOBS}, not {self.jobs!r}"
            )

    def map(
        self, work: Callable[[T], R], items: Iterable[T], *, may_wait: bool, fork: bool
    ) -> Generator[R, None, None]:
        """The results in order. Closing the generator dismisses the workers.

        Say `may_wait` if items can be slow to come, and `fork` if results are cheap to pickle.
        """
        if self.scheduler is not None:
            from treeshift.pipeline.cluster import on_cluster

            return on_cluster(work, items, self.scheduler, may_wait=may_wait)
        if self.jobs > 1:
            from treeshift.pipeline.workers import on_cores

            return on_cores(work, items, self.jobs, may_wait=may_wait, fork=fork)
        return (work(item) for item in items)
