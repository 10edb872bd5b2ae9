"""The values of word attributes that training saw. Any other value is `UNKNOWN`."""

import collections
import functools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from treeshift.batches.batch import FORM, LEMMA, UPOS, XPOS, Batch
from treeshift.batches.joining import as_array
from treeshift.batches.repeats import STRIDE, find_repeats
from treeshift.features.attributes import TAG, Attribute, Text, View, coded, measure, measure_word
from treeshift.native import IntRows, Ints, Longs, entry, inline_kernel
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.stored import Arrays, require, stored_array

Joined = tuple[Attribute, ...]
"""Attributes whose values count together as one."""

# The first columns of the encoded words. Attributes follow. A settled word gets the first choice
# of every question, and no classifier is asked.
POSITION, PREVIOUS, NEXT, IS_SETTLED, FIRST_ATTRIBUTE = range(5)

UNKNOWN = 1

COUNTED = (View.COUNT, View.ODD, View.VECTOR)
"""Views whose values are numbers already, and depend on a word's place."""

_MIXER = np.uint64(0x9E3779B97F4A7C15).astype(np.int64)
_RARE_TAG_SHARE = 0.02
_LEAST_SILVER_COUNT = 5


class _Plan(NamedTuple):
    """Attributes as a kernel reads them. The `a`th has `parts[bounds[a]:bounds[a + 1]]`.

    A part is a column, a view, a cut, and the start and end of its argument in `arguments`.
    Attributes that read the same columns make a group. It is a row of `groups`, with their start
    and end in `indices`, and the start and end of those columns in `arguments`.
    """

    indices: Ints
    bounds: Ints
    parts: IntRows
    groups: IntRows
    arguments: Ints

    @classmethod
    def of(cls, attributes: Sequence[Joined], wanted: Iterable[int]) -> "_Plan":
        alike = collections.defaultdict(list)
        for index in wanted:
            alike[frozenset(attribute.column for attribute in attributes[index])].append(index)
        indices, parts, groups, arguments = list[int](), [], [], list[int]()
        for columns, some in alike.items():
            groups.append([len(indices), len(indices) + len(some), *_added(arguments, columns)])
            indices += some
        for *part, codes in (coded(each) for index in indices for each in attributes[index]):
            parts.append([*part, *_added(arguments, codes.tolist())])
        bounds = np.cumsum([0, *(len(attributes[index]) for index in indices)], dtype=np.int32)
        return cls(
            np.array(indices, np.int32),
            bounds,
            np.array(parts, np.int32).reshape(-1, 5),
            np.array(groups, np.int32).reshape(-1, 4),
            np.array(arguments, np.int32),
        )


def _added(numbers: list[int], more: Collection[int]) -> tuple[int, int]:
    numbers += more
    return len(numbers) - len(more), len(numbers)


class Lexicon:
    """Encodes a batch as a row of numbers for each word, with a row of zeros before a sentence.

    Word 0 of a sentence is that row: it stands for a missing word, as item 0 does in the arena.
    """

    def __init__(self, attributes: Sequence[Joined], arrays: Arrays) -> None:
        self.arrays = arrays
        self.tag_column = int(stored_array(arrays, "tag_column", np.int64, 1)[0])
        require(self.tag_column in (UPOS, XPOS), "the tags are in no column")
        self.attributes = [_resolved(joined, self.tag_column) for joined in attributes]
        keys = [stored_array(arrays, f"keys{n}", np.int64, None) for n in range(len(attributes))]
        sizes = list(map(len, keys))
        numbers = [stored_array(arrays, f"numbers{n}", np.int32, k) for n, k in enumerate(sizes)]
        owners = np.repeat(np.arange(len(keys), dtype=np.int32), sizes)
        every = np.concatenate([np.zeros(0, np.int32), *numbers])
        require(every.min(initial=0) >= 0, "its lexicon is not valid")
        self._slots = dictionary(owners, np.concatenate([np.zeros(0, np.int64), *keys]), every)
        self._counted = self._having(lambda attribute: attribute.view in COUNTED)
        self._plan = _Plan.of(self.attributes, sorted({*range(len(keys))} - {*self._counted}))

    @classmethod
    def learn(
        cls, attributes: Sequence[Joined], batch: Batch, tag_column: int, silver_words: int = 0
    ) -> "Lexicon":
        """Number the values in a batch, but no rare one that only its last `silver_words` have."""
        batch = batch.composed
        arrays = {"tag_column": np.array([tag_column], np.int64)}
        for index, joined in enumerate(attributes):
            joined = _resolved(joined, tag_column)
            values = _joined(measure(batch, attribute) for attribute in joined)
            keys, words, counts = np.unique(values, return_inverse=True, return_counts=True)
            is_kept = counts >= _LEAST_SILVER_COUNT
            is_kept[words[: len(words) - silver_words]] = True
            numbers = np.cumsum(is_kept) - 1
            if joined[0].view == View.USUAL_TAGS:
                tags, is_tagged = measure(batch, Attribute(tag_column)), ~batch.is_blank(tag_column)
                numbers = _tag_sets(words[is_tagged], tags[is_tagged], len(keys))
            is_kept &= (numbers >= 0) & (joined[0].view != View.VECTOR)
            arrays[f"keys{index}"] = keys[is_kept]
            arrays[f"numbers{index}"] = (numbers[is_kept] + UNKNOWN + 1).astype(np.int32)
        return cls(attributes, arrays)

    def extended(self, batch: Batch) -> "Lexicon":
        """A copy with the values of more words. The old ones keep their numbers."""
        arrays = dict(self.arrays)
        for index, joined in enumerate(self.attributes):
            if joined[0].view not in (View.USUAL_TAGS, View.VECTOR):
                keys, numbers = arrays[f"keys{index}"], arrays[f"numbers{index}"]
                new = np.setdiff1d(_joined(measure(batch.composed, each) for each in joined), keys)
                added = np.arange(len(new), dtype=np.int32) + numbers.max(initial=UNKNOWN) + 1
                arrays[f"keys{index}"] = np.append(keys, new)
                arrays[f"numbers{index}"] = np.append(numbers, added)
        return Lexicon(self.attributes, arrays)

    def encode(self, batch: Batch) -> IntRows:
        batch = batch.composed
        count, width = len(batch.cells), FIRST_ATTRIBUTE + len(self.attributes)
        words = np.zeros((count + len(batch.starts) - 1, width), np.int32)
        text = Text(as_array(batch.data + bytes(STRIDE)), batch.cells)
        room, values = np.empty((5, count), np.int32), np.empty(count, np.int64)
        _encode(text, batch.starts, self._plan, self._slots, room, values, words)
        for index in self._counted:  # A count depends on the words before, so no two are alike.
            values = _joined(measure(batch, attribute) for attribute in self.attributes[index])
            if len(self.attributes[index]) > 1:
                _look_up_values(self._slots, index, values)
            words[word_rows(batch), FIRST_ATTRIBUTE + index] = values
        return words

    def columns_read(self) -> set[int]:
        return {attribute.column for joined in self.attributes for attribute in joined}

    def lexical_columns(self) -> list[int]:
        """The columns of the encoded words that would be unknown for a new word."""
        return [FIRST_ATTRIBUTE + index for index in self._having(_names_word)]

    def _having(self, test: Callable[[Attribute], bool]) -> list[int]:
        return [index for index, joined in enumerate(self.attributes) if any(map(test, joined))]


