"""Ending sentences. A labeller decides, unless the layout or an abbreviation settles it."""

import itertools
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from treeshift.batches.batch import FORM, XPOS, Batch, Mask
from treeshift.batches.characters import LOWER
from treeshift.batches.joining import Strings
from treeshift.batches.scanning import END, START
from treeshift.features.attributes import Attribute, View, hash_text, measure
from treeshift.learning.trainer import PredictorSpec
from treeshift.native import IntRows, Ints
from treeshift.stages.labeller import Labeller
from treeshift.stages.tokenizer import lines, older_rules
from treeshift.stages.tokenizer.abbreviations import INITIAL, LEADING
from treeshift.stages.tokenizer.augmentation import Paragraph, Tokens, variations
from treeshift.stages.tokenizer.columns import PARAGRAPH, SPACE_AFTER, TOKEN_COLUMNS
from treeshift.stages.tokenizer.gold_text import begins_paragraph, token_tags
from treeshift.stages.tokenizer.layout import LONGEST_SENTENCE
from treeshift.stages.tokenizer.runs import is_glued, runs
from treeshift.stages.tokenizer.style import with_style
from treeshift.stages.tokenizer.usage import MOSTLY, SELDOM, levels_of, with_levels
from treeshift.stages.tokenizer.words import Tokenised
from treeshift.stages.word_table import WordTable
from treeshift.trees import BLANK, Sentence

CONTINUE, END_SENTENCE = "continue", "end"

_SIZE_NAMES = Strings("01234")
_PARAGRAPH_SIZES = np.array([10, 30, 100, 400], np.int32)
"""In tokens. A very long paragraph has probably lost its breaks, and so holds headings too."""

_RARE_BREAKS = 0.01
"""The chance of a paragraph break where the treebank marks none."""

_RARE_ENDS = 0.02
"""So small a share of the ends of sentences would be guessed wrongly more often than rightly."""

_SMALL_LETTERS = hash_text(chr(LOWER))

_VARIED_OTHERS = 0.1
"""The share of the sentences from outside the treebank that are also learnt with variations."""

_GUILLEMETS = re.compile(r"«(?<![\w.?!,]«)".encode()), re.compile(r"»(?![\w\xc3])".encode())
"""Opening and closing, as in French. German has them the other way round."""


@dataclass(frozen=True)
class SentenceSplitter:
    """One that is not `is_styled` was trained before splitters saw style, and needs more rules.

    It `skips_small_words` if its treebank hardly ever has a break between two words in lower case.
    """

    labeller: Labeller
    usage: WordTable
    is_styled: bool = True
    skips_small_words: bool = False

    @classmethod
    def learn(
        cls,
        spec: PredictorSpec,
        treebank: Sequence[Sentence],
        sentences: list[Tokens],
        others: Sequence[Paragraph],
        usage: WordTable,
    ) -> Self:
        """`sentences` are those of the treebank. `others` are from text with no annotation."""
        chance = random.Random(spec.seed)
        is_first, unmarked = list(map(begins_paragraph, treebank)), [False] * len(sentences)
        # The second copy has lost its breaks, as much text has.
        paragraphs = _grouped(sentences, is_first, chance) + _grouped(sentences, unmarked, chance)
        paragraphs += variations(sentences, 1, chance)
        if others:  # The treebank comes twice more, once a little shuffled, to keep its weight.
            order = sorted(range(len(sentences)), key=lambda place: place + 8 * chance.random())
            paragraphs += _grouped([sentences[place] for place in order], unmarked, chance)
            paragraphs += [*_grouped(sentences, is_first, chance), *others]
            paragraphs += variations(list(itertools.chain(*others)), _VARIED_OTHERS, chance)
        tokens: Tokens = []
        labels, first_tokens = [], []
        for paragraph in paragraphs:
            first_tokens.append(len(tokens))
            for sentence in paragraph:
                tokens += sentence
                labels += [CONTINUE] * (len(sentence) - 1) + [END_SENTENCE]
        text = Strings([token.form + " " * token.has_space for token in tokens])
        text.spans[:, END] -= [token.has_space for token in tokens]
        batch = token_batch(text.data, text.spans, np.isin(range(len(tokens)), first_tokens))
        batch = with_levels(batch, *levels_of(batch, usage))
        batch = with_style(_hugged(batch, text.data, text.spans))
        # The tags are never seen when splitting. They teach the lexicon each word's usual ones.
        tags = token_tags(treebank, sentences)
        tags += [BLANK] * (len(tokens) - len(tags))
        batch = batch.with_lines(XPOS, "\n".join([*tags, ""]))
        skips = seldom_ends_between_small_words(sentences)
        return cls(Labeller.learn(spec, batch, labels, labels), usage, skips_small_words=skips)

    def beginnings(self, text: Tokenised) -> Mask:
        """For each token, whether it begins a sentence."""
        is_certain = text.line_ends >= 2
        tokens = token_batch(text.data, text.spans, is_certain)
        opens, closes = levels_of(tokens, self.usage)
        if (text.line_ends[1:] == 1).any():
            is_certain = _layout_breaks(text, opens, closes)
            tokens = token_batch(text.data, text.spans, is_certain)
        if self.is_styled:
            tokens = with_style(_hugged(tokens, text.typed, text.typed_spans))
        settled = _between_small_words(tokens) if self.skips_small_words else None
        chosen = self.labeller.label(with_levels(tokens, opens, closes), settled=settled)
        ends = (np.array(self.labeller.labels) == END_SENTENCE)[chosen]
        begins = np.concatenate([ends[-1:], ends[:-1]])
        if self.is_styled:
            _heed_abbreviations(text, opens, begins)
        else:
            older_rules.heed_stops(text, opens, begins)
            _heed_abbreviations(text, opens, begins)
            older_rules.keep_trailing_marks(text, begins)
            older_rules.keep_reporting_clauses(text, opens, begins)
        _keep_list_markers(text, begins)
        starts = runs(is_certain | begins, LONGEST_SENTENCE)[:-1]
        begins[:] = False
        begins[starts] = True
        return begins


