"""The tokenizer: a labeller joins atoms into words and tokens, and then sentences are found."""

import functools
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeshift import limits
from treeshift.batches.batch import Mask
from treeshift.batches.scanning import END, START
from treeshift.errors import InputError
from treeshift.formats.blocks import Block
from treeshift.learning.trainer import PredictorSpec
from treeshift.native import IntRows
from treeshift.progress import log
from treeshift.stages.contract import ModelSpec, Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.labeller import Labeller
from treeshift.stages.tokenizer.columns import JOINT_COLUMNS, TOKEN_COLUMNS
from treeshift.stages.tokenizer.expansions import Expansions
from treeshift.stages.tokenizer.gold_text import token_tags, tokens_of
from treeshift.stages.tokenizer.layout import Split, lay_out
from treeshift.stages.tokenizer.sentences import SentenceSplitter, token_batch
from treeshift.stages.tokenizer.unwrapping import Unwrapped
from treeshift.stages.tokenizer.usage import knowing
from treeshift.stages.tokenizer.words import WordFinder
from treeshift.stored import Arrays, nested, within


@dataclass(frozen=True)
class Tokenizer(Stage):
    name = "splitter"
    provides = ("words",)
    tables = ("language", "tokens", "sentences")

    words: WordFinder
    sentences: SentenceSplitter
    expansions: Expansions

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        """One for words, one for sentences, and one for tokens that hold several words."""
        return [
            model.labeller("tokenizer", "tokens", working_columns=JOINT_COLUMNS),
            model.labeller("sentence splitter", "sentences", working_columns=TOKEN_COLUMNS),
            model.labeller("tokenizer", "tokens", "expansions"),
        ]

    @classmethod
    def learn(cls, training: Training) -> Self:
        for_words, for_sentences, for_expansions = cls.specs(training.spec)
        treebank, spelling, language = training.sentences(), training.spelling, training.language
        log.info("training the tokenizer")
        plain = functools.cache(lambda token: token.respelt(spelling.plain_word))
        sentences = [list(map(plain, tokens)) for tokens in tokens_of(treebank)]
        forms = (token.form for tokens in sentences for token in tokens)
        usage = knowing(language.counts.usage(), forms)
        words = WordFinder.learn(for_words, sentences, spelling, language.abbreviations, usage)
        others = words.paragraphs(language.split_text)
        splitter = SentenceSplitter.learn(for_sentences, treebank, sentences, others, usage)
        expansions = Expansions.learn(for_expansions, sentences, token_tags(treebank, sentences))
        return cls(words, splitter, expansions)

    def annotate(self, document: Document) -> None:
        if document.text:
            document.split = self.split(document.text)
            document.set_words(lay_out(document.split))

    def split(self, block: Block) -> Split:
        is_lines = block.format == "lines"
        text = Unwrapped(block.data, self.words.usage, joins_lines=not is_lines)
        found = self.words.find(text.data)
        spans, new_paragraph = text.in_source(found.typed_spans), found.line_ends >= 2
        new_paragraph[:1] = block.begins_paragraph
        if is_lines:
            begins = found.line_ends > 0
            if text.data is not block.data:
                _follow_blank_lines(block.data, spans, begins, new_paragraph)
        else:  # The layout that counts is that of the source.
            begins = self.sentences.beginnings(found._replace(typed=block.data, typed_spans=spans))
        begins[:1] = True
        places = found.typed_spans, new_paragraph, begins, found.first_words, found.typed_words
        split = Split(text, *places, {}, is_sentence_a_line=is_lines)
        if self.expansions.words or self.expansions.endings:
            tokens = token_batch(found.data, found.spans, found.line_ends >= 2)
            split = self.expansions.applied(split, tokens, self.words.given)
        _check_lengths(split, block)
        return split

    def record(self) -> dict[str, Any]:
        sentences = {
            "sentences": self.sentences.labeller.record(),
            "styled": self.sentences.is_styled,
            "skips_small_words": self.sentences.skips_small_words,
        }
        return self.words.record() | sentences | self.expansions.record()

    def arrays(self) -> Arrays:
        sentences = nested("sentences", self.sentences.labeller.arrays())
        expansions = nested("expansions", self.expansions.arrays())
        return {**self.words.arrays(), **sentences, **expansions}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        words = WordFinder.restore(record, arrays)
        labeller = Labeller.restore(record["sentences"], within("sentences", arrays), TOKEN_COLUMNS)
        is_styled, skips = bool(record.get("styled")), bool(record.get("skips_small_words"))
        sentences = SentenceSplitter(labeller, words.usage, is_styled, skips)
        return cls(words, sentences, Expansions.restore(record, within("expansions", arrays)))


def _follow_blank_lines(data: bytes, spans: IntRows, begins: Mask, new_paragraph: Mask) -> None:
    """Begin paragraphs as blocks of lines do, for which a line with a stray mark is not blank."""
    for token in begins.nonzero()[0].tolist():
        gap = data[spans[token - 1, END] if token else 0 : spans[token, START]]
        new_paragraph[token] &= not gap.split(b"\n")[-2].strip(b" \t")


def _check_lengths(split: Split, block: Block) -> None:
    """Only a line that must be one sentence can be too long."""
    if len(split.words) <= limits.SENTENCE_WORDS:
        return
    first = np.flatnonzero(split.begins_sentence)
    lengths = np.diff(split.first_words[first], append=len(split.words))
    for token in first[lengths > limits.SENTENCE_WORDS]:
        start = split.unwrapped.in_source(split.tokens)[token, START]
        line = block.line + block.data.count(b"\n", 0, start)
        problem = f"this line is past the limit of {limits.SENTENCE_WORDS:,} words in a sentence"
        raise InputError(problem, block.source, line)
