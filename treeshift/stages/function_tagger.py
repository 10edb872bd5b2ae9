"""The stage that adds function tags, such as SBJ and TMP, to the labels of phrases."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FORM, UPOS, XPOS, Batch, WorkingColumns
from treeshift.batches.joining import Strings
from treeshift.batches.phrases import Phrases
from treeshift.native import IntRows, Ints, entry
from treeshift.stages.contract import Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.labeller import Labeller
from treeshift.stored import Arrays
from treeshift.trees.preparation import function_tags

_LINKS = ("own", "first", "last", "head", "parent", "before", "after", "left", "right")
_LABEL, _FIRST, _LAST, _HEAD, _PARENT, _BEFORE, _AFTER, _LEFT, _RIGHT = range(len(_LINKS))
"""The columns of a table of nodes, which has the leaves, the phrases, and then a missing node."""
PHRASE_COLUMNS = WorkingColumns(
    "category parent parent_parent before before_before after after_after left left_after right "
    "right_left head first last parent_head right_head after_first parent_before parent_left "
    "first_word parent_word right_word before_word last_word parent_first parent_last "
    "right_right_word left_after_word left_after_first parent_parent_word right_first_word"
)
"""Each follows some links, and has the label of the node that it reaches, or its head `word`."""
_UNTAGGED = "_"


@dataclass(frozen=True)
class FunctionTagger(Stage):
    """Each phrase becomes one word of a batch, whose columns describe its place in the tree."""

    name = option = "function_tags"
    needs = provides = ("tree",)
    tables = ("function_tags",)

    labeller: Labeller

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        """Learn the tags of the gold trees, from the same trees as a parser would build them."""
        if not (gold := training.sentences("constituents")):
            return None
        bare, words = training.prepared["constituents"].sentences, training.gold("constituents")
        tags = {
            (start + first, start + end - 1, label): "-".join(its_tags)
            for start, sentence in zip(words.starts.tolist(), gold, strict=False)
            for (first, end, label), its_tags in function_tags(sentence.tree).items()
        }
        if not any(tags.values()):
            return None
        rows = (phrases := Phrases.of(bare)).rows[: -len(bare)].tolist()
        labels = [tags.get((a, b, phrases.labels[label])) or _UNTAGGED for label, a, b, _ in rows]
        spec = training.spec.labeller("function tags", cls.name, working_columns=PHRASE_COLUMNS)
        groups = [label.partition("-")[0] for label in labels]
        return cls(Labeller.learn(spec, _as_words(phrases, words), labels, groups))

    def annotate(self, document: Document) -> None:
        phrases, tags = document.phrases, self.labeller.labels
        if phrases is None or len(phrases.rows) == len(document.batch.lengths):
            return
        chosen, rows = self.labeller.label(_as_words(phrases, document.batch)), phrases.rows.copy()
        pairs, numbers = np.unique(rows[: len(chosen), 0] * len(tags) + chosen, return_inverse=True)
        rows[: len(chosen), _LABEL] = len(phrases.labels) + numbers
        new = (f"{phrases.labels[at // len(tags)]}-{tags[at % len(tags)]}" for at in pairs.tolist())
        labels = [*phrases.labels, *(label.removesuffix(f"-{_UNTAGGED}") for label in new)]
        document.phrases = replace(phrases, rows=rows, labels=labels)

    def record(self) -> dict[str, Any]:
        return self.labeller.record()

    def arrays(self) -> Arrays:
        return self.labeller.arrays()

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        return cls(Labeller.restore(record, arrays, PHRASE_COLUMNS))


def _as_words(phrases: Phrases, batch: Batch) -> Batch:
    """Make a batch with a word for each phrase below the top of its tree. FORM is its head word."""
    batch = batch.with_cells_of(batch, XPOS, UPOS, batch.is_blank(XPOS)).composed
    leaves, names = np.arange(len(batch.cells), dtype=np.int32), Strings(phrases.labels)
    nodes = np.full((len(leaves) + len(phrases.rows) + 1, len(_LINKS)), -1, np.int32)
    nodes[leaves, :_PARENT], nodes[len(leaves) : -1, :_PARENT] = leaves[:, None], phrases.rows
    _link(nodes, leaves.copy())
    nothing, own_labels = [(0, 0)], names.spans[phrases.rows[:, _LABEL]] + len(batch.data)
    labels = np.concatenate([batch.cells[:, XPOS], own_labels, nothing])
    heads = np.concatenate([batch.cells[:, FORM], nothing]).take(nodes[:, _HEAD], axis=0)
    inner: Ints = np.arange(len(leaves), len(nodes) - 1 - len(batch.lengths), dtype=np.int32)
    cells = PHRASE_COLUMNS.empty_cells(len(inner))
    for name, column in (PHRASE_COLUMNS | {"word": FORM}).items():
        reached = inner
        for link in (_LINKS.index(part) for part in name.split("_") if part in _LINKS):
            reached = nodes[:, link].take(reached)
        cells[:, column] = (heads if name.endswith("word") else labels).take(reached, axis=0)
    starts = np.unique(np.searchsorted(nodes[inner, _FIRST], batch.starts)).astype(np.int32)
    return Batch(batch.data + names.data, cells, starts, b"", is_composed=True)


@entry
def _link(nodes: IntRows, largest: Ints) -> None:
    """Fill in the links. `largest` has the largest node so far that begins at each word."""
    for phrase in range(len(largest), len(nodes) - 1):
        first = nodes[phrase, _FIRST]
        child = left = nodes[phrase, _LEFT] = largest[first]
        nodes[child, _PARENT], largest[first], head = phrase, phrase, nodes[child, _HEAD]
        while nodes[child, _LAST] < nodes[phrase, _LAST]:
            sister = nodes[child, _AFTER] = largest[nodes[child, _LAST] + 1]
            # Some systems find no heads, so a leaf after the first child or the head takes over.
            head = sister if sister < len(largest) and (child == head or child == left) else head
            nodes[sister, _PARENT], nodes[sister, _BEFORE], child = phrase, child, sister
        nodes[phrase, _RIGHT], nodes[phrase, _HEAD] = child, head
