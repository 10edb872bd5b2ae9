"""The model file: a zip of one JSON record and arrays of numbers. Nothing in it is executed."""

import gzip
import io
import json
import math
import zipfile
from typing import IO, Any, cast

import numpy as np

from treeshift import __version__, limits
from treeshift.errors import ModelError
from treeshift.stored import Arrays, require, stored_value

FORMAT = "treeshift model"
VERSION = 3

_RECORD = "model.json"
_ZIP, _GZIP = b"PK", b"\x1f\x8b"
_NOT_A_MODEL = "this is not a treeshift model"
_NUMBERS = {"bool", "float16", "float32", "float64"}
_NUMBERS |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_DEEPEST_RECORD, _MOST_DIMENSIONS = 32, 32


def to_bytes(record: dict[str, Any], arrays: Arrays, compress: bool = True) -> bytes:
    """The same model always gives the same bytes. Left uncompressed, it loads faster."""
    buffer, layout = io.BytesIO(), {}
    packing = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            if array.dtype.name not in _NUMBERS:
                raise ModelError(f"{name!r} cannot be stored as data: it holds {array.dtype}")
            stored = array.astype(array.dtype.newbyteorder("<"), order="C")
            layout[name] = {"type": stored.dtype.name, "shape": stored.shape}
            # The high bytes of numbers are much alike, and pack better side by side.
            planes = stored.reshape(-1).view(np.uint8).reshape(-1, stored.itemsize).T
            archive.writestr(zipfile.ZipInfo(name), planes.tobytes(), packing)
        header = {"format": FORMAT, "version": VERSION, "written_by": __version__}
        try:
            text = json.dumps(header | record | {"arrays": layout}, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise ModelError(f"an option cannot be stored as data: {error}") from None
        _check_record_size(len(text))
        archive.writestr(zipfile.ZipInfo(_RECORD), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def read(stream: IO[bytes]) -> tuple[dict[str, Any], Arrays]:
    """May also raise whatever zipfile and json raise on damaged data."""
    with zipfile.ZipFile(_zip_in(stream)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        if _RECORD not in archive.namelist():
            raise ModelError(_NOT_A_MODEL)
        _check_record_size(archive.getinfo(_RECORD).file_size)
        record = json.loads(_member(archive, _RECORD))
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise ModelError(_NOT_A_MODEL)
        version = stored_value(record, "version", int)
        if version > VERSION:
            raise ModelError(
                f"this model has format {version}, which is newer than this treeshift reads "
                f"(up to {VERSION}); upgrade treeshift"
            )
        require(version >= 1, "its format has no valid version")
        _check_values(record)
        layout = stored_value(record, "arrays", dict)
        return record, {name: _array(archive, name, entry) for name, entry in layout.items()}


def check_size(size: int) -> None:
    if size > limits.MODEL_BYTES:
        raise ModelError(f"unpacked, this model is past the limit of {limits.MODEL_BYTES:,} bytes")


def _check_record_size(size: int) -> None:
    if size > limits.RECORD_BYTES:
        raise ModelError(f"this model's text is past the limit of {limits.RECORD_BYTES:,} bytes")


def _zip_in(stream: IO[bytes]) -> IO[bytes]:
    """A stream that can seek. A model is gzipped too if it was saved under a name in `.gz`."""
    start = stream.read(len(_ZIP))
    if start == _ZIP and stream.seekable():
        return stream
    if start == _GZIP:
        stream = cast(IO[bytes], gzip.GzipFile(fileobj=_in_memory(start, stream)))
        start = stream.read(len(_ZIP))
    if start != _ZIP:
        raise ModelError(_NOT_A_MODEL)
    return _in_memory(start, stream)


def _in_memory(start: bytes, rest: IO[bytes]) -> IO[bytes]:
    buffer, chunk = io.BytesIO(), start
    while chunk:
        buffer.write(chunk)
        check_size(buffer.tell())
        chunk = rest.read(2**20)
    buffer.seek(0)
    return buffer


def _check_values(record: dict[str, Any]) -> None:
    """JSON can hold what no output can: half a character, or an infinite number."""
    level: list[Any] = [record]
    for _ in range(_DEEPEST_RECORD):
        parts = (part.values() if isinstance(part, dict) else part for part in level)
        level = [value for part in parts for value in part if isinstance(value, dict | list)]
    require(not level, "its record is nested too deeply")
    json.dumps(record, ensure_ascii=False, allow_nan=False).encode()


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "odd packing")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # A bound, since the size may be a lie.


def _array(archive: zipfile.ZipFile, name: str, entry: object) -> np.typing.NDArray[Any]:
    kind, shape = stored_value(entry, "type", str), stored_value(entry, "shape", list)
    require(kind in _NUMBERS, f"{name!r} is not of numbers")
    require(len(shape) <= _MOST_DIMENSIONS, f"{name!r} has no valid shape")
    require(all(type(size) is int and size >= 0 for size in shape), f"{name!r} has no valid shape")
    dtype, data = np.dtype(kind), _member(archive, name)
    require(math.prod(shape) * dtype.itemsize == len(data), f"{name!r} is cut short")
    planes = np.frombuffer(data, np.uint8).reshape(dtype.itemsize, -1)
    numbers = planes[0].copy() if len(planes) == 1 else np.stack(list(planes), axis=1)
    numbers = numbers.view(dtype.newbyteorder("<"))
    return numbers.astype(dtype, copy=False).reshape(shape)
