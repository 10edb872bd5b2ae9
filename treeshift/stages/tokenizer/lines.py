"""Which line ends close a sentence: those of bullets and headings, not of wrapped prose."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from treeshift.stages.spelling import SYMBOL_BULLETS

_NUMBER = (
    r"\(?(?:\d{1,2}(?:\.\d{1,2})*|[a-zA-H]|[ivx]{2,4}|[IVX]{1,4})[.)]|\[\d{1,3}\]"
    r"|\d{1,2}(?:\.\d{1,2})+(?=[ \t]+[A-Z][a-z ])"
)
_BULLET = rf"[-*+–—•‣◦▪●·➢➤►✓✔☐{SYMBOL_BULLETS}]"
_TIME = r"\[?\d\d?:\d\d[^\]\n]{0,8}\]|\d\d?:\d\d"
_MARKER = re.compile(rf"(?:{_NUMBER}|{_BULLET})(?=\s)")

PREFIX = re.compile(
    rf"(?:{_BULLET} \[[ x]\]|{_NUMBER}|{_BULLET}|{_TIME}|#+|>[> ]*?)(?=[ \t]+[^>\s])"
)
"""What may stand before the first word of a line."""

_BY_ITSELF = re.compile(r"#{1,6}\s.*|```.*|~~~.*|\|.*\||([-=*_])\1{2,}")
"""A heading, a fence, a row or a rule, as Markdown writes them."""

_FIELD = re.compile(rf"(?:{_TIME}|<\w+>|\w[\w-]{{0,20}}:)\s")
"""How a mail header or a turn of a chat begins."""

_NARROWEST, _WIDEST = 36, 140
"""Prose is wrapped at no fewer bytes than the first, and no more characters than the second."""

_NEAR = 3
_SLACK = 0.8
"""Lines of a proportional font differ in their number of letters."""


class Line(NamedTuple):
    """`opens` if its first word mostly opens a sentence, `runs_on` if its last hardly ends one.

    Lines that share a word are one, whose `text` has their line ends.
    """

    text: str
    opens: bool
    runs_on: bool


def ends_of_sentences(paragraph: Sequence[Line]) -> Iterator[bool]:
    """For each line but the last."""
    for index, (line, following) in enumerate(itertools.pairwise(paragraph)):
        near = [each.text for each in paragraph[max(index - _NEAR, 0) : index + _NEAR + 2]]
        yield _ends_sentence(line, following, near)


def is_full(line: str, following: str) -> bool:
    """Whether a line in a script with no spaces ends only because there was no more room."""
    is_long = _SLACK * len(following) <= len(line) <= _WIDEST
    return is_long and not _would_fit(line, following, [following])


def _would_fit(line: str, following: str, near: Sequence[str]) -> bool:
    """Whether there was room on a line for the next word."""
    widths = (len(text[:_WIDEST].encode()) for text in "\n".join(near).split("\n"))
    longer = f"{line} {following.split()[0][:20]}"
    return len(longer.encode()) < _SLACK * max(_NARROWEST, *widths)


def _ends_sentence(line: Line, following: Line, near: Sequence[str]) -> bool:
    if _BY_ITSELF.fullmatch(line.text) or _BY_ITSELF.fullmatch(following.text):
        return True
    last = line.text.rpartition("\n")[2]
    would_fit = _would_fit(last, following.text, near)
    is_unwrapped = would_fit or len(last) > _WIDEST
    for opening in (_MARKER, _FIELD):
        if opening.match(following.text) and sum(bool(opening.match(text)) for text in near) > 1:
            return opening is _MARKER or is_unwrapped or bool(opening.match(line.text))
    if _MARKER.match(following.text):
        return is_unwrapped or line.text[-1] in ":.?!"
    if following.text[0] == ">":  # A quoted mail, which may be wrapped.
        return line.text[0] != ">" or line.text[-1] in ":.?!>"
    if line.runs_on or line.text[-1] in "-(/":
        return False
    if next((c for c in following.text if c.isalnum()), "").islower():
        is_chat = all(text[0].islower() and text[-1] not in ".," for text in near)
        return is_chat and is_unwrapped
    if line.text[-1] in ",;":  # A greeting, but not a line of verse or of an address.
        return would_fit and len(line.text.split()) <= 3
    return is_unwrapped or (following.opens and line.text[-1].isalnum())