def _between_small_words(tokens: Batch) -> Mask:
    """Whether each token and the next have only small letters."""
    is_small = measure(tokens, Attribute(FORM, View.CLASSES)) == _SMALL_LETTERS
    return is_small & np.append(is_small[1:], False)


def seldom_ends_between_small_words(sentences: list[Tokens]) -> bool:
    is_between = _between_small_words(Batch.of_forms([t.form for each in sentences for t in each]))
    lasts = np.cumsum(list(map(len, sentences))) - 1
    return bool(is_between[lasts].mean() < _RARE_ENDS)


def _grouped(sentences: list[Tokens], opens: list[bool], chance: random.Random) -> list[Paragraph]:
    paragraphs: list[Paragraph] = []
    for tokens, begins in zip(sentences, opens, strict=True):
        if begins or not paragraphs or chance.random() < _RARE_BREAKS:
            paragraphs.append([])
        paragraphs[-1].append(tokens)
    return paragraphs


def _hugged(tokens: Batch, typed: bytes, spans: IntRows) -> Batch:
    """Take away the spaces inside guillemets, so that they look like any other quotation marks."""
    for before, pattern in enumerate(_GUILLEMETS):
        if places := [found.start() for found in pattern.finditer(typed)]:
            spaced = spans[:, START].searchsorted(places, "right") - 1 - before
            is_within = ~np.isin(spaced + 1, tokens.starts)
            tokens.cells[spaced[is_within], SPACE_AFTER] = 0
    return tokens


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


def _heed_abbreviations(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """A sentence begins after one only with a capital, on a word that seldom has one elsewhere."""
    if not text.abbreviations:
        return
    places = np.array([end for _, end, _ in text.abbreviations], np.int32)
    following = np.searchsorted(text.spans[:, START], places).tolist()
    for token, (_, _, kind) in zip(following, text.abbreviations, strict=True):
        if token == len(begins):
            continue
        word = text.data[slice(*text.spans[token])].decode()
        if kind == LEADING or not (word[0].isupper() or word == '"'):
            begins[token] = False
        elif opens[token] >= MOSTLY and len(word) > 1:
            begins[token] = True
        elif kind == INITIAL or 0 < opens[token] <= SELDOM:
            begins[token] = False


def _keep_list_markers(text: Tokenised, begins: Mask) -> None:
    """The `1.` of a list, or the like, is no sentence of its own."""
    starts = np.ascontiguousarray(text.typed_spans[:, START])
    first = runs(text.line_ends > 0, len(starts))[:-1]
    for token, start in zip(first.tolist(), starts[first].tolist(), strict=True):
        if marker := lines.PREFIX.match(text.typed[start : start + 24].decode(errors="ignore")):
            after = starts.searchsorted(np.int32(start + len(marker[0].encode())))
            begins[token + 1 : after + 1] = False
