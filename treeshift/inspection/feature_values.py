"""The values of features in words. Models keep only numbers, so these come from the sentence."""

import functools
import itertools
from collections.abc import Iterable

import numpy as np

from treeshift.batches import characters
from treeshift.batches.batch import COLUMN_NAMES, Batch
from treeshift.features.attributes import LONGEST_SHAPE, TAG, Attribute, View
from treeshift.features.feature_set import FeatureSet
from treeshift.features.language import STATE, Node
from treeshift.features.lexicon import COUNTED, UNKNOWN
from treeshift.features.program import FIRST_SLOT, assign_slots, extract
from treeshift.inspection.walk import Walk
from treeshift.native import Longs, entry
from treeshift.native.kernels import source_of
from treeshift.transitions.arena import WORD
from treeshift.transitions.dependency import LEFT_LABELS, RIGHT_LABELS, SET_BITS, DependencySystem
from treeshift.trees import BLANK, Word

_NAMES = {column: name for name, column in COLUMN_NAMES.items()} | {TAG: "tag"}
_SHAPES = {characters.UPPER: "X", characters.LOWER: "x", characters.CASELESS: "c"}
_SHAPES |= {characters.DIGIT: "9", characters.SPACE: "_", characters.JOINER: "~"}
_MISSING = "-"
_extract = entry(source_of(extract))


class FeatureReader:
    """Question 0 chooses a move, and any other its label."""

    def __init__(self, features: FeatureSet, walk: Walk, seen: Batch) -> None:
        self._walk, self._words = walk, features.lexicon.encode(seen)
        self._program = features.program(2)
        self._templates = [features.for_moves, features.for_labels]
        self._slots = list(map(assign_slots, self._templates))
        self._read = functools.lru_cache(2)(self._extract)

    def keys(self, state: int, question: int) -> Longs:
        return self._read(state, min(question, 1))[0]

    def describe(self, state: int, question: int, chosen: Iterable[int]) -> list[tuple[str, str]]:
        """The text and the value of the templates with these numbers."""
        question = min(question, 1)
        templates, slots = self._templates[question], self._slots[question]
        describe = functools.partial(self._describe, state, slots, self._read(state, question)[1])
        return [(templates[n].text, " + ".join(map(describe, templates[n].atoms))) for n in chosen]

    def _extract(self, state: int, question: int) -> tuple[Longs, Longs]:
        keys = np.zeros(len(self._templates[question]), np.int64)
        values = np.zeros(FIRST_SLOT + len(self._program.rows), np.int64)
        _extract(self._program, question, self._walk.arena, state, self._words, values, keys)
        return keys, values

    def _describe(self, state: int, slots: dict[Node, int], values: Longs, node: Node) -> str:
        if node.operation == "either":
            first, second = node.operands
            return self._describe(state, slots, values, first if values[slots[first]] else second)
        value, walk = int(values[slots[node]]), self._walk
        labels, words = walk.labels, walk.sentence.words
        if node.operation == "field" and node.is_label and 0 <= value < len(labels):
            return labels[value].replace("\t", "^") or _MISSING
        is_set = node.detail in (LEFT_LABELS, RIGHT_LABELS) and node.operands != (STATE,)
        if node.operation == "field" and is_set and isinstance(walk.system, DependencySystem):
            word = walk.arena[values[slots[node.operands[0]]], WORD]
            # Labels can share a bit, so the arcs say which of them it stands for.
            members = {
                labels[label].replace("\t", "^")
                for _, _, label, head, dependent, _ in walk.steps_to(state)
                if head == word and (dependent < head) == (node.detail == LEFT_LABELS)
                if value >> label % SET_BITS & 1
            }
            return "{" + ", ".join(sorted(members)) + "}"
        if not isinstance(node.detail, tuple):
            return str(value)
        position = values[slots[node.operands[0]]]
        if not 0 < position <= len(words):
            return _MISSING
        text = "/".join(_attribute(words[position - 1], each, value) for each in node.detail)
        is_counted = node.detail[0].view in COUNTED
        return f"{text} (unknown)" if value == UNKNOWN and not is_counted else text


def _attribute(word: Word, attribute: Attribute, value: int) -> str:
    text: str = getattr(word, _NAMES[attribute.column])
    text = text[: attribute.cut] if attribute.cut > 0 else text[attribute.cut :]
    match attribute.view:
        case View.EXACT | View.VECTOR:
            return text
        case View.LOWER:
            return text.lower()
        case View.SHAPE | View.CLASSES:
            return _shape(text, "." if attribute.view == View.CLASSES else None)
        case View.LENGTH:
            return str(len(text))
        case View.FEATURE:
            pairs = (feature.partition("=") for feature in text.split("|"))
            return next((found for name, _, found in pairs if name == attribute.argument), BLANK)
        case View.HAS:
            return "no" if set(text).isdisjoint(attribute.argument) else "yes"
        case View.COUNT | View.ODD:
            return str(value)
    return f"as for {text!r}"


def _shape(text: str, other: str | None) -> str:
    """`Xx` for `Owls`, and `9.9` for `3.14`. `other`, if given, stands for all punctuation."""
    table = characters.CHARACTERS
    symbols = (_SHAPES.get(characters.class_of(table, ord(c)), other or c) for c in text)
    return "".join(symbol for symbol, _ in itertools.groupby(symbols))[:LONGEST_SHAPE]
