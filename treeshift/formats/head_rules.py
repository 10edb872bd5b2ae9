"""Finding a table of head rules by its name or its file."""

import os

from treeshift.errors import UsageError, unknown
from treeshift.formats.settings import read_text
from treeshift.trees.heads import HeadRules, packaged_rules


def load_head_rules(name_or_path: str | os.PathLike[str]) -> HeadRules:
    """A packaged table, or else the file at that path."""
    name, packaged = os.fspath(name_or_path), packaged_rules()
    if isinstance(name_or_path, str):
        if name in packaged:
            return HeadRules.parse(read_text(packaged[name]), name)
        looks_like_a_path = "." in name or os.path.dirname(name)
        if not looks_like_a_path and not os.path.exists(name):
            raise UsageError(unknown("head rules", name, packaged) + ", or give a file")
    return HeadRules.parse(read_text(name), name)
