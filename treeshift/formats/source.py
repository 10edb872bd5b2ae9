"""A file, a stream or standard input, however it was saved."""

import itertools
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from treeshift import limits
from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.detection import BYTES_SEEN, detect, format_of_suffix
from treeshift.formats.encodings import CHUNK_BYTES, ENCODING_ADVICE, clean, codec_name

Place = str | os.PathLike[str] | IO[Any]
"""A path, `-` for the standard stream, or an open binary or text stream."""
NameOrPath = str | os.PathLike[str]
"""Packaged settings by their name, or else a file."""

TEXTS, TABLES = ("text", "markdown", "html"), ("csv", "tsv", "parquet", "jsonl")
_TREEBANKS = ("conllu", "conllx", "malttab", "brackets", "jsonl")
_NOTES = ("README", "LICENSE", "LICENCE")


class Source:
    """Input that is opened when first read. A path can be read again; a stream cannot.

    `folder` is the one that it was found in. With `columns` it is a table, and they are those of
    its texts and perhaps their ids. `read_bytes` may be changed between chunks.
    """

    def __init__(
        self, place: Place, encoding: str | None = None, folder: Path | None = None
    ) -> None:
        self.folder, self.read_bytes, self.columns = folder, CHUNK_BYTES, list[str]()
        self._encoding = codec_name(encoding) if encoding is not None else None
        self._place, self.name = place, "<stdin>" if place == "-" else name_of(place, "read")
        named = format_of_suffix(self.name)  # Most suffixes only break ties.
        self._format = named if named in ("markdown", "html", "parquet") else None
        self._begun: Iterator[bytes] | None = None

    @property
    def may_wait(self) -> bool:
        """Whether this is a stream or a named pipe, whose next bytes can be long in coming."""
        if self._place == "-" or not isinstance(self._place, str | os.PathLike):
            return True
        return os.path.exists(self._place) and not os.path.isfile(self._place)

    def chunks(self) -> Iterator[bytes]:
        """Whole UTF-8 characters with LF line ends, as soon as they arrive."""
        begun, self._begun = self._begun, None
        yield from begun or self._open()

    @property
    def format(self) -> str:
        """The format that the content shows. What is read to find out is not lost."""
        chunks, seen = self._open(), list[bytes]()
        while self._format is None:
            seen.append(next(chunks, b""))
            head = b"".join(seen)[:BYTES_SEEN]
            final = not seen[-1] or len(head) == BYTES_SEEN
            text = head.decode(errors="ignore")
            self._format = detect(text, self.name, final=final, is_table=bool(self.columns))
        if seen:
            self._begun = itertools.chain(filter(None, seen), chunks)
        return self._format

    def _open(self) -> Iterator[bytes]:
        # Held, or Python would close it at exit, and abort if a thread is still reading.
        place, stdin = self._place, sys.stdin
        if place == "-":
            if stdin is None:
                raise InputError("standard input is closed", self.name)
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
            may_be_path = os.sep in self.name or os.path.splitext(self.name)[1][1:].isalnum()
            if isinstance(error, FileNotFoundError) and " " in self.name and not may_be_path:
                reason = f"{reason}. Text goes to standard input, or to `Parser.parse`"
            raise InputError(f"cannot be read: {reason}", self.name) from None

    def _bytes_of(self, stream: IO[bytes]) -> Iterator[bytes]:
        read = getattr(stream, "read1", stream.read)  # `read` would wait for a full chunk.
        while data := read(self.read_bytes):
            yield data
            if len(data) == CHUNK_BYTES < self.read_bytes:
                # Let a fast writer get a whole read ahead, if this is a pipe that can be widened.
                with suppress(ImportError, AttributeError, TypeError, OSError, ValueError):
                    import fcntl

                    fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, self.read_bytes)

    def _text_of(self, stream: IO[str]) -> Iterator[bytes]:
        read = stream.read if stream.seekable() else stream.readline
        while text := read(self.read_bytes):
            yield text.encode(errors="surrogatepass")


Places = Place | Source | Iterable[Place | Source]


