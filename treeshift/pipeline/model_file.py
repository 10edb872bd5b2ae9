"""The model file: a zip of one JSON record and arrays of numbers. Nothing in it is executed."""

import io
import json
import math
import zipfile
from typing import IO, Any

import numpy as np

from treeshift import __version__, limits
from treeshift.classifiers.contract import Arrays
from treeshift.errors import ModelError
from treeshift.stored import require, stored_value

FORMAT = "treeshift model"
VERSION = 1

_RECORD = "model.json"
_LARGEST_RECORD = 2**27


def to_bytes(record: dict[str, Any], arrays: Arrays) -> bytes:
    """The same model always gives the same bytes."""
    buffer, layout = io.BytesIO(), {}
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            if array.dtype.kind not in "biuf":
                raise ModelError(f"{name!r} cannot be stored as data: it holds {array.dtype}")
            stored = array.astype(array.dtype.newbyteorder("<"), order="C")
            layout[name] = {"type": stored.dtype.name, "shape": stored.shape}
            # The high bytes of numbers are much alike, and pack better side by side.
            planes = stored.reshape(-1).view(np.uint8).reshape(-1, stored.itemsize).T
            archive.writestr(zipfile.ZipInfo(name), planes.tobytes(), zipfile.ZIP_DEFLATED)
        header = {"format": FORMAT, "version": VERSION, "written_by": __version__}
        try:
            text = json.dumps(header | record | {"arrays": layout}, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise ModelError(f"an option cannot be stored as data: {error}") from None
        archive.writestr(zipfile.ZipInfo(_RECORD), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def read(stream: IO[bytes]) -> tuple[dict[str, Any], Arrays]:
    """May also raise whatever zipfile and json raise on damaged data."""
    if not stream.seekable():
        stream = io.BytesIO(stream.read(limits.MODEL_BYTES))
    if stream.read(2) != b"PK":
        raise ModelError("this is not a treeshift model")
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MODEL_BYTES:
            raise ModelError(
                f"unpacked, this model is past the limit of {limits.MODEL_BYTES:,} bytes"
            )
        if (
            _RECORD not in archive.namelist()
            or archive.getinfo(_RECORD).file_size > _LARGEST_RECORD
        ):
            raise ModelError("this is not a treeshift model")
        record = json.loads(_member(archive, _RECORD))
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise ModelError("this is not a treeshift model")
        version = stored_value(record, "version", int)
        if version > VERSION:
            raise ModelError(
                f"this model has format {version}, which is newer than this treeshift reads "
                f"(up to {VERSION}); upgrade treeshift"
            )
        require(version >= 1, "its format has no valid version")
        layout = stored_value(record, "arrays", dict)
        return record, {name: _array(archive, name, entry) for name, entry in layout.items()}


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "odd packing")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # A bound, since the size may be a lie.


def _array(archive: zipfile.ZipFile, name: str, entry: object) -> np.typing.NDArray[Any]:
    kind, shape = stored_value(entry, "type", str), stored_value(entry, "shape", list)
    require(kind.isalnum() and np.dtype(kind).kind in "biuf", f"{name!r} is not of numbers")
    dtype, data = np.dtype(kind), _member(archive, name)
    require(math.prod(map(int, shape)) * dtype.itemsize == len(data), f"{name!r} is cut short")
    planes = np.frombuffer(data, np.uint8).reshape(dtype.itemsize, -1)
    numbers = np.stack(list(planes), axis=1).view(dtype.newbyteorder("<"))
    return numbers.astype(dtype, copy=False).reshape(shape)
