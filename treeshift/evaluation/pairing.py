"""Opening the two sides, and saying where they part."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Generic, TypeVar

from treeshift.errors import InputError, UsageError, located
from treeshift.formats import read
from treeshift.formats.source import Source
from treeshift.trees import Sentence

Treebank = str | os.PathLike[str] | Iterable[Sentence]
T = TypeVar("T")

_WORDS_SHOWN = 6


def sentences_of(treebank: Treebank, encoding: str | None) -> Iterator[Sentence]:
    """Stream a path or pass sentences on. A tree of empty elements alone is not a sentence."""
    if isinstance(treebank, str | os.PathLike):
        treebank = read(treebank, encoding=encoding)
    for sentence in treebank if isinstance(treebank, Iterable) else [treebank]:
        if not isinstance(sentence, Sentence):
            raise UsageError(f"scoring takes a path or Sentences, not {type(sentence).__name__}")
        if sentence.words:
            yield sentence


def mixed_kinds(sentence: Sentence, side: str) -> InputError:
    """The error for a sentence of another kind than the first gold one."""
    if sentence.tree is None:
        found = "has no brackets, but the gold file begins with them"
    else:
        found = "has brackets, but the gold file begins with dependencies"
    advice = "To score brackets as dependencies, first run `treeshift convert FILE --to conllu`"
    return sentence.error(f"this {side} sentence {found}. {advice}")


class Side(Generic[T]):
    """The `gold` sentences or the `system` ones, as a stream that knows its file."""

    def __init__(self, role: str, treebank: Treebank, items: Iterator[T]) -> None:
        self.role = role
        self.name = Source(treebank).name if isinstance(treebank, str | os.PathLike) else None
        self.first = next(items, None)
        self.items = items if self.first is None else chain([self.first], items)

    def ends_early(self, other: Sentence, count: int, index: int = 0) -> InputError:
        """This side ran out at word `index` of the other's sentence. Gold has begun `count`."""
        is_gold = self.role == "gold"
        what = "the gold file" if is_gold else "the system output"
        if count == (0 if is_gold else 1) and not index:
            return InputError(f"{what} has no sentences", self.name)
        if is_gold:
            where = f"after sentence {count}, but the system output goes on with"
        else:
            where = f"{'in the middle of' if index else 'before'} gold sentence {count},"
        problem = f"{f'{what} {self.name}' if self.name else what} ends {where}"
        return other.error(f"{problem} {_quote(other, index)}", index or None)


def words_differ(
    gold: Sentence, gold_index: int, system: Sentence, system_index: int, number: int
) -> InputError:
    theirs = located(_quote(gold, gold_index), gold.source, _line(gold, gold_index))
    problem = f"sentence {number} has other words: {_quote(system, system_index)}"
    line = _line(system, system_index)
    return InputError(f"{problem}, where gold has {theirs}", system.source, line)


def _line(sentence: Sentence, index: int) -> int | None:
    return sentence.line_of(min(index, len(sentence) - 1))


def _quote(sentence: Sentence, index: int) -> str:
    forms = [word.form for word in sentence.words[index : index + _WORDS_SHOWN]]
    more = " ..." if index + _WORDS_SHOWN < len(sentence) else ""
    return repr(" ".join(forms) + more) if forms else "the end of the sentence"