def name_of(place: Place, method: str) -> str:
    """The name of a path, or of a stream that can `read` or `write`."""
    if isinstance(place, str | os.PathLike):
        return os.fspath(place)
    if not hasattr(place, method):
        raise UsageError(f"expected a path or an open file, not {type(place).__name__}")
    return name if isinstance(name := getattr(place, "name", None), str) else "<stream>"


def read_text(path: Place, encoding: str | None = None) -> str:
    """The whole of a file of settings, such as a recipe, with LF line ends and no BOM."""
    source = Source(path, encoding)
    data = bytearray()
    try:
        for chunk in source.chunks():
            data += chunk
            if len(data) > limits.LINE_BYTES:
                raise InputError(f"a file of settings is limited to {limits.LINE_BYTES:,} bytes")
    except InputError as error:
        # --encoding is for treebanks and text.
        problem = error.problem.replace(ENCODING_ADVICE, "save the file as UTF-8")
        raise InputError(problem, source.name, error.line) from None
    return data.decode()


def sources(
    places: Places,
    encoding: str | None = None,
    format: str | None = None,
    columns: tuple[str | None, str | None] = (None, None),
    output: str | None = None,
) -> list[Source]:
    """Make a source of each place. `columns` are a table's columns of text and of ids.

    A folder stands for its files of `format`, or else of one kind: tables if there are columns,
    texts if they are to be parsed into an `output`, and otherwise treebanks.
    """
    if columns[0] is None and columns[1] is not None:
        raise UsageError("an id column needs a text column too: give --text-column")
    kinds = [_TREEBANKS, TEXTS] if output is None else [TEXTS, _TREEBANKS]
    if columns[0] is not None:
        kinds, format = [TABLES], format if format in TABLES else None
    is_name_or_stream = isinstance(places, str | bytes) or hasattr(places, "read")
    found = []
    listed: Any = places if isinstance(places, Iterable) and not is_name_or_stream else [places]
    for place in listed:
        if isinstance(place, Source):
            found.append(place)
        elif isinstance(place, str | os.PathLike) and place != "-" and os.path.isdir(place):
            files = _chosen(Path(place), format, kinds, output)
            found += [Source(path, encoding, Path(place)) for path in files]
        else:
            found.append(Source(place, encoding))
    for source in found:
        source.columns = source.columns or [str(name) for name in columns if name is not None]
    return found


def _chosen(folder: Path, format: str | None, kinds: list[Any], output: str | None) -> list[Path]:
    formats = {path: _format_of(path, output) for path in _files_under(folder)}
    asked = ("conllu", "conllx") if format in ("conllu", "conllx") else [format or ""]
    for wanted in ["text"] if format in ("lines", "tokens", "tagged") else asked, *kinds:
        files = [path for path in formats if formats[path] in wanted]
        if not all(path.name.upper().startswith(_NOTES) for path in files):
            if others := sorted(formats.keys() - files):
                count = f"{len(others):,} of {len(formats):,} files, such as {others[0].name}"
                warn(f"left out {count}; --from chooses among them", str(folder))
            return files
    raise InputError("this folder holds no treebank or text (tables: --text-column)", str(folder))


def _files_under(folder: Path) -> list[Path]:
    """Find the files at any depth, except hidden ones and backups."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent).resolve()
        shown = [name for name in folders if not name.startswith(".")]
        folders[:] = [name for name in shown if not here.is_relative_to((here / name).resolve())]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(path for path in files if not path.name.endswith(("~", ".bak")))


def _format_of(path: Path, output: str | None) -> str | None:
    """Tell a file's format by its suffix or content. The output has none."""
    with suppress(OSError):  # The shell may have sent standard output to a file.
        if output and os.path.samestat(path.stat(), os.stat(1 if output == "-" else output)):
            return None
    if (named := format_of_suffix(path.name)) in (None, "tsv") and path.is_file():
        # Latin-1 accepts any text, so a treebank in a wrong encoding is reported, not passed over.
        with suppress(InputError):
            if (found := Source(path, "latin-1").format) in _TREEBANKS and found != "jsonl":
                return None if path.name.upper().startswith(_NOTES) else found
    return "text" if path.name.lower().endswith((".txt", ".txt.gz")) else named
