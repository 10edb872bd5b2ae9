"""A batch: CoNLL-U text, and where the cells of its words lie in it."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from treeshift.batches import characters, columns
from treeshift.batches.columns import EVERY
from treeshift.batches.joining import Strings, as_array, join, join_cells
from treeshift.batches.scanning import COLUMNS, END, IRREGULAR, START, find_breaks, scan
from treeshift.errors import InputError
from treeshift.formats import conll
from treeshift.native import FloatRows, IntPairRows, Ints
from treeshift.native import Mask as Mask
from treeshift.trees import BLANK, Sentence

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(COLUMNS)
COLUMN_NAMES = {"form": FORM, "lemma": LEMMA, "upos": UPOS, "xpos": XPOS, "feats": FEATS}
"""The columns that describe a word by itself, which features can read."""

TREE_COLUMN_NAMES = {"head": HEAD, "deprel": DEPREL, "deps": DEPS}


class WorkingColumns(dict[str, int]):
    """Columns that one stage keeps after CoNLL-U's ten, for its own features. Each has a name."""

    def __init__(self, names: str) -> None:
        super().__init__((name, number) for number, name in enumerate(names.split(), COLUMNS))
        self.numbers = list(self.values())

    def empty_cells(self, rows: int) -> IntPairRows:
        """The cells of a batch with these columns, each of which spans no text."""
        return np.zeros((rows, COLUMNS + len(self.numbers), 2), np.int32)


