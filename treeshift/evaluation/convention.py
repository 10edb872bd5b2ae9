"""The choices that decide what is counted."""

import os
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from treeshift.errors import UsageError, unknown
from treeshift.evaluation.tallies import BREAKDOWNS
from treeshift.trees import BLANK, HeadRules, Word
from treeshift.trees.conversion import LABEL_SETS, b_to_g
from treeshift.trees.sentence import UNIVERSAL_TAGS

Rules = str | os.PathLike[str] | HeadRules

COLLINS_PUNCTUATION = frozenset({",", ":", "``", "''", "."})
_PUNCTUATION_TAGS = COLLINS_PUNCTUATION | {"PU"}  # PU is the Penn Chinese Treebank's.


@dataclass(frozen=True, slots=True)
class Convention:
    """The options that `evaluate` and `compare` share."""

    punctuation: bool = True
    full_labels: bool = False
    params: str | os.PathLike[str] | None = None
    head_rules: Rules | None = None
    labels: str | None = None
    max_length: int | None = None
    by: str | None = None
    function_tags: bool = False

    def __post_init__(self) -> None:
        if self.by not in (None, *BREAKDOWNS):
            raise UsageError(unknown("breakdown", str(self.by), BREAKDOWNS))
        if self.labels not in (None, *LABEL_SETS):
            raise UsageError(unknown("label set", str(self.labels), LABEL_SETS))
        if self.max_length is not None and self.max_length < 1:
            raise UsageError(f"the maximum length must be at least 1, not {self.max_length}")
        if self.params is not None and replace(self, params=None) != Convention():
            raise UsageError(
                "a parameter file sets all the rules and the report, so it takes no other choice "
                "of punctuation, labels, length, head rules, function tags or breakdown"
            )

    def admits(self, length: int) -> bool:
        return self.max_length is None or length <= self.max_length

    def counts(self, word: Word) -> bool:
        return self.punctuation or not is_punctuation(word)

    def label(self, word: Word) -> str:
        return _scored_label(word.deprel, self.labels == "G", self.full_labels)

    def relation(self, word: Word) -> str:
        return _scored_label(word.deprel, self.labels == "G", False)

    def for_dependencies(self) -> str:
        choices = [
            "punctuation counted" if self.punctuation else "punctuation left out",
            "label subtypes counted" if self.full_labels else "label subtypes ignored",
        ]
        if self.labels is not None:
            choices.append(f"label set {self.labels}")
        standard = self.punctuation and not self.full_labels and self.labels is None
        return ("CoNLL 2018: " if standard else "") + ", ".join(choices) + self._lengths()

    def for_brackets(self) -> str:
        if self.params is not None:
            return f"EVALB with {os.fspath(self.params)}"
        return "Collins's parameters, no outer wrapper, punctuation by gold tags" + self._lengths()

    def _lengths(self) -> str:
        return "" if self.max_length is None else f", sentences of up to {self.max_length} words"


@lru_cache(maxsize=4096)
def _scored_label(label: str, as_g: bool, full: bool) -> str:
    if as_g and label != BLANK:
        label = b_to_g(label)
    return label if full else label.partition(":")[0]


def is_punctuation(word: Word) -> bool:
    """Decide by the universal tag, or else by a Penn tag, or with no tag at all by the form."""
    if word.upos in UNIVERSAL_TAGS:
        return word.upos == "PUNCT"
    if word.tag != BLANK:
        return word.tag in _PUNCTUATION_TAGS
    return all(unicodedata.category(letter)[0] == "P" or letter == "`" for letter in word.form)
