"""The tokenizer: a labeller joins atoms into words and tokens, and then sentences are found."""

from __future__ import annotations

import functools
import itertools
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from treeshift import limits
from treeshift.batches.batch import Mask
from treeshift.batches.joining import Strings
from treeshift.classifiers.contract import Arrays
from treeshift.errors import InputError
from treeshift.formats.blocks import Block
from treeshift.learning.trainer import PredictorSpec
from treeshift.native.types import Bytes
from treeshift.progress import log
from treeshift.stages.contract import Stage
from treeshift.stages.document import Document
from treeshift.stages.labeller import Labeller
from treeshift.stages.spelling import Spelling
from treeshift.stages.tokenizer.abbreviations import INITIAL, STOP, Abbreviations
from treeshift.stages.tokenizer.atoms import (
    ENDING,
    ENDINGS,
    LINE_ENDS,
    START,
    Atoms,
    find_atoms,
    joints,
    with_inner_spaces,
)
from treeshift.stages.tokenizer.augmentation import variations
from treeshift.stages.tokenizer.columns import JOINT_COLUMNS, TOKEN_COLUMNS
from treeshift.stages.tokenizer.expansions import Expansions
from treeshift.stages.tokenizer.gold_text import Token, token_tags, tokens_of
from treeshift.stages.tokenizer.layout import LONGEST_TOKEN, Split, lay_out
from treeshift.stages.tokenizer.rewriting import PlainText
from treeshift.stages.tokenizer.runs import merged, runs
from treeshift.stages.tokenizer.sentences import SentenceSplitter, Tokenised, token_batch
from treeshift.stages.tokenizer.usage import LEVELS, MOSTLY
from treeshift.stages.tokenizer.word_list import MOST_COUNTED, WordList
from treeshift.stages.word_table import WordTable, hashes_of
from treeshift.stored import nested, stored_array, stored_strings, within

if TYPE_CHECKING:
    from treeshift.training.course import Training
    from treeshift.training.specs import ModelSpec

JOIN, NEW_TOKEN, NEW_WORD = "join", "token", "word"

_VARIED_SHARE = 0.5
_UNSPACED_SHARE = 0.15
"""With more joints inside words than this, for each token, spaces say little of where words end.

Those before a possible ending do not count, since English has one in most words.
"""

_INNER_SPACES = {"digits": (r"\d \d", 1e-4), "letters": (r"[^\W\d] [^\W\d]", 5e-3)}
"""Each kind of space inside a word, and the share of tokens that must have one."""


