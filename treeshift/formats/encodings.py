"""From bytes as they were saved to clean UTF-8, a chunk at a time."""

import codecs
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import chain

from treeshift.errors import InputError, UsageError
from treeshift.formats.packaged import packaged_table

CHUNK_BYTES = 2**16
"""The size of a read, unless the reader asks for more. Larger ones leave holes in the heap."""
ENCODING_ADVICE = "name the file's encoding with --encoding (such as cp1252, latin-1 or gb18030)"

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",  # Before UTF-16's, which is its first half.
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_GZIP = b"\x1f\x8b"
_BINARIES = packaged_table("formats/binaries.tsv")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)  # Unlike a look-up, this refuses codecs such as base64.
    except (LookupError, ValueError):
        raise UsageError(
            f"unknown encoding {encoding!r}; common ones are utf-8, cp1252, latin-1 and gb18030"
        ) from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def count_lines(data: bytes) -> int:
    if len(data) < CHUNK_BYTES // 2 or "numpy" not in sys.modules:
        return data.count(b"\n")
    import numpy as np  # Several times faster, but not worth loading for this alone.

    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def clean(saved: Iterator[bytes], encoding: str | None, name: str) -> Iterator[bytes]:
    """Whole UTF-8 characters with LF line ends, no BOM and no NUL."""
    head, saved = _peek(saved)
    if head.startswith(_GZIP):
        head, saved = _peek(_gunzip(chain([head], saved), name))
    encoding, mark = _encoding_of(head, encoding, name)
    line = 1
    try:
        for data in _unix_lines(_as_utf8(chain([head[len(mark) :]], saved), encoding)):
            if b"\0" in data:
                line += data.count(b"\n", 0, data.index(b"\0"))
                raise InputError("a NUL byte: this is binary data, not text", name, line)
            line += count_lines(data)
            yield data
    except UnicodeError:
        problem = f"this is not valid {encoding.upper()}; {ENCODING_ADVICE}"
        raise InputError(problem, name, line) from None


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough to tell the encoding by, but never more than a pipe's first line needs."""
    head = b""
    for data in chunks:
        head += data
        if len(head) >= 16 or b"\n" in head:
            break
    return head, chunks


def _gunzip(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    # gzip.GzipFile would wait for a full buffer, and so stall on a slow pipe.
    member = zlib.decompressobj(wbits=31)
    try:
        for data in chunks:
            most = max(len(data), CHUNK_BYTES)
            while data := data.lstrip(b"\0") if member.eof else data:
                if member.eof:
                    member = zlib.decompressobj(wbits=31)
                yield member.decompress(data, most)
                data = member.unused_data if member.eof else member.unconsumed_tail
        yield member.flush()
    except zlib.error:
        raise InputError("the gzip data is damaged", name) from None
    if not member.eof:
        raise InputError("the gzip data is cut short", name)


def _encoding_of(head: bytes, given: str | None, name: str) -> tuple[str, bytes]:
    """The encoding and its byte-order mark. What the file marks outranks what was given."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, mark
    if given in _WIDE:
        return given, b""
    sample = head[:4096]
    for start, kind, advice in _BINARIES:
        if re.match(start.encode(), sample):
            raise InputError(f"this is {kind}, a binary file and not text; {advice}", name)
    if b"\0" in sample and (wide := _unmarked_wide(sample)):
        return wide, b""
    if given in ("utf-16", "utf-32"):
        return f"{given}-le", b""
    if len(_CONTROLS.findall(sample.decode("latin-1"))) > 4 + len(sample) // 20:
        raise InputError("this is a binary file, not text (only gzip is unpacked)", name)
    return given or "utf-8", b""


def _unmarked_wide(sample: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 that reads as text, if any does."""
    plain: dict[str, int] = {}
    for encoding in _WIDE:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(sample)
        except UnicodeError:
            continue
        letters = len(text.encode("ascii", "ignore"))
        # Any bytes read as some UTF-16, so a stray NUL must not be evidence enough.
        if not _CONTROLS.search(text) and letters >= min(len(text), 2 + len(text) // 100):
            plain[encoding] = letters
    return max(plain, key=plain.__getitem__, default=None)


def _as_utf8(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Recode. All that precedes a bad byte is given first, so that its line can be counted."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for data in chunks:
        held = decoder.getstate()[0]
        unchanged = encoding == "utf-8" and not held
        if unchanged and data.isascii():
            yield data
            continue
        try:
            text = decoder.decode(data)
        except UnicodeDecodeError as error:
            yield error.object[: error.start].decode(encoding, "replace").encode()
            raise
        yield data[: len(data) - len(decoder.getstate()[0])] if unchanged else text.encode()
    yield decoder.decode(b"", final=True).encode()


def _unix_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for data in filter(None, chunks):
        if after_return:
            data = data.removeprefix(b"\n")
        after_return = data.endswith(b"\r")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data:
            yield data
