"""Finding tokens and words: a labeller decides which atoms to join."""

import functools
import itertools
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from treeshift.batches.batch import Mask
from treeshift.batches.characters import composed
from treeshift.batches.joining import Strings
from treeshift.batches.scanning import END, START
from treeshift.learning.trainer import PredictorSpec
from treeshift.native import Bytes, IntRows, Ints
from treeshift.stages.labeller import Labeller
from treeshift.stages.spelling import Spelling
from treeshift.stages.tokenizer import word_list
from treeshift.stages.tokenizer.abbreviations import INITIAL, STOP, Abbreviations
from treeshift.stages.tokenizer.atoms import ENDING, ENDINGS, LINE_ENDS, Atoms, find_atoms, joints
from treeshift.stages.tokenizer.augmentation import Paragraph, Tokens, variations
from treeshift.stages.tokenizer.columns import JOINT_COLUMNS
from treeshift.stages.tokenizer.gold_text import Token
from treeshift.stages.tokenizer.layout import LONGEST_TOKEN
from treeshift.stages.tokenizer.rewriting import PlainText
from treeshift.stages.tokenizer.runs import is_glued, merged, runs
from treeshift.stages.tokenizer.usage import LEVELS, MOSTLY
from treeshift.stages.word_table import WordTable, hashes_of
from treeshift.stored import Arrays, nested, stored_array, stored_strings, stored_words, within

JOIN, NEW_TOKEN, NEW_WORD = "join", "token", "word"
WHOLE = "whole"

_VARIED_SHARE = 0.5
_UNSPACED_SHARE = 0.15
"""With more joints inside words than this, for each token, spaces say little of where words end.

Those before a possible ending do not count, since English has one in most words.
"""

_INNER_SPACES = {"digits": (r"\d \d", 1e-4), "letters": (r"[^\W\d] [^\W\d]", 5e-3)}
"""Each kind of space inside a word, and the share of tokens that must have one."""


class Tokenised(NamedTuple):
    """The `spans` of tokens in plain `data`, and in the `typed` text. A line ends before some.

    Token `t` has the words `first_words[t]` onward, of those whose spans are `typed_words`.
    """

    data: bytes
    spans: IntRows
    typed: bytes
    typed_spans: IntRows
    line_ends: Ints
    abbreviations: list[tuple[int, int, str]]
    first_words: Ints
    typed_words: IntRows


