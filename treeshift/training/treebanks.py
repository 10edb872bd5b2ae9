"""The treebanks that a model learns from: read, and sorted by their kind of tree."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift import formats
from treeshift.errors import InputError, warn
from treeshift.formats.faults import OnError, report
from treeshift.formats.source import NameOrPath
from treeshift.pipeline.arguments import as_sentence
from treeshift.progress import log
from treeshift.tasks import TASKS, task_of
from treeshift.trees import Sentence
from treeshift.trees.dependencies import tree_faults

Treebank = NameOrPath | Iterable[NameOrPath] | Iterable[Sentence]


def read_by_task(
    treebank: Treebank, encoding: str | None, skip_bad: bool = False, partial: bool = False
) -> dict[str, list[Sentence]]:
    """Dependencies come first, if there are any."""
    found: dict[str, list[Sentence]] = {task: [] for task in TASKS}
    skipped: list[InputError] = []
    for sentence in sentences_of(treebank, encoding, skipped.append if skip_bad else None):
        # The parser that completes a partial tree may not be able to draw a second root.
        faults = faults_of(sentence, one_root=partial, partial=partial)
        if skip_bad and (fault := next(faults, None)):
            skipped.append(fault)
        else:
            found[task_of(sentence)].append(sentence)
    for error in skipped:
        warn(f"skipped: {error.problem}", error.source, error.line)
    if not any(found.values()):
        raise InputError("every sentence of this treebank is bad", skipped[0].source)
    if skipped:
        log.warning("skipped %d bad sentences", len(skipped))
    return {task: sentences for task, sentences in found.items() if sentences}


def faults_of(sentence: Sentence, one_root: bool, partial: bool = False) -> Iterator[InputError]:
    """What is wrong with a sentence that could be read."""
    if task_of(sentence) == "dependencies":
        yield from tree_faults(sentence, partial)
    roots = [index for index, word in enumerate(sentence.words) if one_root and word.head == 0]
    for index in roots[1:]:
        problem = f"several roots: {sentence.words[index].form!r} has HEAD 0"
        yield sentence.error(f"{problem}, and so has word {roots[0] + 1}", index)


def items_of(treebank: Treebank) -> Iterable[Any]:
    """Its files, or its sentences."""
    is_one = isinstance(treebank, str | os.PathLike | Sentence) or hasattr(treebank, "read")
    return [treebank] if is_one else treebank  # type: ignore[return-value]


def sentences_of(
    treebank: Treebank, encoding: str | None, on_error: OnError = None
) -> Iterator[Sentence]:
    """At least one sentence, unless `on_error` is told of a bad one."""
    count, name = 0, None

    def count_bad(error: InputError) -> None:
        nonlocal count
        count += 1
        report(error, on_error)

    for item in items_of(treebank):
        if isinstance(item, Sentence) or hasattr(item, "metadata"):
            found: Iterable[Sentence] = [as_sentence(item)]
        else:
            found = formats.read_literally(item, None, encoding, count_bad)
            name = str(getattr(item, "name", item))
        for sentence in found:
            count += 1
            yield sentence
    if not count:
        raise InputError("there are no sentences in this treebank", name)
