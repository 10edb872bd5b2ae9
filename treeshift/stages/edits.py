"""Edits that turn a form into its lemma, and the words that each one fits."""

import difflib
import itertools
from collections.abc import Callable, Collection
from typing import NamedTuple, Self

from treeshift.stored import require

NAME, ACRONYM = 0, 5
"""A word's usual case. From 1 to 4, it is more and more often in lower case."""

_CASES: dict[str, Callable[[str], str]] = {"keep": str, "lower": str.lower, "title": str.capitalize}
_LONGEST_WORD = 1000
"""A longer one teaches no edit: finding it would take quadratic time."""


class Edit(NamedTuple):
    """Change the case, cut `cut_start` and `cut_end` characters, and add others in their place.

    It fits a word that has its `beginning` and `ending`, in lower case. They hold what is cut.
    """

    case: str
    cut_start: int
    cut_end: int
    prefix: str
    suffix: str
    beginning: str = ""
    ending: str = ""

    @classmethod
    def between(cls, form: str, lemma: str) -> "Edit":
        if max(len(form), len(lemma)) > _LONGEST_WORD:
            return UNCHANGED
        edits = [cls._in_case(case, form, lemma) for case in ("keep", "lower", "title")]
        # Where case makes no difference, the edit should still suit a capitalised word.
        edits = edits[1::-1] + edits[2:] if lemma.islower() else edits
        return min(edits, key=lambda edit: len(edit.prefix + edit.suffix))

    @classmethod
    def _in_case(cls, case: str, form: str, lemma: str) -> Self:
        cased = _CASES[case](form)
        start, place, size = difflib.SequenceMatcher(None, cased, lemma).find_longest_match()
        if size < 3 and (start or place):  # So little in common is chance, as in `went` and `go`.
            start = place = size = 0
        cut = cased[:start].lower(), cased[start + size :].lower()
        prefix, suffix = lemma[:place], lemma[place + size :]
        return cls(case, start, len(cased) - start - size, prefix, suffix, *cut)

    @classmethod
    def parse(cls, label: str) -> Self:
        """Those of format 1 have no beginning or ending."""
        case, cut_start, cut_end, *rest = label.split("\t")
        edit = cls(case, int(cut_start), int(cut_end), *rest)
        require(case in _CASES and min(edit.cut_start, edit.cut_end) >= 0, "an edit is not valid")
        return edit

    def __str__(self) -> str:
        return "\t".join(map(str, self))

    @property
    def changes_letters(self) -> bool:
        return any(self[1:5])

    def narrowed(self, forms: Collection[str]) -> Self:
        """It then fits only words that end as all these do. `sat` teaches nothing of `rat`."""
        if not self.changes_letters:
            return self
        columns = zip(*(reversed(form.lower()) for form in forms), strict=False)
        shared = itertools.takewhile(lambda letters: len(letters) == 1, map(set, columns))
        ending = "".join(letters.pop() for letters in shared)[::-1]
        return self._replace(ending=max(self.ending, ending, key=len))

    def fits(self, form: str) -> bool:
        lower, kept = form.lower(), len(form) - self.cut_start - self.cut_end
        is_long_enough = kept > 0 or (kept == 0 and bool(self.prefix or self.suffix))
        return is_long_enough and lower.startswith(self.beginning) and lower.endswith(self.ending)

    def apply(self, form: str) -> str:
        """A form too short for the edit is left as it is."""
        cased = _CASES[self.case](form)
        if self.cut_start + self.cut_end > len(cased):
            return form
        return self.prefix + cased[self.cut_start : len(cased) - self.cut_end] + self.suffix or form


UNCHANGED = Edit("keep", 0, 0, "", "")
LOWERED = Edit("lower", 0, 0, "", "")
