"""A sentence: its words, with dependencies, a phrase-structure tree, both or neither."""

from __future__ import annotations

from dataclasses import dataclass, field

from treeshift.errors import InputError
from treeshift.trees.constituent import Constituent
from treeshift.trees.word import Word


@dataclass(slots=True)
class Sentence:
    """Words, and all else that a treebank says of them.

    `other_lines` keeps CoNLL-U's comments, ranges and empty nodes as they were typed, each with
    the number of words before it. `tree`, if any, is rooted in a `TOP` node, and its leaves hold
    the same `Word` objects as `words`. `source` and `line` say where the sentence began.
    """

    words: list[Word]
    other_lines: list[tuple[int, str]] = field(default_factory=list)
    tree: Constituent | None = None
    source: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)
    score: float | None = field(default=None, compare=False)

    def __len__(self) -> int:
        return len(self.words)

    def line_of(self, index: int) -> int | None:
        """The line of the file that holds `words[index]`, or on which its tree began."""
        if self.line is None or self.tree is not None:
            return self.line
        return self.line + index + sum(before <= index for before, _ in self.other_lines)

    def error(self, problem: str, index: int | None = None) -> InputError:
        """An error that points at the sentence, or at one of its words."""
        return InputError(problem, self.source, self.line if index is None else self.line_of(index))