def word_rows(batch: Batch) -> Ints:
    """The row that each word of a batch has once it is encoded."""
    sentences = np.arange(1, len(batch.starts), dtype=np.int32)
    return np.arange(len(batch.cells), dtype=np.int32) + np.repeat(sentences, batch.lengths)


def _names_word(attribute: Attribute) -> bool:
    whole = attribute.view in (View.EXACT, View.LOWER, View.USUAL_TAGS) and not attribute.cut
    return whole and attribute.column in (FORM, LEMMA)


def _resolved(joined: Joined, tag_column: int) -> Joined:
    return tuple(a._replace(column=tag_column) if a.column == TAG else a for a in joined)


def _joined(values: Iterable[Longs]) -> Longs:
    return functools.reduce(lambda a, b: a * _MIXER + b, values)


def _tag_sets(words: Longs, tags: Longs, count: int) -> Longs:
    """For each word, the number of the set of tags that it takes; -1 if it was seen just once."""
    frequency = np.bincount(words, minlength=count)
    names, tags = np.unique(tags, return_inverse=True)
    pairs, counts = np.unique(words * len(names) + tags, return_counts=True)
    word, tag = np.divmod(pairs, max(len(names), 1))
    is_usual = counts >= _RARE_TAG_SHARE * frequency[word]
    sets = np.zeros(len(frequency), np.int64)
    np.add.at(sets, word[is_usual], names[tag[is_usual]])
    return np.where(frequency > 1, np.unique(sets, return_inverse=True)[1], -1)


@inline_kernel
def _number_of(slots: Longs, attribute: int, value: Any) -> int:
    number = look_up(slots, attribute, value)
    return UNKNOWN if number == ABSENT else number


@entry
def _look_up_values(slots: Longs, attribute: int, values: Longs) -> None:
    for index in range(len(values)):
        values[index] = _number_of(slots, attribute, values[index])


@inline_kernel
def _number_words(starts: Ints, rows: Ints, words: IntRows) -> None:
    for sentence in range(len(starts) - 1):
        length = starts[sentence + 1] - starts[sentence]
        for position in range(1, length + 1):
            row = rows[starts[sentence] + position - 1] = starts[sentence] + sentence + position
            words[row, POSITION] = position
            words[row, PREVIOUS] = position - 1
            words[row, NEXT] = position + 1 if position < length else 0


@inline_kernel
def _measure(text: Text, plan: _Plan, attribute: int, chosen: Ints, values: Longs) -> None:
    for index in range(len(chosen)):
        values[index] = 0
    for row in range(plan.bounds[attribute], plan.bounds[attribute + 1]):
        column, view, cut, start, end = plan.parts[row]
        argument = plan.arguments[start:end]
        for index in range(len(chosen)):
            own = measure_word(text, chosen[index], column, view, cut, argument)
            values[index] = values[index] * _MIXER + own


@entry
def _encode(
    text: Text, starts: Ints, plan: _Plan, slots: Longs, room: IntRows, values: Longs, out: IntRows
) -> None:
    """Encode words. Values are looked up in a loop of their own, so that reads can overlap."""
    rows, seen, firsts, alike, numbers = room[0], room[1], room[2], room[3], room[4]
    _number_words(starts, rows, out)
    for group in range(len(plan.groups)):
        first, end, columns_start, columns_end = plan.groups[group]
        columns = plan.arguments[columns_start:columns_end]
        count = find_repeats(text.data, text.cells, columns, values, seen, firsts, alike)
        for attribute in range(first, end):
            _measure(text, plan, attribute, firsts[:count], values)
            for index in range(count):
                numbers[index] = _number_of(slots, plan.indices[attribute], values[index])
            column = np.uint64(FIRST_ATTRIBUTE + plan.indices[attribute])
            for word in range(len(rows)):
                out[np.uint64(rows[word]), column] = numbers[np.uint64(alike[word])]
