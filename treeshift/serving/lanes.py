"""Where the work is done: on threads, so that the event loop stays free to answer."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from typing import Any

from starlette.responses import Response

from treeshift.serving.calls import Job

Read = Callable[[], Job | Response]
"""Reads a request, and says what to parse for it, or else answers it."""

_LULL = 8
"""Turns of the event loop. A request needs a few to get from its socket to a lane."""


class Lane(ThreadPoolExecutor):
    """One thread. Up to `together` of the requests are taken at once, until there is a lull."""

    def __init__(self, capacity: int, together: int = 1) -> None:
        super().__init__(max_workers=1)
        self._waiting = asyncio.Queue[tuple[Read, asyncio.Future[Any]]](capacity)
        self._together = together
        self._worker: asyncio.Task[None] | None = None

    async def answer(self, read: Read) -> Response:
        """Raises `QueueFull` if too many wait already."""
        answer = asyncio.Future[Response | Exception]()
        self._waiting.put_nowait((read, answer))
        self._worker = self._worker or asyncio.create_task(self._work())
        if isinstance(outcome := await asyncio.shield(answer), Exception):
            raise outcome
        return outcome

    async def _work(self) -> None:
        while True:
            tasks, idle_turns = [await self._waiting.get()], 0
            while len(tasks) < self._together and idle_turns < _LULL:
                if self._waiting.empty():
                    idle_turns += 1
                    await asyncio.sleep(0)
                else:
                    tasks.append(self._waiting.get_nowait())
                    idle_turns = 0
            reads, answers = zip(*tasks, strict=True)
            outcomes = await asyncio.wrap_future(self.submit(_outcomes, reads))
            for answer, outcome in zip(answers, outcomes, strict=True):
                answer.set_result(outcome)


def _outcomes(reads: tuple[Read, ...]) -> list[Response | Exception]:
    """If anything fails, each half is tried apart, until the request at fault is alone."""
    try:
        return [*respond([read() for read in reads])]
    except Exception as error:
        half = len(reads) // 2
        return _outcomes(reads[:half]) + _outcomes(reads[half:]) if half else [error]


def respond(jobs: list[Any]) -> list[Response]:
    """Replace each job by its response, with one call of a parser for all that are alike."""
    alike: dict[Any, list[int]] = defaultdict(list)
    for place, job in enumerate(jobs):
        if isinstance(job, Job):
            alike[job.parser, type(job.given), *job.options.items()].append(place)
    for (parser, kind, *options), places in alike.items():
        given = [jobs[place].given for place in places]
        if kind is str:
            parsed = list(parser.pipe(given, **dict(options)))
        else:
            sentences = parser.parse(chain(*given), **dict(options))
            parsed = [list(islice(sentences, len(own))) for own in given]
        for place, own in zip(places, parsed, strict=True):
            jobs[place] = jobs[place].reply(own)
    return jobs