@dataclass(frozen=True)
class WordFinder:
    """`given` has the user's own tokens. Each is a `WHOLE` word, or is taken like an `INITIAL`."""

    spelling: Spelling
    abbreviations: Abbreviations
    usage: WordTable
    endings: Bytes
    labeller: Labeller | None
    inner_spaces: list[str]
    known_words: WordTable | None
    given: dict[str, str] = field(default_factory=dict)

    @classmethod
    def learn(
        cls,
        spec: PredictorSpec,
        sentences: Sequence[Tokens],
        spelling: Spelling,
        abbreviations: Abbreviations,
        usage: WordTable,
    ) -> Self:
        varied = variations(sentences, _VARIED_SHARE, random.Random(spec.seed))
        tokens, texts = list[Token](), list[str]()
        for paragraph in [sentences, *varied]:
            tokens += itertools.chain(*paragraph)
            texts += [token.form + " " * token.has_space for token in tokens[len(texts) :]]
            texts[-1] += "\n\n"
        text = Strings(texts)
        labels = _gold_joints(tokens, text.spans[:, START].tolist())
        every_letter = find_atoms(text.data, np.ones(ENDINGS, np.uint8)).rows
        endings = np.zeros(ENDINGS, np.uint8)
        endings[every_letter[np.isin(every_letter[:, START], list(labels)), ENDING]] = 1
        inner_spaces, known = _inner_spaces(sentences), None
        atoms = find_atoms(text.data, endings).with_inner_spaces(inner_spaces)
        gold = [labels.get(place, JOIN) for place in atoms.rows[atoms.is_joint, START].tolist()]
        batch = joints(atoms)
        is_inner = (np.array(gold) == JOIN) & (atoms.rows[atoms.is_joint, ENDING] == 0)
        if is_inner.sum() > _UNSPACED_SHARE * len(tokens):
            known = word_list.learn(w for each in sentences for t in each for w in t.words)
            begins_word = np.isin(atoms.rows[:, START], list(labels))
            batch = word_list.describe(batch, known, atoms, begins_word)
        labeller = Labeller.learn(spec, batch, gold, gold) if gold else None
        return cls(spelling, abbreviations, usage, endings, labeller, inner_spaces, known)

    def excepting(self, abbreviations: list[str], words: list[str]) -> Self:
        """Add the user's own abbreviations, and words that must not be split."""
        given = dict.fromkeys(words, WHOLE) | dict.fromkeys(abbreviations, INITIAL)
        return replace(self, given=self.given | given)

    def find(self, typed: bytes) -> Tokenised:
        text = PlainText(typed, self.spelling)
        atoms = find_atoms(text.data, self.endings).with_inner_spaces(self.inner_spaces)
        listed = self._abbreviations_in(text.data) + self._given_in(atoms)
        wholes = [each[:2] for each in listed] + text.emoji()
        begins_token, begins_word = self._beginnings(text, atoms, wholes)
        tokens, words = merged(atoms.rows, begins_token), merged(atoms.rows, begins_word)
        return Tokenised(
            data=text.data,
            spans=tokens,
            typed=typed,
            typed_spans=text.as_typed(tokens),
            line_ends=atoms.rows[begins_token, LINE_ENDS],
            abbreviations=[each for each in listed if each[2] != WHOLE],
            first_words=runs(begins_token[begins_word]),
            typed_words=text.as_typed(words),
        )

    def paragraphs(self, split_text: Sequence[Sequence[str]]) -> list[Paragraph]:
        """Find the tokens of paragraphs that are lists of sentences, in their plain spelling."""
        found = self.find("".join(f"{line}\n" for line in itertools.chain(*split_text)).encode())
        has_space = np.append(~is_glued(found.spans)[1:], True).tolist()
        forms = (found.data[start:end].decode() for start, end in found.spans.tolist())
        tokens = list(map(functools.cache(Token.single), forms, has_space))
        bounds = runs(found.line_ends > 0, len(tokens)).tolist()
        sentences = (tokens[start:end] for start, end in itertools.pairwise(bounds))
        return [list(itertools.islice(sentences, len(paragraph))) for paragraph in split_text]

    @functools.cached_property
    def _given_forms(self) -> dict[bytes, str]:
        """Each in its plain spelling, and also with a capital."""
        plain = {self.spelling.plain(composed(word)): kind for word, kind in self.given.items()}
        capitalised = {word[0].upper() + word[1:]: kind for word, kind in plain.items()}
        return {word.encode(): kind for word, kind in (capitalised | plain).items()}

    @functools.cached_property
    def _given_pattern(self) -> re.Pattern[bytes]:
        forms = map(re.escape, sorted(self._given_forms, key=len, reverse=True))
        return re.compile(rb"(?:(?<!\w)|(?!\w))(?:%b)(?:(?<!\w)|(?!\w))" % b"|".join(forms))

    def _given_in(self, atoms: Atoms) -> list[tuple[int, int, str]]:
        """Find the user's words, except inside an atom such as a web address."""
        if not self.given:
            return []
        starts, ends = (set(atoms.rows[:, side].tolist()) for side in (START, END))
        return [
            (*found.span(), self._given_forms[found[0]])
            for found in self._given_pattern.finditer(atoms.data)
            if found.start() in starts and found.end() in ends
        ]

    def _abbreviations_in(self, data: bytes) -> list[tuple[int, int, str]]:
        """A letter is no initial before a word that opens sentences, as in `plan B. The`."""
        found = list(self.abbreviations.find(data))
        initials = [end for _, end, kind in found if kind == INITIAL]
        if not initials:
            return found
        following = (data[end : end + 40].decode(errors="ignore") for end in initials)
        words = ["".join(text.partition("\n\n")[0].split()[:1]) for text in following]
        levels = self.usage.look_up(hashes_of(words))
        stops = set(itertools.compress(initials, levels // LEVELS > MOSTLY))
        return [(b - 1, b, STOP) if b in stops else (a, b, kind) for a, b, kind in found]

    def _beginnings(
        self, text: PlainText, atoms: Atoms, wholes: list[tuple[int, int]]
    ) -> tuple[Mask, Mask]:
        """The atoms that begin a token, and those that begin a word. `wholes` are tokens."""
        is_joint, starts = atoms.is_joint, np.ascontiguousarray(atoms.rows[:, START])
        begins_token = ~atoms.is_glued
        begins_word = begins_token.copy()
        if self.labeller is not None:
            batch = joints(atoms)
            if self.known_words and len(batch.cells):
                batch = word_list.describe(batch, self.known_words, atoms)
            chosen, names = self.labeller.label(batch), np.array(self.labeller.labels)
            begins_token[is_joint] = (names == NEW_TOKEN)[chosen]
            begins_word[is_joint] = (names != JOIN)[chosen]
        stops = [end for end in atoms.address_ends if text.data[end : end + 1] in b".,;:!?"]
        for atom in starts.searchsorted(np.array(stops, np.int32)).tolist():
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
            "words": self.labeller and self.labeller.record(),
            "inner_spaces": self.inner_spaces,
            "given": self.given,
        }

    def arrays(self) -> Arrays:
        return {
            "endings": self.endings,
            **nested("words", self.labeller.arrays() if self.labeller else {}),
            **nested("word_list", self.known_words.arrays() if self.known_words else {}),
            **nested("usage", self.usage.arrays()),
        }

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        listed, labeller = within("word_list", arrays), None
        if record["words"]:
            labeller = Labeller.restore(record["words"], within("words", arrays), JOINT_COLUMNS)
        return cls(
            Spelling.restore(record),
            Abbreviations.restore(record),
            WordTable.restore(within("usage", arrays), LEVELS**2),
            stored_array(arrays, "endings", np.uint8, ENDINGS),
            labeller,
            stored_strings(record, "inner_spaces"),
            WordTable.restore(listed, word_list.MOST_COUNTED + 1) if listed else None,
            stored_words(record, "given"),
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
