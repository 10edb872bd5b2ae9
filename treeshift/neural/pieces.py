"""Sentences as an encoder takes them: windows of word pieces."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from treeshift.native.types import Longs

SPECIAL, CONTINUING, CASELESS, LOWER, TITLE, UPPER, MIXED, CASINGS = range(8)
"""What a piece is told of its word, since a vocabulary may ignore case and the ends of words."""

LONGEST_WINDOW = 128
"""Treebanks have too few longer sentences to teach an encoder its later positions."""

_FIRST_PIECES, _LAST_PIECES, _END_CHARACTERS = 4, 2, 40
"""A longer word, such as an address, is known by its two ends."""

_SPACE = "▁"
"""SentencePiece's mark for a space. As a piece by itself, it says nothing of its word."""


class Windows(NamedTuple):
    """Window `w` has `bounds[w]:bounds[w + 1]` of `pieces`. Each word has a first and last one."""

    pieces: Longs
    casings: Longs
    bounds: Longs
    first: Longs
    last: Longs


@dataclass(frozen=True)
class Vocabulary:
    """`definition` is the JSON of a `tokenizers.Tokenizer`.

    A window has up to `window` pieces of words, between the special ones `opening` and `closing`.
    `unknown` stands for a word that yields no piece. `drops_spaces` is off only in older models.
    """

    definition: str
    opening: list[int]
    closing: list[int]
    unknown: int
    window: int
    drops_spaces: bool = True

    @functools.cached_property
    def _tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_str(self.definition)
        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # A word such as `[SEP]` is only text.
        return tokenizer

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).copy().items() if name != "_tokenizer"}

    def spell(self, word: str) -> tuple[list[int], list[int]]:
        """The pieces of a word, at least one, and their casings."""
        if len(word) > 2 * _END_CHARACTERS:
            word = word[:_END_CHARACTERS] + word[-_END_CHARACTERS:]
        pieces = self._tokenizer.encode(" " + word, add_special_tokens=False).ids
        if self.drops_spaces and pieces[:1] == [self._tokenizer.token_to_id(_SPACE)]:
            del pieces[0]
        pieces = pieces or [self.unknown]
        del pieces[_FIRST_PIECES:-_LAST_PIECES]
        return pieces, [_casing(word)] + [CONTINUING] * (len(pieces) - 1)

    def lengths(self, sentences: Iterable[Sequence[str]]) -> Longs:
        """The pieces of each sentence, were it one window."""
        count = functools.cache(lambda word: len(self.spell(word)[0]))
        words = np.fromiter((sum(map(count, each)) for each in sentences), np.int64)
        return words + len(self.opening) + len(self.closing)

    def windows(self, sentences: Iterable[Sequence[str]]) -> Windows:
        spell = functools.cache(self.spell)
        before, after = [SPECIAL] * len(self.opening), [SPECIAL] * len(self.closing)
        all_pieces: list[int] = []
        all_casings: list[int] = []
        bounds, first, last = [0], [], []
        for words in sentences:
            spelt = list(map(spell, words))
            pieces, casings = ([each for word in spelt for each in word[side]] for side in (0, 1))
            places: list[int] = []
            for start, end, kept_end in _spans(len(pieces), self.window):
                offset = len(all_pieces) + len(self.opening) - start
                places += range(offset + len(places), offset + kept_end)
                all_pieces += self.opening + pieces[start:end] + self.closing
                all_casings += before + casings[start:end] + after
                bounds.append(len(all_pieces))
            ends = list(itertools.accumulate(len(word[0]) for word in spelt))
            first += [places[start] for start in [0, *ends[:-1]]]
            last += [places[end - 1] for end in ends]
        parts = (all_pieces, all_casings, bounds, first, last)
        return Windows(*(np.array(part, np.int64) for part in parts))


def _spans(length: int, window: int) -> Iterable[tuple[int, int, int]]:
    """The start and end of each window, and how far its vectors are used.

    Windows overlap, so that a piece has a quarter of a window on each side, or the sentence's end.
    """
    context = window // 4
    for start in range(0, length - window, window - 2 * context):
        yield start, start + window, start + window - context
    yield max(length - window, 0), length, length


def _casing(word: str) -> int:
    if word.islower():
        return LOWER
    if word.istitle():
        return TITLE
    return UPPER if word.isupper() else CASELESS if word == word.lower() else MIXED
