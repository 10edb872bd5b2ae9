"""Safe output: a file is either whole or as it was, and a user's text stays text."""

import csv
import errno
import gzip
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, cast

from treeshift.errors import TreeshiftError, UsageError

Target = str | os.PathLike[str] | None
"""A path; or `-` or None for standard output."""

_STDOUT = "<stdout>"

# What would move a terminal's cursor, reorder the rest of a line, or is forbidden in XML.
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"(?![=+\-@]\Z|-[0-9]+(\.[0-9]+)?\Z)(\s*[=+\-@]|[\t\r])")
"""A lone sign and a negative number are no formulas."""


def visible(text: str) -> str:
    r"""The text with each control character spelt out, as `\x1b` or `\n`, for a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def csv_row(cells: Iterable[object]) -> str:
    """Write a row, with an apostrophe before each cell that a spreadsheet would run."""
    safe = [f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in cells]
    csv.writer(row := io.StringIO(), lineterminator="\n").writerow(safe)
    return row.getvalue()


@contextmanager
def open_output(path: Target, *, make_folders: bool = False) -> Iterator[BinaryIO]:
    """A stream whose bytes replace the file only if the block ends without an exception."""
    if path is None or path == "-":
        with writing_to(_STDOUT):
            if sys.stdout is None:
                raise OSError(errno.EBADF, "it is closed")
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    name = os.fspath(path)
    if make_folders:
        with writing_to(name):
            os.makedirs(os.path.dirname(name) or os.curdir, exist_ok=True)
    with writing_to(name), _direct(name) if _is_special(name) else _replacing(name) as stream:
        if name.lower().endswith(".gz"):
            # With no name or time in the header, the same content gives the same bytes.
            with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                yield cast(BinaryIO, packed)
        else:
            yield stream


def check_writable(path: Target) -> None:
    """Raise now what `open_output` would raise after the work is done. Nothing is changed."""
    if path is None or path == "-":
        return
    name = os.fspath(path)
    with writing_to(name):
        is_special, destination = _is_special(name), _destination(name)
        if not is_special:
            _probe(destination)


def prepare_writable(folder: str | os.PathLike[str]) -> None:
    """Make a folder if it is missing, and raise `OSError` unless it takes a new file."""
    os.makedirs(folder, exist_ok=True)
    _probe(os.path.join(folder, "probe"))


def _probe(destination: str) -> None:
    """Not through `tempfile`, which on Windows answers a refusal by trying name after name."""
    open(name := _beside(destination), "xb").close()
    os.unlink(name)


def check_not_among(path: str, inputs: Iterable[str]) -> None:
    """For a result of another kind than its inputs, which can never be meant to replace one."""
    for name in inputs:
        with suppress(OSError):
            if "-" not in (path, name) and os.path.isfile(path) and os.path.samefile(path, name):
                raise UsageError("this is an input too; write to another file", path)


@contextmanager
def writing_to(name: str) -> Iterator[None]:
    """Report a failure to write under the name that the user knows."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        # Windows reports a closed pipe so, but also faults of files, which must not pass quietly.
        may_be_closed = sys.platform == "win32" and error.errno == errno.EINVAL and name == _STDOUT
        if may_be_closed and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode):
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise TreeshiftError(f"cannot be written: {error.strerror or error}", name) from None


def _is_special(name: str) -> bool:
    """Whether this is a device, a pipe or an open descriptor, which a rename would not reach."""
    if os.path.isdir(name) or name.endswith(os.sep) or not name:
        raise OSError(errno.EISDIR, "this names a folder, not a file")
    if name in ("/dev/stdout", "/dev/stderr") or name.startswith(("/dev/fd/", "/proc/self/fd/")):
        return True
    try:
        return not stat.S_ISREG(os.stat(name).st_mode)
    except FileNotFoundError:
        return False


def _destination(name: str) -> str:
    # A rename would replace even a read-only file.
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return os.path.realpath(name)


def _beside(destination: str) -> str:
    folder, name = os.path.split(destination)
    return os.path.join(folder, f".{name[:40]}.{os.urandom(6).hex()}.tmp")


@contextmanager
def _direct(name: str, mode: str = "ab") -> Iterator[BinaryIO]:
    with open(name, mode) as stream:
        try:
            yield cast(BinaryIO, stream)
        except BaseException:
            with suppress(OSError):  # A failing flush must not hide the first fault.
                stream.close()
            raise


@contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    destination = _destination(name)
    temporary = _beside(destination)
    try:
        with _direct(temporary, "xb") as stream:
            # Some file systems have no modes.
            with suppress(FileNotFoundError, PermissionError):
                os.chmod(temporary, stat.S_IMODE(os.stat(destination).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, destination)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
