"""How the command line reports: one line for each note or fault, and an exit status."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift import progress
from treeshift.errors import TreeshiftError, TreeshiftWarning, UsageError
from treeshift.formats.output import open_output

BAD_INPUT, BAD_USAGE, INTERRUPTED = 1, 2, 130


def show(pieces: Iterable[str], path: str = "-") -> None:
    """Write results as UTF-8, whatever the locale."""
    with open_output(path) as stream:
        for piece in pieces:
            stream.write(piece.encode(errors="backslashreplace"))
            stream.flush()


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    handler = _StandardError()
    progress.log.addHandler(handler)
    progress.log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(), progress.bars(sys.stderr.isatty()):
            warnings.simplefilter("always", TreeshiftWarning)
            warnings.showwarning = _WarningPrinter()
            yield
    except BrokenPipeError:
        # The reader has seen enough. Python's own last flush must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except TreeshiftError as error:
        _stop(str(error), BAD_USAGE if isinstance(error, UsageError) else BAD_INPUT)
    except MemoryError:
        _stop("there is not enough memory", BAD_INPUT)
    except KeyboardInterrupt:
        _stop("interrupted", INTERRUPTED)
    except SystemError as error:  # How Ctrl-C arrives if a kernel is just returning.
        if not isinstance(error.__cause__, KeyboardInterrupt):
            raise
        _stop("interrupted", INTERRUPTED)
    finally:
        progress.log.removeHandler(handler)


def _stop(message: str, status: int) -> None:
    print(message, file=sys.stderr)
    sys.exit(status)


class _StandardError(logging.Handler):
    """Looks up the stream each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            print(record.getMessage(), file=sys.stderr)


class _WarningPrinter:
    """Each block of a file may repeat the warnings of the one before."""

    def __init__(self) -> None:
        self._recent: dict[str, None] = {}

    def __call__(self, message: Warning | str, *details: Any, **more: Any) -> None:
        text = str(message)
        if text not in self._recent:
            progress.log.warning("%s", text)
        self._recent = dict.fromkeys([*(t for t in self._recent if t != text), text][-16:])
