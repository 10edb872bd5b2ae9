"""How the command line reports: one line for each note or fault, and an exit status."""

import contextlib
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from treeshift import progress
from treeshift.errors import TreeshiftError, TreeshiftWarning, UsageError
from treeshift.formats.output import open_output, visible

BAD_INPUT, BAD_USAGE, INTERRUPTED = 1, 2, 130

_ENDINGS: dict[int, str] = {signal.SIGINT: "interrupted", signal.SIGTERM: "terminated"}
if hasattr(signal, "SIGHUP"):
    _ENDINGS[signal.SIGHUP] = "hung up"
_SECONDS_TO_UNWIND = 1.0


def show(pieces: Iterable[str], path: str = "-") -> None:
    """Write results as UTF-8, whatever the locale."""
    with open_output(path) as stream:
        for piece in pieces:
            stream.write(piece.encode(errors="backslashreplace"))
            stream.flush()


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    handler, is_terminal = _StandardError(), sys.stderr is not None and sys.stderr.isatty()
    progress.log.addHandler(handler)
    progress.log.setLevel(logging.INFO)
    # Each block of a file may repeat the warnings of the one before.
    warn_once = lru_cache(maxsize=16)(partial(progress.log.warning, "%s"))
    try:
        with _Signals(), warnings.catch_warnings(), progress.bars(is_terminal):
            warnings.simplefilter("always", TreeshiftWarning)
            warnings.showwarning = lambda message, *details, **more: warn_once(str(message))
            yield
    except BrokenPipeError:  # The reader has seen enough.
        _settle_output()
    except TreeshiftError as error:
        _stop(str(error), BAD_USAGE if isinstance(error, UsageError) else BAD_INPUT)
    except MemoryError:
        _stop("there is not enough memory")
    except ImportError as error:
        _stop(f"a library cannot be imported, so the installation needs mending: {error}")
    except KeyboardInterrupt:
        _stop("interrupted", INTERRUPTED)
    finally:
        progress.log.removeHandler(handler)


def silence_dask() -> None:
    """Stop Dask from logging each fault at length, since it also raises it for us to report."""
    os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
    logging.getLogger("distributed.client").disabled = True


def _say(message: str) -> None:
    if sys.stderr is not None:  # Or `print` would put it among the results.
        with contextlib.suppress(OSError):
            print(*map(visible, message.split("\n")), sep="\n", file=sys.stderr, flush=True)


def _stop(message: str, status: int = BAD_INPUT) -> None:
    _settle_output()
    _say(message)
    sys.exit(status)


def _settle_output() -> None:
    """Drop what cannot be written, or Python's own last flush would complain of it again."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Signals:
    """Ctrl-C and `kill` unwind the stack, which removes unfinished files and ends workers."""

    def __init__(self) -> None:
        self._received: int | None = None
        self._is_leaving = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> None:
        if threading.current_thread() is threading.main_thread():
            for number in _ENDINGS:
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    self._before[number] = signal.signal(number, self._interrupt)

    def _interrupt(self, number: int, frame: object) -> None:
        if self._is_leaving:
            return
        self._received = number
        # A finaliser or a callback of the compiler swallows exceptions, so it is raised again.
        sys.unraisablehook = lambda unraisable: None
        # On Windows `os.kill` calls no handler; elsewhere only it wakes the main thread.
        send = signal.raise_signal if sys.platform == "win32" else partial(os.kill, os.getpid())
        again = threading.Timer(_SECONDS_TO_UNWIND, send, [number])
        again.daemon = True
        again.start()
        raise KeyboardInterrupt

    def __exit__(self, *error: object) -> None:
        """Exit if a signal came: out of a kernel or the compiler, it can arrive as any error."""
        self._is_leaving = True
        if self._received is not None:
            _say(_ENDINGS[self._received])
            os._exit(128 + self._received)  # Without waiting for threads that are in a kernel.
        for number, handler in self._before.items():
            signal.signal(number, handler)


class _StandardError(logging.Handler):
    """Looks up the stream each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())
