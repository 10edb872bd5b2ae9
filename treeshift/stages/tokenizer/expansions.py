"""Tokens whose words are not pieces of them, as `del` is `de el`."""

import itertools
import operator
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FORM, XPOS, Batch, Mask
from treeshift.features.attributes import Attribute, measure
from treeshift.learning.trainer import PredictorSpec
from treeshift.native import Longs
from treeshift.stages.labeller import Labeller
from treeshift.stages.tokenizer.gold_text import Token
from treeshift.stages.tokenizer.layout import LONGEST_TOKEN, Split
from treeshift.stages.word_table import hashes_of
from treeshift.stored import Arrays, is_label, require, stored_value

KEEP, EXPAND = "keep", "expand"

_LEAST_DOUBTS = 10
"""With fewer tokens that go against their form's commonest reading, context is not learnt."""

_LEAST_STEMS, _LEAST_RIGHT_SHARE, _LONGEST_ENDING = 3, 0.8, 9


@dataclass(frozen=True)
class Expansions:
    """`words` has those of each token that was seen, and `endings` rules for the others.

    The rule `-se: ["", "se"]` gives the rest of the token the first string, and adds the others as
    words. `context` says where a token that could be expanded is not.
    """

    words: dict[str, list[str]]
    endings: dict[str, list[str]]
    context: Labeller | None

    def __post_init__(self) -> None:
        for words in self.words.values():
            require(isinstance(words, list) and _are_valid(words), "a token is not valid")
        for ending, words in self.endings.items():
            is_rule = isinstance(words, list) and words and isinstance(words[0], str)
            is_valid = is_rule and _are_valid(["a" + words[0], *words[1:]])
            require(is_valid and 0 < len(ending) <= _LONGEST_ENDING, "an ending is not valid")

    @classmethod
    def learn(cls, spec: PredictorSpec, sentences: list[list[Token]], tags: list[str]) -> Self:
        """`tags` has one for each token. They teach the lexicon each word's usual ones."""
        tokens = list(itertools.chain(*sentences))
        words = _usual_words(tokens, prefers_expansion=False)
        possible = _usual_words(tokens, prefers_expansion=True)
        doubts = sum((t.form in words) != (len(t.words) > 1) for t in tokens if t.form in possible)
        if doubts < _LEAST_DOUBTS:
            return cls(words, _endings(tokens), None)
        labels = [EXPAND if t.form in possible and len(t.words) > 1 else KEEP for t in tokens]
        batch = Batch.of_forms([token.form for token in tokens])
        batch = batch.with_lines(XPOS, "\n".join([*tags, ""]))
        batch = replace(batch, starts=np.cumsum([0, *map(len, sentences)], dtype=np.int32))
        return cls(possible, _endings(tokens), Labeller.learn(spec, batch, labels, labels))

    @cached_property
    def _hashes(self) -> tuple[Longs, Longs]:
        return hashes_of(list(self.words)), hashes_of(list(self.endings))

    def _found_in(self, tokens: Batch, kept: Container[str]) -> tuple[Mask, list[list[str]]]:
        """The tokens to expand, and their words."""
        matches = np.isin(measure(tokens, Attribute(FORM)), self._hashes[0])
        is_new = ~matches
        if self.context and matches.any():
            matches &= (np.array(self.context.labels) == EXPAND)[self.context.label(tokens)]
        for size in set(map(len, self.endings)):
            endings = measure(tokens, Attribute(FORM, cut=-size))
            matches |= is_new & np.isin(endings, self._hashes[1])
        found = [self._words_of(form, kept) for form in tokens.strings(FORM, matches)]
        matches[matches] = list(map(bool, found))
        return matches, list(filter(None, found))

    def _words_of(self, form: str, kept: Container[str]) -> list[str]:
        if form in kept or form.lower() in kept:
            return []
        if form in self.words:
            return self.words[form]
        for size in range(min(_LONGEST_ENDING, len(form) - 2), 0, -1):
            if rule := self.endings.get(form[-size:]):
                return [form[:-size] + rule[0], *rule[1:]]
        return []

    def applied(self, split: Split, tokens: Batch, kept: Container[str]) -> Split:
        """Expand the tokens, except those that are to be `kept` whole."""
        matches, expansions = self._found_in(tokens, kept)
        old_sizes = np.diff(split.first_words)
        sizes = old_sizes.copy()
        sizes[matches] = list(map(len, expansions))
        first_words = np.append(0, np.cumsum(sizes)).astype(np.int32)
        words = np.repeat(split.tokens, sizes, axis=0)
        words[np.repeat(~matches, sizes)] = split.words[np.repeat(~matches, old_sizes)]
        places = np.flatnonzero(np.repeat(matches, sizes)).tolist()
        spelt = dict(zip(places, itertools.chain.from_iterable(expansions), strict=True))
        return split._replace(first_words=first_words, words=words, spelt=spelt)

    def record(self) -> dict[str, Any]:
        context = self.context and self.context.record()
        return {"expansions": self.words, "ending_rules": self.endings, "context": context}

    def arrays(self) -> Arrays:
        return self.context.arrays() if self.context else {}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        endings = stored_value(record, "ending_rules", dict)
        context = Labeller.restore(record["context"], arrays) if record.get("context") else None
        return cls(stored_value(record, "expansions", dict), endings, context)


def _usual_words(tokens: Iterable[Token], prefers_expansion: bool) -> dict[str, list[str]]:
    """Each form gets its commonest reading or expansion. So does the form in a case never seen."""
    readings: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for token in tokens:
        readings[token.form][token.words] += 1
    usual = {
        form: list(max(counts, key=lambda w: (prefers_expansion and len(w) > 1, counts[w])))
        for form, counts in readings.items()
    }
    for form, words in [each for each in usual.items() if len(each[1]) > 1]:
        first, *rest = map(str.lower, words)
        usual.setdefault(form.lower(), [first, *rest])
        usual.setdefault(form.capitalize(), [first.capitalize(), *rest])
        usual.setdefault(form.upper(), [word.upper() for word in words])
    return {f: words for f, words in usual.items() if "".join(words) != f and _are_valid(words)}


def _endings(tokens: Iterable[Token]) -> dict[str, list[str]]:
    """Those that several stems share, and that nearly always mean the same."""
    kinds, rules = {(token.form, token.words) for token in tokens}, Counter[tuple[str, ...]]()
    for form, words in kinds:
        stem = len(list(itertools.takewhile(bool, map(operator.eq, form, words[0]))))
        is_short = stem > 1 and 0 < len(form) - stem <= _LONGEST_ENDING
        if is_short and "".join(words) != form and _are_valid(words):
            rules[form[stem:], words[0][stem:], *words[1:]] += 1
    return {
        ending: words
        for (ending, *words), count in sorted(rules.items())
        if count >= _LEAST_STEMS
        and count >= _LEAST_RIGHT_SHARE * sum(form.endswith(ending) for form, _ in kinds)
    }


def _are_valid(words: Sequence[str]) -> bool:
    is_plain = all(is_label(word) and word.split() == [word] for word in words)
    return is_plain and 1 < len(words) <= LONGEST_TOKEN
