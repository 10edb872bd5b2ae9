"""Mending the words that line ends cut in two, and dropping marks that only stand for space.

Unlike a respelling, this shows in the output. Only the offsets still refer to the source.
"""

import re
from collections.abc import Iterator

from treeshift.batches.characters import composed
from treeshift.native import IntRows
from treeshift.stages.tokenizer import lines
from treeshift.stages.tokenizer.rewriting import Rewriting
from treeshift.stages.word_table import WordTable, hashes_of

Mend = tuple[int, int, str]
"""A stretch of the source, and what takes its place."""

_SOFT_HYPHEN = "\xad"
_LETTER = r"(?:[^\W\d_]|[\u0300-\u036f])"
_HYPHENATED = re.compile(rf"[-‐\xad](?<={_LETTER}.)[ \t]*\n[ \t]*(?=({_LETTER}+))")
_LAST_WORD = re.compile(rf"{_LETTER}+\Z")
_LONGEST_WORD = 40
_UNSPACED = "[\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3001\u3003-\u30ff\u3400-\u9fff（），；：]"
"""Thai, Lao, Burmese, Khmer, Japanese and Chinese, without their stops."""

_WRAPPED = re.compile(rf"\n(?<={_UNSPACED}\n)(?=({_UNSPACED}.*))")
_SPACE_MARKS = [re.compile(r"\ufeff(?<!\S.)\ufeff*+(?!\S)"), re.compile("&nbsp;")]


class Unwrapped:
    """`data` is the mended text. The words that are `known` show which hyphens to keep."""

    def __init__(self, source: bytes, known: WordTable, joins_lines: bool) -> None:
        text = source.decode()
        mends = [(*mark.span(), " ") for each in _SPACE_MARKS for mark in each.finditer(text)]
        if joins_lines:
            mends += [*_hyphenations(text, known), *_wrappings(text)]
        self._rewriting = Rewriting(_pieces(text, sorted(mends))) if mends else None
        self.source, self.data = source, self._rewriting.data if self._rewriting else source

    def in_source(self, spans: IntRows) -> IntRows:
        return self._rewriting.trimmed(spans) if self._rewriting else spans


def _hyphenations(text: str, known: WordTable) -> Iterator[Mend]:
    """A hyphen stays before a capital, or between two known words that make no known word."""
    if not len(known.hashes):
        return
    for found in _HYPHENATED.finditer(text):
        start, end = found.span()
        before = _LAST_WORD.search(text, max(start - _LONGEST_WORD, 0), start)
        assert before is not None
        left, right = before[0], found[1]
        forms = [composed(form).capitalize() for form in (left + right, left, right)]
        is_word, *are_words = known.look_up(hashes_of(forms)) >= 0
        is_compound = right.istitle() or (all(are_words) and not is_word)
        yield start + (is_compound and text[start] != _SOFT_HYPHEN), end, ""


def _wrappings(text: str) -> Iterator[Mend]:
    for found in _WRAPPED.finditer(text):
        end = found.start()
        if lines.is_full(text[text.rfind("\n", 0, end) + 1 : end], found[1]):
            yield end, end + 1, ""


def _pieces(text: str, mends: list[Mend]) -> Iterator[tuple[str, str]]:
    done = 0
    for start, end, new in mends:
        yield text[done:start], text[done:start]
        yield text[start:end], new
        done = end
    yield text[done:], text[done:]