@dataclass(frozen=True)
class Tokenizer(Stage):
    name = "splitter"
    provides = ("words",)
    tables = ("language", "tokens", "sentences")

    spelling: Spelling
    abbreviations: Abbreviations
    endings: Bytes
    words: Labeller | None
    sentences: SentenceSplitter
    expansions: Expansions
    inner_spaces: list[str]
    word_list: WordList | None

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        """One for words, one for sentences, and one for tokens that hold several words."""
        return [
            model.labeller("tokenizer", "tokens", working_columns=JOINT_COLUMNS),
            model.labeller("sentence splitter", "sentences", working_columns=TOKEN_COLUMNS),
            model.labeller("tokenizer", "tokens", "expansions"),
        ]

    @classmethod
    def learn(cls, training: Training) -> Tokenizer:
        specs, treebank, spelling = (
            cls.specs(training.spec),
            training.sentences(),
            training.spelling,
        )
        abbreviations, usage = training.language.abbreviations, training.language.counts.usage()
        log.info("training the tokenizer")
        plain = functools.cache(lambda token: token.respelt(spelling.plain))
        sentences = [list(map(plain, tokens)) for tokens in tokens_of(treebank)]
        varied = variations(sentences, _VARIED_SHARE, random.Random(specs[0].seed))
        tokens = list(itertools.chain(*sentences, *varied))
        text = Strings([token.form + " " * token.has_space for token in tokens])
        labels = _gold_joints(tokens, text.spans[:, START].tolist())
        every_letter = find_atoms(text.data, np.ones(ENDINGS, np.uint8)).rows
        endings = np.zeros(ENDINGS, np.uint8)
        endings[every_letter[np.isin(every_letter[:, START], list(labels)), ENDING]] = 1
        inner_spaces, word_list = _inner_spaces(sentences), None
        atoms = with_inner_spaces(text.data, find_atoms(text.data, endings), inner_spaces)
        gold = [labels.get(place, JOIN) for place in atoms.rows[atoms.is_joint, START].tolist()]
        batch = joints(text.data, atoms)
        is_inner = (np.array(gold) == JOIN) & (atoms.rows[atoms.is_joint, ENDING] == 0)
        if is_inner.sum() > _UNSPACED_SHARE * len(tokens):
            word_list = WordList.learn(w for each in sentences for t in each for w in t.words)
            batch = word_list.describe(
                batch, text.data, atoms, np.isin(atoms.rows[:, START], list(labels))
            )
        words = Labeller.learn(specs[0], batch, gold, gold) if gold else None
        splitter = SentenceSplitter.learn(specs[1], treebank, sentences, usage)
        expansions = Expansions.learn(specs[2], sentences, token_tags(treebank, sentences))
        return cls(
            spelling, abbreviations, endings, words, splitter, expansions, inner_spaces, word_list
        )

    def annotate(self, document: Document) -> None:
        if document.text:
            document.split = self.split(document.text)
            document.set_words(lay_out(document.split))

    def split(self, block: Block) -> Split:
        text = PlainText(block.data, self.spelling)
        abbreviations = self._abbreviations_in(text.data)
        atoms = with_inner_spaces(text.data, find_atoms(text.data, self.endings), self.inner_spaces)
        begins_token, begins_word = self._beginnings(text, atoms, abbreviations)
        tokens, words = merged(atoms.rows, begins_token), merged(atoms.rows, begins_word)
        first_words = runs(begins_token[begins_word])
        line_ends, typed_tokens = atoms.rows[begins_token, LINE_ENDS], text.as_typed(tokens)
        new_paragraph = line_ends >= 2
        if block.format == "lines":
            begins = line_ends > 0
        else:
            found = Tokenised(text.data, tokens, block.data, typed_tokens, line_ends, abbreviations)
            begins = self.sentences.beginnings(found)
        begins[:1], new_paragraph[:1] = True, block.begins_paragraph
        typed_words = text.as_typed(words)
        places = typed_tokens, new_paragraph, begins, first_words, typed_words
        split = Split(block.data, *places, {}, is_sentence_a_line=block.format == "lines")
        if self.expansions.words or self.expansions.endings:
            split = self.expansions.applied(split, token_batch(text.data, tokens, line_ends >= 2))
        _check_lengths(split, block)
        return split

    def _abbreviations_in(self, data: bytes) -> list[tuple[int, int, str]]:
        """A letter is no initial before a word that opens sentences, as in `plan B. The`."""
        found = list(self.abbreviations.find(data))
        initials = [end for _, end, kind in found if kind == INITIAL]
        if not initials:
            return found
        words = [
            data[end : end + 40].decode(errors="ignore").partition("\n\n")[0].split()[:1]
            for end in initials
        ]
        levels = self.sentences.usage.look_up(hashes_of(["".join(word) for word in words]))
        stops = set(itertools.compress(initials, levels // LEVELS > MOSTLY))
        return [
            (end - 1, end, STOP) if end in stops else (at, end, kind) for at, end, kind in found
        ]

    def _beginnings(
        self, text: PlainText, atoms: Atoms, abbreviations: list[tuple[int, int, str]]
    ) -> tuple[Mask, Mask]:
        """The atoms that begin a token, and those that begin a word."""
        is_joint, starts = atoms.is_joint, np.ascontiguousarray(atoms.rows[:, START])
        begins_token = ~atoms.is_glued
        begins_word = begins_token.copy()
        if self.words is not None:
            batch = joints(text.data, atoms)
            if self.word_list and len(batch.cells):
                batch = self.word_list.describe(batch, text.data, atoms)
            chosen, names = self.words.label(batch), np.array(self.words.labels)
            begins_token[is_joint] = (names == NEW_TOKEN)[chosen]
            begins_word[is_joint] = (names != JOIN)[chosen]
        wholes = [each[:2] for each in abbreviations] + text.emoji()
        stops = [end for end in atoms.address_ends if text.data[end : end + 1] in b".,;:!?"]
        for atom in starts.searchsorted(np.array(stops, np.int32)).tolist() if stops else ():
            begins_token[atom : atom + 1] = begins_word[atom : atom + 1] = True
        for first, after in starts.searchsorted(np.array(wholes, np.int32)).tolist():
            begins_token[first : after + 1] = begins_word[first : after + 1] = True
            begins_token[first + 1 : after] = begins_word[first + 1 : after] = False
        if text.is_respelt:
            begins_word &= ~text.is_within_character(starts)
        begins_token &= begins_word
        word_atoms = begins_word.nonzero()[0]
        begins_token[word_atoms[runs(begins_token[word_atoms], LONGEST_TOKEN)[:-1]]] = True
        return begins_token, begins_word

    def record(self) -> dict[str, Any]:
        return {
            "spelling": self.spelling.table,
            "abbreviations": self.abbreviations.kinds,
            "words": self.words and self.words.record(),
            "sentences": self.sentences.labeller.record(),
            **self.expansions.record(),
            "inner_spaces": self.inner_spaces,
        }

    def arrays(self) -> Arrays:
        return {
            "endings": self.endings,
            **nested("words", self.words.arrays() if self.words else {}),
            **nested("sentences", self.sentences.labeller.arrays()),
            **nested("expansions", self.expansions.arrays()),
            **nested("word_list", self.word_list.counts.arrays() if self.word_list else {}),
            **nested("usage", self.sentences.usage.arrays()),
        }

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Tokenizer:
        listed, words = within("word_list", arrays), None
        if record["words"]:
            words = Labeller.restore(record["words"], within("words", arrays), JOINT_COLUMNS)
        return cls(
            Spelling.restore(record),
            Abbreviations.restore(record),
            stored_array(arrays, "endings", np.uint8, ENDINGS),
            words,
            SentenceSplitter(
                Labeller.restore(record["sentences"], within("sentences", arrays), TOKEN_COLUMNS),
                WordTable.restore(within("usage", arrays), LEVELS**2),
            ),
            Expansions.restore(record, within("expansions", arrays)),
            stored_strings(record, "inner_spaces"),
            WordList(WordTable.restore(listed, MOST_COUNTED + 1)) if listed else None,
        )


def _inner_spaces(sentences: Sequence[Sequence[Token]]) -> list[str]:
    spaced = [token.form for tokens in sentences for token in tokens if " " in token.form]
    total = sum(map(len, sentences))
    return [
        kind
        for kind, (pattern, share) in _INNER_SPACES.items()
        if sum(bool(re.search(pattern, form)) for form in spaced) > share * total
    ]


def _gold_joints(tokens: Sequence[Token], starts: Sequence[int]) -> dict[int, str]:
    """The label of each place in the text where a token or a word begins."""
    labels = dict.fromkeys(starts, NEW_TOKEN)
    for token, place in zip(tokens, starts, strict=True):
        if len(token.words) > 1 and "".join(token.words) == token.form:
            for word in token.words[:-1]:
                place += len(word.encode())
                labels[place] = NEW_WORD
    return labels


def _check_lengths(split: Split, block: Block) -> None:
    """Only a line that must be one sentence can be too long."""
    if len(split.words) <= limits.SENTENCE_WORDS:
        return
    first = np.flatnonzero(split.begins_sentence)
    lengths = np.diff(split.first_words[first], append=len(split.words))
    for token in first[lengths > limits.SENTENCE_WORDS]:
        line = block.line + block.data.count(b"\n", 0, split.tokens[token, START])
        problem = f"this line is past the limit of {limits.SENTENCE_WORDS:,} words in a sentence"
        raise InputError(problem, block.source, line)
