"""Tokens: what stands in the text. One may hold several words, as `du` holds `de le`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from treeshift.trees.word import Word

_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})\t([^\t]*)")


class Token(NamedTuple):
    """It holds the words `first:end` of its sentence."""

    first: int
    end: int
    form: str
    misc: str


def multiword_tokens(other_lines: Iterable[tuple[int, str]]) -> dict[int, Token]:
    """The tokens of CoNLL-U's range lines, by the index of their first word."""
    tokens = {}
    for _, line in other_lines:
        if (found := _RANGE.match(line)) and 0 <= (first := int(found[1]) - 1) < int(found[2]):
            tokens[first] = Token(first, int(found[2]), found[3], line.rpartition("\t")[2])
    return tokens


def all_tokens(words: Sequence[Word], other_lines: Iterable[tuple[int, str]]) -> Iterator[Token]:
    multiword, index = multiword_tokens(other_lines), 0
    while index < len(words):
        word = words[index]
        token = multiword.get(index) or Token(index, index + 1, word.form, word.misc)
        yield token
        index = token.end
