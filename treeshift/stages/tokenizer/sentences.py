"""Ending sentences. A labeller decides, unless the layout or an abbreviation settles it."""

from __future__ import annotations

import itertools
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeshift.batches.batch import FORM, XPOS, Batch, Mask
from treeshift.batches.joining import Strings, as_array
from treeshift.batches.scanning import END, START
from treeshift.learning.trainer import PredictorSpec
from treeshift.native.types import IntRows, Ints
from treeshift.stages.labeller import Labeller
from treeshift.stages.tokenizer import lines
from treeshift.stages.tokenizer.abbreviations import INITIAL, LEADING
from treeshift.stages.tokenizer.augmentation import Tokens, variations
from treeshift.stages.tokenizer.columns import PARAGRAPH, SPACE_AFTER, TOKEN_COLUMNS
from treeshift.stages.tokenizer.gold_text import begins_paragraph, token_tags
from treeshift.stages.tokenizer.layout import LONGEST_SENTENCE
from treeshift.stages.tokenizer.runs import is_glued, runs
from treeshift.stages.tokenizer.usage import MOSTLY, SELDOM, levels_of, with_levels
from treeshift.stages.word_table import WordTable
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

CONTINUE, END_SENTENCE = "continue", "end"

_SIZE_NAMES = Strings("01234")
_PARAGRAPH_SIZES = np.array([10, 30, 100, 400], np.int32)
"""In tokens. A very long paragraph has probably lost its breaks, and so holds headings too."""

_RARE_BREAKS, _ADDED_BREAKS = 0.01, 0.1
"""The chance of a paragraph break where the treebank marks none, and among its variations."""

_TRAILING = re.compile(
    rf"(?:[\"')\]*]|\[[^\[\]\n]{{1,20}}\]|{'|'.join('⁰¹²³⁴⁵⁶⁷⁸⁹')})++(?=\s)".encode()
)
"""Closing marks, and citations such as `[7]`."""

_IS_CLOSING = np.array([byte in b"\"')" for byte in range(256)])


class Tokenised(NamedTuple):
    """The `spans` of tokens in plain `data`, and in the `typed` text. A line ends before some."""

    data: bytes
    spans: IntRows
    typed: bytes
    typed_spans: IntRows
    line_ends: Ints
    abbreviations: list[tuple[int, int, str]]


@dataclass(frozen=True)
class SentenceSplitter:
    labeller: Labeller
    usage: WordTable

    @classmethod
    def learn(
        cls,
        spec: PredictorSpec,
        treebank: Sequence[Sentence],
        sentences: Sequence[Tokens],
        usage: WordTable,
    ) -> SentenceSplitter:
        chance = random.Random(spec.seed)
        breaks = [1 if begins_paragraph(sentence) else _RARE_BREAKS for sentence in treebank]
        tags = token_tags(treebank, sentences)
        # The second copy has lost its breaks, as much text has.
        every = [*sentences, *sentences, *variations(sentences, 1, chance)]
        breaks += [_RARE_BREAKS] * len(sentences)
        breaks += [_ADDED_BREAKS] * (len(every) - len(breaks))
        labels, new_paragraph = [], []
        for tokens, share in zip(every, breaks, strict=True):
            new_paragraph += [chance.random() < share] + [False] * (len(tokens) - 1)
            labels += [CONTINUE] * (len(tokens) - 1) + [END_SENTENCE]
        tokens = list(itertools.chain.from_iterable(every))
        text = Strings([token.form + " " * token.has_space for token in tokens])
        text.spans[:, END] -= [token.has_space for token in tokens]
        batch = token_batch(text.data, text.spans, np.array(new_paragraph))
        # The tags are never seen when splitting. They teach the lexicon each word's usual ones.
        tags += [BLANK] * (len(tokens) - len(tags))
        batch = with_levels(batch, *levels_of(batch, usage)).with_lines(
            XPOS, "\n".join([*tags, ""])
        )
        return cls(Labeller.learn(spec, batch, labels, labels), usage)

    def beginnings(self, text: Tokenised) -> Mask:
        """For each token, whether it begins a sentence."""
        is_certain = text.line_ends >= 2
        tokens = token_batch(text.data, text.spans, is_certain)
        opens, closes = levels_of(tokens, self.usage)
        if (text.line_ends[1:] == 1).any():
            is_certain = _layout_breaks(text, opens, closes)
            tokens = token_batch(text.data, text.spans, is_certain)
        chosen = self.labeller.label(with_levels(tokens, opens, closes))
        ends = (np.array(self.labeller.labels) == END_SENTENCE)[chosen]
        begins = np.concatenate([ends[-1:], ends[:-1]])
        _heed_stops(text, opens, begins)
        _heed_abbreviations(text, opens, begins)
        _keep_trailing_marks(text, begins)
        _keep_reporting_clauses(text, opens, begins)
        _keep_list_markers(text, begins)
        starts = runs(is_certain | begins, LONGEST_SENTENCE)[:-1]
        begins[:] = False
        begins[starts] = True
        return begins


