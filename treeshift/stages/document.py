"""One block of input on its way through the stages of a model."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from treeshift.batches.batch import COLUMN_NAMES, DEPREL, FORM, HEAD, LEMMA, Batch, Mask
from treeshift.batches.objects import sentences_of
from treeshift.batches.phrases import Phrases
from treeshift.errors import BROKEN, ExtensionError
from treeshift.formats.blocks import UNTOKENISED, Block, place_in_source
from treeshift.formats.brackets import note_tree
from treeshift.formats.conll import in_documents
from treeshift.native import Ints
from treeshift.trees import Sentence

if TYPE_CHECKING:
    from treeshift.stages.tokenizer.layout import Split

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
    offsets: bool = False
    enhanced: bool = False
    function_tags: bool = False

    def wants(self, option: str) -> bool:
        """Whether to run a stage that has this `option`."""
        return not option or getattr(self, option)

    @property
    def keeps_arcs(self) -> bool:
        """Whether the arcs of the input are read at all."""
        return self.keep_arcs or self.until is not None


class Document:
    """Some sentences, and all that the stages have found out about them so far.

    A stage of your own reads `sentences()`, changes them, and hands them to `update`. The built-in
    ones work on arrays, which is faster: `batch` has the ten columns of CoNLL-U, and `phrases` the
    phrase-structure trees. All output is made from these two.
    """

    def __init__(
        self, options: ParseOptions, predicted: Collection[int] = (), block: Block | None = None
    ) -> None:
        self.options = options
        self.predicted = predicted
        """The columns that the stages fill in."""
        self.block = block
        """Absent where the caller gave sentences."""
        self.split: Split | None = None
        """Present where the tokenizer found the sentences."""
        self.phrases: Phrases | None = None
        self.scores: list[float | None] = []
        self.ranks: list[int] = []
        """With `best`, a sentence stands once for each of its trees, and these count from 1."""
        self.failed_parses = 0
        self.is_own_lemma: Mask | None = None

    def set_words(self, batch: Batch, origins: Sequence[Sentence] | None = None) -> None:
        """Begin with these words. `origins` say where they stood, unless the block does."""
        self.given = batch
        if self.options.retag:
            self.given = batch.without(*set(self.predicted) & set(COLUMN_NAMES.values()))
        self.batch = self.given
        if not (self.options.keeps_arcs or self.split):
            self.batch = self.given.without(HEAD, DEPREL)
        self._typed, self._origins = self.batch, origins
        self._are_brackets = [each._main_tree is not None for each in origins or ()]

    def open_documents(self) -> None:
        """Put `# newdoc id` before the first sentence of each document that begins in the block."""
        if not (block := self.block) or not len(self.given.cells):
            return
        names = {0: block.doc_id} if block.begins_document else {}
        if block.joints and self.split:
            starts = self.split.offsets(block.offset)[self.given.starts[:-1], 0].tolist()
            names |= block.joints.openings(starts, block.offset)
        if names:
            sentences = self.given.render().split(b"\n\n")
            for index, name in names.items():
                sentences[index] = f"# newdoc id = {name}\n".encode() + sentences[index]
            self.set_words(Batch.scan(b"\n\n".join(sentences)) or self.given, self._origins)

    def words_alone(self, predicted: Collection[int]) -> Document:
        """Make a new document of the words as they were given, for another model."""
        other = Document(replace(self.options, best=None, keep_arcs=False), predicted, self.block)
        other.split = self.split
        other.set_words(self.given, self._origins)
        return other

    @property
    def source(self) -> str | None:
        return self.block.source if self.block else None

    @property
    def text(self) -> Block | None:
        """The block, if it is running text."""
        return self.block if self.block and self.block.format in UNTOKENISED else None

    def as_typed(self) -> Batch:
        """The annotated words, each spelt as it was in the input."""
        if self.batch is self._typed:
            return self.batch
        batch = self.batch.with_cells_of(self._typed, FORM, FORM)
        if self.is_own_lemma is None:
            return batch
        return batch.with_cells_of(self._typed, LEMMA, FORM, self.is_own_lemma)

    def sentences(self) -> list[Sentence]:
        """Make new objects of the sentences as they now stand."""
        sentences = sentences_of(self.as_typed(), self._offsets())
        sentences = list(in_documents(sentences, self.block.doc_id if self.block else None))
        self._place(sentences)
        for sentence, score in zip(sentences, self.scores, strict=False):
            sentence.score = score
        if self.phrases:
            self.phrases.give_to(sentences)
        if self.phrases and self.options.both:
            for sentence in sentences:
                note_tree(sentence)
        return sentences

    def update(self, sentences: Iterable[Sentence]) -> None:
        """Take back the `sentences()` with what a stage has changed in them."""
        sentences = list(sentences)
        if list(map(len, sentences)) != self.batch.lengths.tolist():
            raise ExtensionError(f"{BROKEN}a stage neither adds nor removes words or sentences")
        self._take(sentences, np.arange(len(self.batch.cells), dtype=np.int32))

    def update_ranked(self, alternatives: Sequence[Sequence[Sentence]]) -> None:
        """Put in each sentence's place one or more copies of it, best first."""
        spans = itertools.pairwise(self.batch.starts.tolist())
        pairs = zip(alternatives, spans, strict=True)
        words = [word for copies, span in pairs for _ in copies for word in range(*span)]
        self.ranks = [rank for copies in alternatives for rank in range(1, len(copies) + 1)]
        self._take(list(itertools.chain.from_iterable(alternatives)), np.array(words, np.int32))

    def _take(self, sentences: list[Sentence], words: Ints) -> None:
        """`words` has the place that each word had in the batch."""
        respelt, vectors = self.batch.strings(FORM), self.batch.vectors
        self._typed, self._origins, self.is_own_lemma = Batch.of(sentences), sentences, None
        self._are_brackets = []
        batch = self._typed.with_lines(FORM, "".join(f"{respelt[at]}\n" for at in words.tolist()))
        self.batch = replace(batch, vectors=None if vectors is None else vectors[words])
        self.scores = [sentence.score for sentence in sentences]
        has_trees = any(sentence.tree for sentence in sentences)
        self.phrases = Phrases.of(sentences) if has_trees else None

    def _offsets(self) -> Iterable[tuple[int, int] | None]:
        if self._origins is not None:
            return (word.offsets for sentence in self._origins for word in sentence.words)
        if self.split and self.block:
            return zip(*self.split.offsets(self.block.offset).T.tolist(), strict=True)
        return itertools.repeat(None)

    def _place(self, sentences: list[Sentence]) -> None:
        """Tell each sentence its file, line and document."""
        if self._origins is not None:
            rows = itertools.zip_longest(sentences, self._origins, self._are_brackets)
            for sentence, origin, is_brackets in rows:
                sentence.source, sentence.line = origin.source, origin.line
                sentence.one_line = origin.one_line or bool(is_brackets)
                sentence.doc_id = origin.doc_id or sentence.doc_id
        elif self.block and self.split:
            place_in_source(sentences, self.block)
        elif self.block:
            line = self.block.line
            for sentence in sentences:
                sentence.source, sentence.line = self.block.source, line
                line += len(sentence) + len(sentence.other_lines) + 1