@dataclass(frozen=True)
class Batch:
    """Sentence `s` has the words `starts[s]:starts[s + 1]`. `tail` is the text after the last.

    A new column is added to the end of `data`, and cells are pointed at it, so that all that is
    not predicted is written out from the bytes that were read.
    """

    data: bytes
    cells: IntPairRows
    starts: Ints
    tail: bytes
    is_composed: bool
    vectors: FloatRows | None = None
    """A row for each word, once an encoder has read them."""

    @classmethod
    def scan(cls, data: bytes) -> Batch | None:
        """None unless the text is flawless CoNLL-U."""
        if data and not data.endswith(b"\n\n"):
            return None
        array = as_array(data)
        breaks = np.empty(len(array) + 1, np.int32)
        breaks = breaks[: find_breaks(array, breaks)]
        room = len(breaks) // COLUMNS + 1
        cells, starts = np.empty((room, COLUMNS, 2), np.int32), np.empty(room + 1, np.int32)
        count = scan(array, breaks, cells, starts)
        if count == IRREGULAR:
            return None
        cells = cells[: starts[count]]
        tail = data[cells[-1, MISC, END] :] if count else b""
        return cls(data, cells, starts[: count + 1], tail, characters.study(data))

    @classmethod
    def of(cls, sentences: Iterable[Sentence]) -> Batch:
        sentences = list(sentences)
        batch = cls.scan(b"".join(map(_as_conllu, sentences)))
        if batch is None:
            odd = next(s for s in sentences if not cls.scan(_as_conllu(s)))
            raise odd.error("this sentence has no words, too many, or a misplaced range line")
        return batch

    @classmethod
    def of_forms(cls, forms: Sequence[str]) -> Batch:
        """One run of bare words, to be measured."""
        strings, cells = Strings(forms), np.zeros((len(forms), COLUMNS, 2), np.int32)
        cells[:, FORM] = strings.spans
        starts = np.array([0, len(forms)], np.int32)
        return cls(strings.data, cells, starts, b"", characters.study(strings.data))

    @classmethod
    def joined(cls, batches: Sequence[Batch]) -> Batch:
        """To learn from. Its text cannot be rendered."""
        sizes = [0, *(len(batch.data) for batch in batches)]
        if sum(sizes) > np.iinfo(np.int32).max:
            raise InputError("the words to learn from are past the limit of 2 GB")
        offsets = np.cumsum(sizes, dtype=np.int32)
        moved = [each.cells + at for each, at in zip(batches, offsets, strict=False)]
        lengths = np.concatenate([[0], *(each.lengths for each in batches)])
        cells, starts = np.concatenate(moved), np.cumsum(lengths, dtype=np.int32)
        data = b"".join(batch.data for batch in batches)
        return cls(data, cells, starts, b"", all(batch.is_composed for batch in batches))

    @property
    def lengths(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @property
    def positions(self) -> Ints:
        """The number of each word in its sentence, from 1."""
        first = self.starts[:-1].repeat(self.lengths)
        return np.arange(1, len(self.cells) + 1, dtype=np.int32) - first

    @property
    def composed(self) -> Batch:
        """The same words in NFC, so that an accent counts the same however it was typed."""
        return self if self.is_composed else self._composed

    @cached_property
    def _composed(self) -> Batch:
        batch = self
        for column in COLUMN_NAMES.values():
            batch = batch.with_lines(column, characters.composed(self.column_text(column)))
        return replace(batch, is_composed=True)

    def column_text(self, column: int, words: Mask = EVERY) -> str:
        """A column's values, each with a line end."""
        lines = np.empty(columns.size_of_lines(self.cells, column, words), np.uint8)
        columns.write_lines(as_array(self.data), self.cells, column, words, lines)
        return str(lines.data, "utf-8")

    def strings(self, column: int, words: Mask = EVERY) -> list[str]:
        return self.column_text(column, words).split("\n")[:-1]

    def rows(self, *wanted: int, words: Mask = EVERY) -> Iterator[tuple[str, ...]]:
        return zip(*(self.strings(column, words) for column in wanted), strict=True)

    def sentence_forms(self) -> list[list[str]]:
        forms = self.composed.strings(FORM)
        return [forms[start:end] for start, end in itertools.pairwise(self.starts.tolist())]

    def is_blank(self, column: int) -> Mask:
        found = np.empty(len(self.cells), bool)
        columns.find_blank(as_array(self.data), self.cells, column, found)
        return found

    def heads(self) -> Ints:
        """The number in each word's HEAD, or else `NO_HEAD` or `BAD_HEAD`."""
        heads = np.empty(len(self.cells), np.int32)
        columns.read_heads(as_array(self.data), self.cells, HEAD, heads)
        return heads

    def parents(self) -> Ints:
        """The place in the batch of each word's head. A root has its own."""
        heads, places = self.heads(), np.arange(len(self.cells), dtype=np.int32)
        return np.where(heads > 0, places + heads - self.positions, places)

    def holds(self, column: int, wanted_bytes: Mask) -> Mask:
        """`wanted_bytes` has a place for each value of a byte."""
        found = np.empty(len(self.cells), bool)
        columns.find_holding(as_array(self.data), self.cells, column, wanted_bytes, found)
        return found

    def with_column(
        self, column: int, values: Strings, chosen: NDArray[np.integer], where: Mask = EVERY
    ) -> Batch:
        """Give each word the `chosen` one of `values`, or only the words that `where` marks."""
        cells = self.cells.copy()
        columns.point_at_spans(cells, column, where, values.spans.take(chosen, 0), len(self.data))
        return self._extended(cells, values.data)

    def with_lines(self, column: int, text: str, where: Mask = EVERY) -> Batch:
        """The inverse of `column_text`."""
        cells, data = self.cells.copy(), text.encode()
        fits = columns.point_at_lines(cells, column, where, as_array(data), len(self.data))
        assert fits
        return self._extended(cells, data)

    def with_cells_of(self, earlier: Batch, column: int, source: int, where: Mask = EVERY) -> Batch:
        """Copy to a column from this batch, or from one that it was made from."""
        cells = self.cells.copy()
        columns.point_at_spans(cells, column, where, earlier.cells[:, source].copy(), 0)
        is_composed = self.is_composed and earlier.is_composed
        return Batch(self.data, cells, self.starts, self.tail, is_composed, self.vectors)

    def _extended(self, cells: IntPairRows, data: bytes) -> Batch:
        is_composed = characters.study(data) and self.is_composed
        return Batch(self.data + data, cells, self.starts, self.tail, is_composed, self.vectors)

    def widened(self, working: WorkingColumns) -> Batch:
        """Add empty working columns. Its text cannot be rendered."""
        cells = working.empty_cells(len(self.cells))
        cells[:, :COLUMNS] = self.cells
        return Batch(self.data, cells, self.starts, self.tail, self.is_composed, self.vectors)

    def without(self, *blanked: int) -> Batch:
        """Blank some columns."""
        cells = self.cells.copy()
        cells[:, blanked] = len(self.data), len(self.data) + 1
        return replace(self, data=self.data + BLANK.encode(), cells=cells)

    def select(self, chosen: Mask) -> Batch:
        """Some of the sentences, to learn from or label. Their text cannot be rendered."""
        return self.select_words(np.repeat(chosen, self.lengths))

    def select_words(self, words: Mask) -> Batch:
        """A sentence that is left with no words is dropped."""
        before = np.zeros(len(words) + 1, np.int32)
        before[1:] = words.cumsum()
        starts, is_kept = before[self.starts], np.ones(len(self.starts), bool)
        is_kept[1:] = starts[1:] > starts[:-1]
        vectors = None if self.vectors is None else self.vectors[words]
        cells = self.cells.compress(words, axis=0)
        return Batch(self.data, cells, starts[is_kept], self.tail, self.is_composed, vectors)

    def take(self, sentences: NDArray[np.integer]) -> Batch:
        """Like `select`, but by number, and in time that follows the sentences taken."""
        starts = np.zeros(len(sentences) + 1, np.int32)
        starts[1:] = np.cumsum(self.starts[sentences + 1] - self.starts[sentences])
        return Batch(self.data, self.cells[self.words_of(sentences)], starts, b"", self.is_composed)

    def words_of(self, sentences: NDArray[np.integer]) -> NDArray[np.integer]:
        """The places of the words of some sentences."""
        ends = self.starts[sentences + 1]
        lengths = ends - self.starts[sentences]
        return np.arange(lengths.sum()) + (ends - lengths.cumsum()).repeat(lengths)

    def runs(self, words: int) -> Ints:
        """Cut the sentences into runs of about so many words, and give the bounds of those."""
        run_of = self.starts // words
        is_bound = np.ones(len(run_of), bool)
        is_bound[1:-1] = run_of[1:-1] != run_of[:-2]
        return is_bound.nonzero()[0].astype(np.int32)

    def parts(self, sentences: int) -> Iterator[Batch]:
        """So many sentences at a time, each part `compact`."""
        for first in range(0, len(self.lengths), sentences):
            starts = self.starts[first : first + sentences + 1]
            cells = self.cells[starts[0] : starts[-1]]
            yield replace(self, cells=cells, starts=starts - starts[0], vectors=None).compact()

    def compact(self) -> Batch:
        """With no bytes but those of its cells. Its text cannot be rendered."""
        sizes = self.cells[..., END] - self.cells[..., START]
        ends = np.cumsum(sizes, dtype=np.int32).reshape(sizes.shape)
        cells, data = np.stack([ends - sizes, ends], axis=-1), join(self.data, self.cells) + b"\n"
        return Batch(data, cells, self.starts, b"", self.is_composed)

    def render(self) -> bytes:
        return join_cells(self.data, self.cells) + self.tail


def _as_conllu(sentence: Sentence) -> bytes:
    try:
        return conll.render_conllu(sentence).encode()
    except UnicodeEncodeError as error:
        raise sentence.error(f"{error.object[error.start]!a} is not a character") from None
