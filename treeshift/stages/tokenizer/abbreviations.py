"""A language's abbreviations, from a list that is stored in the model. Treebanks have too few."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from treeshift.stored import require, stored_value

KINDS = LEADING, NUMBERING, OTHER = "leading", "numbering", "other"
"""One that never ends a sentence; one that is only such before a number; any other."""

INITIAL, STOP = "initial", "stop"
"""A letter with a stop; the stop alone, where the letter is a word or a unit."""

_STOP = re.compile(rb"\.(?![\w.])")
_WORD_BACKWARDS = re.compile(rb"[.A-Za-z\x80-\xff]{1,24}+(?![\w@/'])")
_ACRONYM = re.compile(r"(?:[^\W\d_]\.){2,}")
_SPACE = rb"[ \t]*+\n?[ \t]*+"
"""Never a blank line."""

_NUMBER = re.compile(_SPACE + rb"(?:[IVX]+\b|\(?[0-9])")
_NAME = re.compile(rb"[,)]|(?=\s)" + _SPACE + rb"[(&A-Z\xc3-\xd0]")
_UNIT = re.compile(r"\W+[A-Z]\.")


@dataclass(frozen=True)
class Abbreviations:
    """`kinds` has each with its stop. Initials and acronyms count too, unless it is empty."""

    kinds: dict[str, str] = field(default_factory=dict)

    def find(self, data: bytes) -> Iterator[tuple[int, int, str]]:
        """The start, end and kind of each in a text."""
        if not self.kinds:
            return
        for stop in _STOP.finditer(data):
            end = stop.end()
            letters = _WORD_BACKWARDS.match(data[max(end - 25, 0) : end][::-1])
            word = letters[0][::-1] if letters else b""
            if len(word) > 2 and word[:-1].isalpha() and word.lower() not in self._lowered:
                continue  # Most stops follow a plain word.
            if kind := self._kind(word.decode(errors="replace"), data, end):
                yield end - (1 if kind == STOP else len(word)), end, kind

    @cached_property
    def _lowered(self) -> set[bytes]:
        return {word.lower().encode() for word in self.kinds}

    def _kind(self, word: str, data: bytes, end: int) -> str | None:
        kind = self.kinds.get(word)
        if kind is None and word.istitle():
            kind = self.kinds.get(word.lower())
        if kind == NUMBERING:
            kind = LEADING if _NUMBER.match(data, end) else None
        if len(word) == 2 and word.isupper() and kind != LEADING:
            return INITIAL if _NAME.match(data, end) else None
        if _UNIT.fullmatch(word):
            return STOP
        return kind or (OTHER if _ACRONYM.fullmatch(word) else None)

    @classmethod
    def restore(cls, record: dict[str, Any]) -> Abbreviations:
        kinds = stored_value(record, "abbreviations", dict)
        require(all(kind in KINDS for kind in kinds.values()), "an abbreviation is not valid")
        return cls(kinds)
