"""The phrase-structure trees of a batch, as rows of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treeshift.batches.batch import FORM, UPOS, XPOS, Batch
from treeshift.batches.joining import Strings, join
from treeshift.errors import BROKEN, ExtensionError
from treeshift.formats.brackets import escape
from treeshift.native import IntRows
from treeshift.trees import Constituent, HeadRules, Sentence, Word

NESTED = f"{BROKEN}a system records nested phrases, children first"
_NEEDS_ESCAPE = re.compile(r"[^\S\n]|[()\0]")


@dataclass(frozen=True)
class Phrases:
    """A row has a phrase's label, and the places in the batch of its first, last and head word.

    Children come before their parents, and the last rows are the tops of the trees, in order.
    `head_rules` find a head that lies outside its phrase. Leaves have the `tags` given here, or
    else their words' own.
    """

    rows: IntRows
    labels: Sequence[str]
    head_rules: HeadRules | None = None
    tags: Sequence[str] | None = None
    confidences: Sequence[float | None] | None = None

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> "Phrases":
        """The inverse of `give_to`."""
        words = [word for sentence in sentences for word in sentence.words]
        places = {id(word): place for place, word in enumerate(words)}
        inner, tops, tags, start = [], [], [], 0
        for sentence in sentences:
            nodes = sentence.tree.bottom_up() if sentence.tree else []
            tags += [node.label for node in nodes if node.is_leaf]
            if len(tags) != start + len(sentence) or nodes[-1].is_leaf:
                raise ExtensionError(f"{BROKEN}a stage leaves each word in one leaf of a tree")
            inner += [(node, start) for node in nodes[:-1] if not node.is_leaf]
            tops.append((nodes[-1], start))
            start = len(tags)
        numbers, rows = dict[str, int](), []
        for node, start in inner + tops:
            label, (first, end) = numbers.setdefault(node.label, len(numbers)), node.span
            rows.append((label, start + first, start + end - 1, places.get(id(node.head), -1)))
        confidences = [node.confidence for node, _ in inner + tops]
        return cls(np.array(rows, np.int32).reshape(-1, 4), list(numbers), None, tags, confidences)

    def give_to(self, sentences: Sequence[Sentence]) -> None:
        """Set the tree of each sentence of the batch."""
        words: list[Word] = []
        spans: list[tuple[int, int]] = []
        for sentence in sentences:
            words += sentence.words
            spans += [(index, index + 1) for index in range(len(sentence))]
        tags = self.tags or [word.tag for word in words]
        # The largest subtree so far that begins at each word.
        subtrees = [Constituent(*leaf) for leaf in zip(tags, spans, strict=True)]
        for leaf, word in zip(subtrees, words, strict=True):
            leaf.head = word
        made = [self._join(subtrees, *row) for row in self.rows.tolist()]
        for phrase, confidence in zip(made, self.confidences or (), strict=False):
            phrase.confidence = confidence
        for sentence, top in zip(sentences, made[len(made) - len(sentences) :], strict=True):
            sentence.tree = top

    def _join(
        self, subtrees: list[Constituent], label: int, first: int, last: int, head: int
    ) -> Constituent:
        start = subtrees[first].span[0]
        phrase, place = Constituent(self.labels[label], (start, start + last + 1 - first)), first
        while place <= last:
            child = subtrees[place]
            end = place + child.span[1] - child.span[0]
            if place <= head < end:
                phrase.head_child = len(phrase.children)
            phrase.children.append(child)
            place = end
        if place != last + 1:
            raise ExtensionError(NESTED)
        if phrase.head_child is None:
            phrase.head_child = self.head_rules.head_of(phrase) if self.head_rules else 0
        phrase.head = phrase.children[phrase.head_child].head
        subtrees[first] = phrase
        return phrase

    def render(self, batch: Batch) -> bytes:
        """Write brackets, with no objects made on the way."""
        if self.tags:
            batch = batch.with_lines(XPOS, "\n".join([*self.tags, ""]))
        batch = escaped(escaped(escaped(batch, FORM), UPOS), XPOS)
        names = [f" ({escape(label)}" for label in self.labels]
        marks = Strings([*names, " (", " ", ")", "\n"])
        leaf, space, close, line_end = marks.spans[len(names) :] + len(batch.data)
        tags = np.where(batch.is_blank(XPOS)[:, None], batch.cells[:, UPOS], batch.cells[:, XPOS])
        label, first, last, _ = self.rows.T
        # Each run of text gets the word that it belongs to, and its turn among that word's.
        words = np.arange(len(batch.cells))
        runs = [
            (first[::-1], marks.spans[label[::-1]] + len(batch.data)),
            (words, leaf),
            (words, tags),
            (words, space),
            (words, batch.cells[:, FORM]),
            (words, close),
            (last, close),
            (batch.starts[1:] - 1, line_end),
        ]
        order = np.argsort(np.concatenate([word for word, _ in runs]), kind="stable")
        spans = np.concatenate([np.broadcast_to(span, (len(word), 2)) for word, span in runs])
        text = join(batch.data + marks.data, spans.take(order, axis=0))
        return text[1:].replace(b"\n ", b"\n").replace(b"\\)", b"\\ )")


def escaped(batch: Batch, column: int) -> Batch:
    """Rewrite one column as brackets can hold it."""
    text = batch.column_text(column)
    if not _NEEDS_ESCAPE.search(text):
        return batch
    return batch.with_lines(column, _NEEDS_ESCAPE.sub(lambda found: escape(found[0]), text))
