"""The treebanks that a model learns from: read, and sorted by their kind of tree."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift import formats
from treeshift.errors import InputError
from treeshift.formats.source import NameOrPath
from treeshift.pipeline.arguments import as_sentence
from treeshift.tasks import TASKS, task_of
from treeshift.trees import Sentence

Treebank = NameOrPath | Iterable[NameOrPath] | Iterable[Sentence]


def read_by_task(treebank: Treebank, encoding: str | None) -> dict[str, list[Sentence]]:
    """Dependencies come first, if there are any."""
    found: dict[str, list[Sentence]] = {task: [] for task in TASKS}
    for sentence in sentences_of(treebank, encoding):
        found[task_of(sentence)].append(sentence)
    return {task: sentences for task, sentences in found.items() if sentences}


def items_of(treebank: Treebank) -> Iterable[Any]:
    """Its files, or its sentences."""
    is_one = isinstance(treebank, str | os.PathLike | Sentence) or hasattr(treebank, "read")
    return [treebank] if is_one else treebank  # type: ignore[return-value]


def sentences_of(treebank: Treebank, encoding: str | None) -> Iterator[Sentence]:
    """At least one sentence."""
    count, name = 0, None
    for item in items_of(treebank):
        if isinstance(item, Sentence) or hasattr(item, "metadata"):
            found: Iterable[Sentence] = [as_sentence(item)]
        else:
            found = formats.read_literally(item, None, encoding)
            name = str(getattr(item, "name", item))
        for sentence in found:
            count += 1
            yield sentence
    if not count:
        raise InputError("there are no sentences in this treebank", name)
