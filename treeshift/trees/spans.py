"""Runs of words, and their text as it was typed: tokens, and the spans that users ask for."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from treeshift.trees.word import BLANK, Word

if TYPE_CHECKING:
    from treeshift.trees.sentence import Sentence

_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})\t([^\t]*)")
_SPACES = re.compile(r"(?:^|\|)SpacesAfter=([^|]*)")
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
_ESCAPED = {"s": " ", "t": "\t", "n": "\n", "r": "\r", "p": "|"}


@dataclass(frozen=True, repr=False)
class Span:
    """Words in order, such as a noun chunk. `head` is the one that the others depend on."""

    words: list[Word]
    head: Word | None

    @property
    def text(self) -> str:
        """Its words as they were typed, with one space for any that are left out."""
        fellows = getattr(self.words[0], "_fellows", None) if self.words else None
        if (sentence := getattr(fellows, "sentence", None)) is None:
            return " ".join(word.form for word in self.words)
        text, places = typed_text(sentence)
        runs, previous = list[list[int]](), -1
        for word in self.words:
            start, end = places[word.id - 1]
            if word.id == previous + 1 or (runs and start < runs[-1][1]):
                runs[-1][1] = end
            else:
                runs.append([start, end])
            previous = word.id
        return " ".join(text[start:end] for start, end in runs)

    @property
    def offsets(self) -> tuple[int, int] | None:
        """Its place in the running text, in characters, if that is known."""
        if self.words and self.words[0].offsets and self.words[-1].offsets:
            return self.words[0].offsets[0], self.words[-1].offsets[1]
        return None

    def __iter__(self) -> Iterator[Word]:
        return iter(self.words)

    def __len__(self) -> int:
        return len(self.words)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Span {self.text!r}>"


class Token(NamedTuple):
    """What stands in the text. It holds the words `first:end`, as `du` holds `de le`."""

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


def typed_text(sentence: "Sentence") -> tuple[str, list[tuple[int, int]]]:
    """The sentence as it was typed, and where each word starts and ends in that text.

    `n't` is a piece of `don't`, but `le` is no piece of `du`, and so has the place of all of it.
    """
    parts: list[str] = []
    places: list[tuple[int, int]] = []
    start = 0
    for first, last, form, misc in all_tokens(sentence.words, sentence.other_lines):
        end, space = start + len(form), " " if misc == BLANK else _space_after(misc)
        if last == first + 1:
            places.append((start, end))
        elif "".join(forms := [word.form for word in sentence.words[first:last]]) == form:
            places += itertools.pairwise(itertools.accumulate(map(len, forms), initial=start))
        else:
            places += [(start, end)] * len(forms)
        parts += form, space
        start = end + len(space)
    return "".join(parts[:-1]), places


def _space_after(misc: str) -> str:
    if spaces := _SPACES.search(misc):
        return _ESCAPE.sub(_unescaped, spaces[1])
    return "" if "SpaceAfter=No" in misc.split("|") else " "


def _unescaped(escape: re.Match[str]) -> str:
    name = escape[1]
    return chr(int(name[1:], 16)) if len(name) > 1 else _ESCAPED.get(name, name)
