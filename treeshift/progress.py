"""Telling the user how the work goes: lines through `logging`, and bars if asked for."""

import contextlib
import logging
import threading
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

log = logging.getLogger("treeshift")

_SHOWS_BARS: ContextVar[bool] = ContextVar("shows_bars", default=False)


@contextlib.contextmanager
def bars(shown: bool) -> Iterator[None]:
    token = _SHOWS_BARS.set(shown)
    try:
        yield
    finally:
        _SHOWS_BARS.reset(token)


def track(items: Iterable[T], description: str) -> Iterator[T]:
    if not _SHOWS_BARS.get() or threading.current_thread() is not threading.main_thread():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        yield from progress.track(items, description=description)
