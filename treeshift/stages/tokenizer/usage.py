"""How often each word opens or closes a sentence, counted in unlabelled text.

A capital after an abbreviation means a new sentence if the word is `Our`, but not if it is `Army`.
The idea is that of Kiss and Strunk (2006).
"""

import bisect
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from treeshift.batches.batch import FORM, Batch
from treeshift.batches.joining import Strings
from treeshift.features.attributes import Attribute, measure
from treeshift.native import Ints
from treeshift.native.dictionary import ABSENT
from treeshift.stages.edits import ACRONYM
from treeshift.stages.tokenizer.columns import CLOSES, OPENS
from treeshift.stages.word_table import WordTable, hashes_of

_SHARES = (0.01, 0.04, 0.12, 0.3, 0.55, 0.8)
LEVELS = len(_SHARES) + 2
"""Level 0 is for a word that was not counted. The others lie between the shares above."""

SELDOM, MOSTLY = 4, 6
_NAMES = Strings("_1234567")

_WORD = r"[^\W\d_]+"
_FIRST = re.compile(rf"(?:^|[.?!][\"')]* +)[\"'(]*({_WORD})", re.MULTILINE)
_LAST = re.compile(rf"\b({_WORD})(?:[.?!][\"')]*(?!\S)|$)", re.MULTILINE)
_FEWEST = 4
_LOWER_SHARES = (0.15, 0.5, 0.8, 0.95)


@dataclass(frozen=True)
class WordCounts:
    """Of words as they are written, capitals and all."""

    every: Counter[str]
    first: Counter[str]
    last: Counter[str]

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        """A line of a text is a paragraph."""
        counts = cls(Counter(), Counter(), Counter())
        for text in texts:
            counts.every.update(re.findall(_WORD, text))
            counts.first.update(_FIRST.findall(text))
            counts.last.update(_LAST.findall(text))
        return counts

    def usual_cases(self) -> dict[str, int]:
        """For each common word in lower case, how it is written where it opens no sentence."""
        cases = {}
        for word in sorted({word.lower() for word, count in self.every.items() if count > _FEWEST}):
            forms = word, word.title(), word.upper()
            lower, title, upper = (self.every[form] - self.first[form] for form in forms)
            share = (lower + 0.5) / (lower + title + upper + 1)
            is_acronym = upper > max(lower, title)
            cases[word] = ACRONYM if is_acronym else bisect.bisect(_LOWER_SHARES, share)
        return cases

    def usage(self) -> WordTable:
        common = [word for word, count in self.every.items() if count > _FEWEST]
        words = dict.fromkeys(common + [word.capitalize() for word in common])
        return WordTable.of({word: self._levels(word) for word in words})

    def _levels(self, word: str) -> int:
        lower, title = word.lower(), word.capitalize()
        count = self.every[lower] + self.every[title] + self.every[word] * word.isupper() + 1
        if word == lower:  # Careless text opens with the same words as careful text does.
            opens = (self.first[lower] + self.first[title]) / count
        else:
            unseen = self.every[lower] / 20  # A common word would open some sentences.
            opens = (self.first[word] + unseen) / (self.every[word] + unseen + 1)
        closes = sum(self.last[form] for form in {word, lower, title}) / count
        levels = [1 + bisect.bisect(_SHARES, share) for share in (opens, closes)]
        return levels[0] * LEVELS + levels[1]


def knowing(usage: WordTable, words: Iterable[str]) -> WordTable:
    """Add the words that the table lacks, with a capital, as known but not counted."""
    hashes = hashes_of(sorted({word.capitalize() for word in words if word.isalpha()}))
    new = hashes[usage.look_up(hashes) == ABSENT]
    return usage.updated(new, np.zeros(len(new), np.int32))


def levels_of(tokens: Batch, usage: WordTable) -> tuple[Ints, Ints]:
    """How often each token opens a sentence, and how often it closes one."""
    return np.divmod(np.maximum(usage.look_up(measure(tokens, Attribute(FORM))), 0), LEVELS)


def with_levels(tokens: Batch, opens: Ints, closes: Ints) -> Batch:
    return tokens.with_column(OPENS, _NAMES, opens).with_column(CLOSES, _NAMES, closes)