def token_batch(data: bytes, tokens: IntRows, begins_run: Mask) -> Batch:
    cells = TOKEN_COLUMNS.empty_cells(len(tokens))
    cells[:, FORM] = tokens
    cells[:, SPACE_AFTER] = len(data), len(data) + 1
    cells[:-1][is_glued(tokens)[1:], SPACE_AFTER] = 0
    batch = Batch(data + b" ", cells, runs(begins_run), b"", is_composed=True)
    lengths = batch.lengths
    sizes = _PARAGRAPH_SIZES.searchsorted(lengths).repeat(lengths)
    return batch.with_column(PARAGRAPH, _SIZE_NAMES, sizes)


def _layout_breaks(text: Tokenised, opens: Ints, closes: Ints) -> Mask:
    breaks = text.line_ends >= 2
    first = runs(text.line_ends > 0, len(breaks))[:-1]
    last = np.append(first[1:], len(breaks)) - 1
    spans = zip(text.typed_spans[first, START], text.typed_spans[last, END], strict=True)
    texts = (text.typed[start:end].decode() for start, end in spans)
    every = list(map(lines.Line, texts, opens[first] > MOSTLY, closes[last] == 1))
    for start, end in itertools.pairwise(runs(breaks[first], len(first))):
        breaks[first[start + 1 : end]] = list(lines.ends_of_sentences(every[start:end]))
    return breaks


def _heed_stops(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """A stop ends a sentence before a word whose capital nearly always means that one begins.

    Not after a sentence's first token, which may be the number of a list.
    """
    data, (starts, ends) = as_array(text.data), text.spans.T
    follows_stop = (data[starts[1:-1]] == ord(".")) & (opens[2:] >= MOSTLY) & ~begins[2:]
    tokens = [
        token
        for token in (follows_stop.nonzero()[0] + 2).tolist()
        if starts[token - 1] + 1 == ends[token - 1] < starts[token]
        and not (begins[token - 2] or text.line_ends[token - 2] >= 2)
    ]
    for token in tokens:
        begins[token] = text.data[starts[token] : ends[token]].decode()[0].isupper()


def _heed_abbreviations(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """A sentence begins after one only with a capital, on a word that seldom has one elsewhere."""
    if not text.abbreviations:
        return
    places = np.array([end for _, end, _ in text.abbreviations], np.int32)
    following = np.searchsorted(text.spans[:, START], places).tolist()
    for token, (_, _, kind) in zip(following, text.abbreviations, strict=True):
        if token == len(begins):
            break
        word = text.data[slice(*text.spans[token])].decode()
        if kind == LEADING or not (word[0].isupper() or word == '"'):
            begins[token] = False
        elif opens[token] >= MOSTLY and len(word) > 1:
            begins[token] = True
        elif kind == INITIAL or 0 < opens[token] <= SELDOM:
            begins[token] = False


def _keep_trailing_marks(text: Tokenised, begins: Mask) -> None:
    starts = np.ascontiguousarray(text.spans[:, START])
    for token in (begins & is_glued(text.spans)).nonzero()[0].tolist():
        if marks := _TRAILING.match(text.data, starts[token]):
            after = starts.searchsorted(np.int32(marks.end()))
            begins[token:after], begins[after : after + 1] = False, True


def _keep_reporting_clauses(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """As in `"Why?" she asked`, `"Stop!" Maria shouted` and `(555) 1234`."""
    last_bytes = as_array(text.data)[text.spans[:-1, END] - 1]
    for token in ((begins[2:] & _IS_CLOSING[last_bytes[1:]]).nonzero()[0] + 2).tolist():
        first = text.data[slice(*text.spans[token])].decode()[0]
        is_name = first.isupper() and 0 < opens[token] <= SELDOM and last_bytes[token - 2] in b"?!"
        if last_bytes[token - 2] != ord(".") and (first.islower() or first.isdigit() or is_name):
            begins[token] = False


def _keep_list_markers(text: Tokenised, begins: Mask) -> None:
    """The `1.` of a list, or the like, is no sentence of its own."""
    starts = np.ascontiguousarray(text.typed_spans[:, START])
    first = runs(text.line_ends > 0, len(starts))[:-1]
    for token, start in zip(first.tolist(), starts[first].tolist(), strict=True):
        if marker := lines.PREFIX.match(text.typed[start : start + 24].decode(errors="ignore")):
            after = starts.searchsorted(np.int32(start + len(marker[0].encode())))
            begins[token + 1 : after + 1] = False
