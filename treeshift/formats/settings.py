"""Reading recipes, feature files, head rules and parameter files."""

import os

from treeshift import limits
from treeshift.errors import InputError, UsageError, unknown
from treeshift.formats.encodings import ENCODING_ADVICE
from treeshift.formats.source import Place, Source
from treeshift.trees.heads import HeadRules, packaged_rules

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


def load_head_rules(name_or_path: NameOrPath) -> HeadRules:
    """A packaged table, or else the file at that path."""
    name, packaged = os.fspath(name_or_path), packaged_rules()
    if isinstance(name_or_path, str):
        if name in packaged:
            return HeadRules.parse(read_text(packaged[name]), name)
        looks_like_a_path = "." in name or os.path.dirname(name)
        if not looks_like_a_path and not os.path.exists(name):
            raise UsageError(unknown("head rules", name, packaged) + ", or give a file")
    return HeadRules.parse(read_text(name), name)
