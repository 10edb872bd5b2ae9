"""A file, a stream or standard input, however it was saved."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from treeshift.errors import InputError, UsageError
from treeshift.formats.detection import detect, format_of_suffix
from treeshift.formats.encodings import CHUNK_BYTES, clean, codec_name

Place = str | os.PathLike[str] | IO[Any]
"""A path, `-` for the standard stream, or an open binary or text stream."""

_DETECTION_BYTES = 2**16


class Source:
    """Input that is opened when first read. A path can be read again; a stream cannot.

    `folder` is the one that it was found in. `read_bytes` may be changed between chunks.
    """

    def __init__(
        self, place: Place, encoding: str | None = None, folder: Path | None = None
    ) -> None:
        self.folder, self.read_bytes = folder, CHUNK_BYTES
        self._encoding = codec_name(encoding) if encoding is not None else None
        self._place = place
        if place == "-":
            self.name = "<stdin>"
        elif isinstance(place, str | os.PathLike):
            self.name = os.fspath(place)
        elif hasattr(place, "read"):
            name = getattr(place, "name", None)
            self.name = name if isinstance(name, str) else "<stream>"
        else:
            raise UsageError(f"expected a path or an open file, not {type(place).__name__}")
        self._format: str | None = None
        self._peeked: list[bytes] = []
        self._rest: Iterator[bytes] | None = None

    def __repr__(self) -> str:
        return f"<Source {self.name}>"

    @property
    def may_wait(self) -> bool:
        """Whether this is a stream or a named pipe, whose next bytes can be long in coming."""
        if self._place == "-" or not isinstance(self._place, str | os.PathLike):
            return True
        return os.path.exists(self._place) and not os.path.isfile(self._place)

    def chunks(self) -> Iterator[bytes]:
        """Whole UTF-8 characters with LF line ends, as soon as they arrive."""
        peeked, rest = self._peeked, self._rest or self._open()
        self._peeked, self._rest = [], None
        yield from peeked
        yield from rest

    @property
    def format(self) -> str:
        """The format that the content shows. What is read to find out is not lost."""
        while self._format is None:
            self._rest = self._rest or self._open()
            try:
                if data := next(self._rest, b""):
                    self._peeked.append(data)
                head = b"".join(self._peeked)[:_DETECTION_BYTES]
                final = not data or len(head) == _DETECTION_BYTES
                self._format = detect(head.decode(errors="ignore"), self.name, final=final)
            except InputError:
                self._peeked, self._rest = [], None
                raise
        return self._format

    def _open(self) -> Iterator[bytes]:
        place = self._place
        if place == "-":
            if sys.stdin is None:
                raise InputError("standard input is closed", self.name)
            # Held, or Python would close it at exit, and abort if a thread is still reading.
            stdin = sys.stdin
            place = getattr(stdin, "buffer", stdin)
        try:
            if isinstance(place, str | os.PathLike):
                with open(place, "rb", buffering=0) as stream:
                    yield from clean(self._bytes_of(stream), self._encoding, self.name)
            elif isinstance(place.read(0), str):
                yield from clean(self._text_of(place), None, self.name)
            else:
                yield from clean(self._bytes_of(place), self._encoding, self.name)
        except (OSError, ValueError, EOFError) as error:
            reason = getattr(error, "strerror", None) or error
            if isinstance(error, FileNotFoundError) and _looks_like_text(self.name):
                reason = f"{reason}. Text goes to standard input, or to `Parser.parse`"
            raise InputError(f"cannot be read: {reason}", self.name) from None

    def _bytes_of(self, stream: IO[bytes]) -> Iterator[bytes]:
        read = getattr(stream, "read1", stream.read)  # `read` would wait for a full chunk.
        is_widened = False
        while data := read(self.read_bytes):
            yield data
            if not is_widened and len(data) == CHUNK_BYTES < self.read_bytes and self.may_wait:
                _widen_pipe(stream, self.read_bytes)
                is_widened = True

    def _text_of(self, stream: IO[str]) -> Iterator[bytes]:
        read = stream.read if stream.seekable() else stream.readline
        while text := read(self.read_bytes):
            yield text.encode(errors="surrogatepass")


def _looks_like_text(name: str) -> bool:
    return " " in name and os.sep not in name and not os.path.splitext(name)[1][1:].isalnum()


def _widen_pipe(stream: IO[bytes], size: int) -> None:
    """Let a fast writer get a whole read ahead, where the system allows it."""
    with suppress(ImportError, AttributeError, TypeError, OSError, ValueError):
        import fcntl

        fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, size)


def sources(
    places: Place | Source | Iterable[Place | Source], encoding: str | None = None
) -> list[Source]:
    """A source for each place, with a folder standing for the treebank files under it."""
    several = isinstance(places, Iterable) and not (
        isinstance(places, str | bytes) or hasattr(places, "read")
    )
    found = []
    listed: Any = places if several else [places]
    for place in listed:
        if isinstance(place, Source):
            found.append(place)
        elif isinstance(place, str | os.PathLike) and place != "-" and os.path.isdir(place):
            found += [Source(path, encoding, Path(place)) for path in _files_under(Path(place))]
        else:
            found.append(Source(place, encoding))
    return found


def _files_under(folder: Path) -> list[Path]:
    """The files with a treebank's suffix or content, or failing those the `.txt` files."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent).resolve()
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".") and not here.is_relative_to((here / name).resolve())
        ]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    files = sorted(path for path in files if not path.name.endswith(("~", ".bak")))
    chosen = [path for path in files if format_of_suffix(path.name) or _holds_treebank(path)]
    chosen = chosen or [path for path in files if path.name.lower().endswith((".txt", ".txt.gz"))]
    if not chosen:
        raise InputError("this folder holds no treebank or .txt files", str(folder))
    return chosen


def _holds_treebank(path: Path) -> bool:
    if not path.is_file() or path.name.upper().startswith("README"):
        return False
    try:
        # Latin-1 accepts any text, so a treebank in a wrong encoding is reported, not passed over.
        return Source(path, "latin-1").format != "text"
    except InputError:
        return False
