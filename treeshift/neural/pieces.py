"""Word pieces: the windows of them that an encoder takes, and those that a language needs."""

import functools
import itertools
import json
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from treeshift.batches.characters import script_of
from treeshift.native import Longs

SPECIAL, CONTINUING, CASELESS, LOWER, TITLE, UPPER, MIXED, CASINGS = range(8)
"""What a piece is told of its word, since a vocabulary may ignore case and the ends of words."""

LONGEST_WINDOW = 128
"""Treebanks have too few longer sentences to teach an encoder its later positions."""

_FIRST_PIECES, _LAST_PIECES, _END_CHARACTERS = 4, 2, 40
"""A longer word, such as an address, is known by its two ends."""

_SPACE = "▁"
"""SentencePiece's mark for a space. As a piece by itself, it says nothing of its word."""

_LEAST_SHARE = 0.03
"""Of a treebank's letters. A rarer script is that of a few foreign names."""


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


def pruned(vocabulary: Vocabulary, words: Collection[str]) -> tuple[Vocabulary, list[int]] | None:
    """Keep the pieces in the scripts of some words, and list their old numbers.

    Pieces of one letter stay too, so that a word in any other script can still be spelt.
    """
    definition = json.loads(vocabulary.definition)
    model, added = definition["model"], definition["added_tokens"]
    if model["type"] == "Unigram":
        texts = [text for text, _ in model["vocab"]]
    elif model["type"] == "WordPiece":
        texts = sorted(model["vocab"], key=model["vocab"].get)
    else:  # Pieces that are merged from bytes have no script.
        return None
    counts = Counter(map(script_of, filter(str.isalpha, "".join(words))))
    scripts = {script for script, count in counts.items() if count >= _LEAST_SHARE * counts.total()}
    wanted = {piece for word in words for piece in vocabulary.spell(word)[0]}
    wanted |= {vocabulary.unknown, *(token["id"] for token in added)}
    for piece, text in enumerate(texts):
        letters = list(filter(str.isalpha, text))
        if len(letters) <= 1 or scripts.issuperset(map(script_of, letters)):
            wanted.add(piece)
    numbers = {old: new for new, old in enumerate(sorted(wanted))}
    kept = [old for old in numbers if old < len(texts)]
    if model["type"] == "Unigram":
        model |= {"vocab": [model["vocab"][old] for old in kept]}
        model["unk_id"] = numbers.get(model["unk_id"])
    else:
        model["vocab"] = {texts[old]: numbers[old] for old in kept}
    for token in added:
        token["id"] = numbers[token["id"]]
    smaller = replace(
        vocabulary,
        definition=json.dumps(definition | {"post_processor": None}, ensure_ascii=False),
        opening=[numbers[piece] for piece in vocabulary.opening],
        closing=[numbers[piece] for piece in vocabulary.closing],
        unknown=numbers[vocabulary.unknown],
    )
    return smaller, list(numbers)
