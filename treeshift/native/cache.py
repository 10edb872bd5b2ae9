"""The disk cache of machine code. If it cannot be read or written, kernels just compile again.

Its files are run, so it never chooses a folder that another user could write to.
"""

import contextlib
import functools
import os
import stat
import zlib
from functools import partial
from pathlib import Path
from typing import NamedTuple

from treeshift.errors import TreeshiftError
from treeshift.formats.output import open_output, prepare_writable
from treeshift.progress import log

VARIABLE = "NUMBA_CACHE_DIR"

_CHECKSUM_BYTES = 4


class ObjectCode(NamedTuple):
    symbol: str
    data: bytes


class Place(NamedTuple):
    """`name` holds a digest of what went into the code, so changed code gets a new file."""

    source_file: str
    name: str

    def within(self, folder: Path) -> Path:
        return folder / f"{self.name.replace('<lambda>', 'lambda')}.kernel"


def read(place: Place) -> ObjectCode | None:
    """Find cached code. What the package's owner compiled is as safe as the source beside it."""
    if not os.path.exists(place.source_file):
        _announce_compiling(lacks_folder=False)
        return None
    if code := _read_file(place.within(_preferred_folder(place))):
        return code
    folder = writable_folder(place)
    if not (code := _read_file(place.within(folder)) if folder else None):
        _announce_compiling(lacks_folder=folder is None)
    return code


def write(place: Place, code: ObjectCode) -> None:
    content = code.symbol.encode() + b"\0" + code.data
    if os.path.exists(place.source_file) and (folder := writable_folder(place)):
        path = place.within(folder)
        with contextlib.suppress(OSError, TreeshiftError), open_output(path) as stream:
            stream.write(_checksum(content) + content)


def writable_folder(place: Place) -> Path | None:
    finders = partial(_preferred_folder, place), partial(_beside, place), _private_folder
    for find in finders:
        with contextlib.suppress(OSError):
            prepare_writable(folder := find())
            return folder
    return None


def _read_file(path: Path) -> ObjectCode | None:
    try:
        whole = path.read_bytes()
    except OSError:
        return None
    checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
    symbol, _, data = content.partition(b"\0")
    return ObjectCode(symbol.decode(), data) if data and checksum == _checksum(content) else None


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def _preferred_folder(place: Place) -> Path:
    chosen = os.environ.get(VARIABLE)
    return Path(chosen, "treeshift") if chosen else _beside(place)


def _beside(place: Place) -> Path:
    return Path(place.source_file).with_name("__pycache__")


@functools.cache
def _private_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.geteuid() if hasattr(os, "geteuid") else None
    with contextlib.suppress(OSError):
        return _made_private(Path(home, "treeshift"), user)
    import tempfile

    return _made_private(Path(tempfile.gettempdir(), f"treeshift-cache-{user}"), user)


def _made_private(folder: Path, user: int | None) -> Path:
    """Make the folder, and raise `OSError` if anyone else could fill it or swap it for another."""
    if not folder.is_absolute():
        raise PermissionError(folder)
    folder.parent.mkdir(0o700, exist_ok=True)
    folder = folder.parent.resolve() / folder.name
    folder.mkdir(0o700, exist_ok=True)
    if user is not None:
        for path in (folder, *folder.parents):
            status = path.lstat()
            # In a sticky folder, such as /tmp, only an entry's owner can replace it.
            is_guarded = path != folder and status.st_mode & stat.S_ISVTX
            is_shared = status.st_mode & (0o077 if path == folder else 0o022) and not is_guarded
            if is_shared or status.st_uid not in (0, user) or not stat.S_ISDIR(status.st_mode):
                raise PermissionError(path)
    prepare_writable(folder)
    return folder


@functools.cache
def announce_no_cache(reason: str) -> None:
    log.warning("compiling in every run, without the cache: %s", reason)


@functools.cache
def _announce_compiling(lacks_folder: bool) -> None:
    advice = "set NUMBA_CACHE_DIR to keep" if lacks_folder else "later runs reuse"
    log.info("compiling for this processor; %s the result", advice)
