"""Silver treebanks: text that a model has parsed. They are read in parts, and kept as arrays."""

import itertools
import os
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from treeshift.batches.batch import COLUMN_NAMES, DEPREL, DEPS, HEAD, ID, MISC, Batch
from treeshift.formats import brackets
from treeshift.learning.examples import Paths
from treeshift.learning.training_set import SENTENCES_AT_ONCE, Silver
from treeshift.native import IntRows
from treeshift.progress import log
from treeshift.stages.contract import Stage, retagged
from treeshift.stages.normaliser import Normaliser
from treeshift.tasks.constituents import Constituents
from treeshift.tasks.contract import Preparation
from treeshift.training.treebanks import Treebank, items_of, sentences_of
from treeshift.transitions.moves import Moves
from treeshift.transitions.oracle import Oracle, derivation
from treeshift.trees import Sentence


class SilverTreebank:
    """`batch` has its words, and `teaches` marks for each task the sentences with such a tree."""

    def __init__(self, source: Treebank, tasks: Collection[str], encoding: str | None) -> None:
        items, self._encoding = list(items_of(source)), encoding
        # A file is read again for its trees. A stream cannot be, and so is kept whole.
        is_on_disk = all(map(_is_on_disk, items))
        self._items: list[Any] = items if is_on_disk else list(sentences_of(items, encoding))
        batches, marks = [], []
        for sentences in self._parts():
            batches.append(Batch.of(sentences).without(ID, DEPS, MISC).compact())
            for sentence in sentences:
                marks.append([_has_tree(sentence, task) for task in tasks])
                if not any(marks[-1]):
                    problem = f"this silver sentence has no {' or '.join(tasks)}, as gold has"
                    raise sentence.error(problem)
        self.batch = Batch.joined(batches)
        self.teaches = dict(zip(tasks, np.array(marks).T, strict=True))
        log.info("read %s silver words", f"{len(self.batch.cells):,}")

    def liken(self, gold: Batch, normaliser: Normaliser) -> None:
        """Spell the words as gold's are, and blank the columns that gold leaves blank."""
        blank = _blank_columns(gold)
        parts = (p.without(*blank, HEAD, DEPREL) for p in self.batch.parts(SENTENCES_AT_ONCE))
        # One loose accent would otherwise have the whole batch copied, to compose it.
        parts = (normaliser.respell_lemmas_too(part).composed for part in parts)
        self.batch = Batch.joined([part.compact() for part in parts])

    def retag(self, stages: Sequence[Stage], gold: Batch) -> None:
        """A parser should learn from the tags that it will be given, not from its teacher's."""
        parts, unread = self.batch.parts(SENTENCES_AT_ONCE), _blank_columns(gold)
        tagged = (retagged(part, stages).batch for part in parts)
        self.batch = Batch.joined([part.without(*unread).compact() for part in tagged])

    def for_parser(self, prepared: Preparation, oracle: Oracle) -> Silver | None:
        task, system = prepared.task, prepared.system

        def trees(sentences: list[Sentence]) -> list[Sentence | None]:
            found = (
                _with_tree(s, task.name) if _has_tree(s, task.name) else None for s in sentences
            )
            return [each and task.prepare(each, system) for each in found]

        def paths(moves: Moves) -> Paths:
            log.info("following the oracle through the silver trees")
            parts = (
                [derivation(oracle, tree, system) if tree else () for tree in trees(sentences)]
                for sentences in self._parts()
            )
            return Paths.joined([Paths.of(derivations, moves) for derivations in parts])

        def gold(moves: Moves) -> IntRows:
            parts = (zip(trees(sentences), sentences, strict=True) for sentences in self._parts())
            rows = [task.gold([tree or plain for tree, plain in part], moves) for part in parts]
            return np.concatenate(rows)

        return Silver(self.batch, paths, gold) if self.teaches[task.name].any() else None

    def _parts(self) -> Iterator[list[Sentence]]:
        sentences = sentences_of(self._items, self._encoding)
        return iter(lambda: list(itertools.islice(sentences, SENTENCES_AT_ONCE)), [])


def _blank_columns(batch: Batch) -> list[int]:
    return [column for column in COLUMN_NAMES.values() if batch.is_blank(column).all()]


def _is_on_disk(item: object) -> bool:
    return isinstance(item, str | os.PathLike) and (os.path.isfile(item) or os.path.isdir(item))


def _has_tree(sentence: Sentence, task: str) -> bool:
    """`parse --both` writes sentences that teach both tasks."""
    if task == Constituents.name:
        return sentence.tree is not None or bool(sentence.metadata.get(brackets.COMMENT))
    return sentence.words[0].head is not None


def _with_tree(sentence: Sentence, task: str) -> Sentence:
    if task != Constituents.name or sentence.tree is not None:
        return sentence
    text = sentence.metadata[brackets.COMMENT] or ""
    return brackets.tree_over(sentence, text, f"the comment `{brackets.COMMENT}`")
