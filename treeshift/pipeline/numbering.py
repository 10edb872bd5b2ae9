"""Numbering the sentences that the tokenizer found, once the blocks before theirs are counted."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from treeshift.stages.tokenizer.layout import UNNUMBERED
from treeshift.trees import Sentence

_GAP = UNNUMBERED.encode()


class Rendered(NamedTuple):
    """Output with gaps between its `parts`. Each gap is for the number of one of `sentences`."""

    parts: list[bytes]
    sentences: Sequence[int] = ()

    @classmethod
    def of_whole(cls, data: bytes) -> "Rendered":
        """Take output in which each sentence has one gap."""
        parts = data.split(_GAP)
        return cls(parts, range(len(parts) - 1))

    @classmethod
    def of_sentences(cls, texts: Sequence[str]) -> "Rendered":
        """Take the text of each sentence, which may have any number of gaps."""
        sentences = [at for at, text in enumerate(texts) for _ in range(text.count(UNNUMBERED))]
        return cls("".join(texts).encode().split(_GAP), sentences)

    def numbered(self, first: int) -> bytes:
        numbers = [b"%d" % (first + sentence) for sentence in self.sentences]
        return b"".join(itertools.chain(*zip(self.parts, [*numbers, b""], strict=True)))


def number(trees: Iterable[Sentence], place: int) -> None:
    """Give the trees of one sentence its number, unless it came with an id."""
    for tree in trees:
        lines = tree.other_lines
        tree.other_lines = [(at, line.replace(UNNUMBERED, str(place))) for at, line in lines]
