"""Reading recipes, feature files, head rules and parameter files."""

import os

from treeshift import limits
from treeshift.errors import InputError
from treeshift.formats.encodings import ENCODING_ADVICE
from treeshift.formats.source import Place, Source

NameOrPath = str | os.PathLike[str]
"""Packaged settings by their name, or else a file."""


def read_text(path: Place, encoding: str | None = None) -> str:
    """The whole of a small file, with LF line ends and no BOM."""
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
