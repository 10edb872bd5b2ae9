"""One block of input on its way through the stages of a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from treeshift.batches.batch import COLUMN_NAMES, FORM, LEMMA, Batch, Mask
from treeshift.batches.objects import unparsed_sentences
from treeshift.formats import conll
from treeshift.formats.blocks import UNTOKENISED, Block
from treeshift.trees.sentence import Sentence

if TYPE_CHECKING:
    from treeshift.stages.tokenizer.layout import Split
    from treeshift.stages.tree_parser import Parses

Until = Literal["words", "tags"]


@dataclass(frozen=True)
class ParseOptions:
    """`Parser.parse` explains each."""

    retag: bool = False
    beam: int | None = None
    best: int | None = None
    confidence: bool = False
    keep_arcs: bool = False
    skip_bad: bool = False
    both: bool = False
    until: Until | None = None


@dataclass
class Document:
    """`given` has the words as they came, and `batch` as the stages have left them so far.

    `predicted` lists the columns that the model fills in. `block` is absent where the caller
    gave sentences, and `split` is present where the tokenizer found them.
    """

    options: ParseOptions
    predicted: Sequence[int]
    block: Block | None
    split: Split | None = None
    parses: list[Parses] = field(default_factory=list)
    is_own_lemma: Mask | None = None

    def set_words(self, batch: Batch, sentences: list[Sentence] | None = None) -> None:
        self.given = batch.without(*self.predicted) if self.options.retag else batch
        self.batch, self._sentences = self.given, sentences

    @property
    def source(self) -> str | None:
        return self.block.source if self.block else None

    @property
    def text(self) -> Block | None:
        """The block, if it is running text."""
        return self.block if self.block and self.block.format in UNTOKENISED else None

    def as_typed(self) -> Batch:
        """The annotated words, each spelt as it was in the input."""
        if self.batch is self.given:
            return self.batch
        batch = self.batch.with_cells_of(self.given, FORM, FORM)
        if self.is_own_lemma is None:
            return batch
        return batch.with_cells_of(self.given, LEMMA, FORM, self.is_own_lemma)

    def sentences(self) -> list[Sentence]:
        """The input as objects. These are slow to make, so they are made only if needed."""
        if self._sentences is None:
            self._sentences = self._objects_of(self.given)
        return self._sentences

    def tagged_sentences(self) -> list[Sentence]:
        """New objects with all that was predicted for their words, but no trees."""
        batch, keeps_arcs = self.as_typed(), self.options.until is not None
        if self._sentences is None:  # Making them once is faster than making and copying.
            return self._objects_of(batch)
        sentences = [sentence.unparsed() for sentence in self._sentences]
        words = [word for sentence in sentences for word in sentence.words]
        for name, column in COLUMN_NAMES.items():
            if column in self.predicted:
                for word, value in zip(words, batch.strings(column), strict=True):
                    setattr(word, name, value)
        given = (word for sentence in self._sentences for word in sentence.words)
        for word, old in zip(words, given, strict=True) if keeps_arcs else ():
            word.head, word.deprel = old.head, old.deprel
        return sentences

    def _objects_of(self, batch: Batch) -> list[Sentence]:
        assert self.block is not None
        block, offsets = self.block, self.split.offsets(self.block.offset) if self.split else None
        if self.options.until is not None and not self.split:  # The arcs of the input are kept.
            return list(conll.read(batch.render().decode(), block.source, block.line, True, None))
        return unparsed_sentences(batch, block.source, None if self.split else block.line, offsets)
