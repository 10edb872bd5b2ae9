"""A syntactic word, and the list that lets it find the others of its sentence."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from treeshift.errors import UsageError

if TYPE_CHECKING:
    from treeshift.trees.sentence import Sentence
    from treeshift.trees.spans import Span

BLANK = "_"
FIELDS = ("form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
_CONFIDENCE = re.compile(r"(?<![^|])Confidence=([01](?:\.[0-9]+)?)(?![^|])")
_EDGE = re.compile(r"(?<![^|])([0-9]{1,9})(\.[0-9]+)?:([^|]+)")


@lru_cache(maxsize=4096)
def edges_in(deps: str, from_empty_nodes: bool = False) -> list[tuple[int, str]]:
    """The head and label of each well-formed edge in a cell of DEPS. A head `8.1` is given as 8."""
    edges = _EDGE.findall(deps)
    return [(int(head), label) for head, empty, label in edges if from_empty_nodes or not empty]


class _Member:
    """Not fields of the dataclass, so that they take no part in comparing or converting words."""

    __slots__ = ("_fellows", "_place")

    _fellows: Words
    _place: int


@dataclass(slots=True)
class Word(_Member):
    """The columns of a CoNLL line, as text. `_` is a column with no value.

    `head` counts words from 1, with 0 for the root. `offsets` is the word's place in the
    running text that it was split from, in characters, with the end excluded.
    """

    form: str
    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: int | None = None
    deprel: str = BLANK
    deps: str = BLANK
    misc: str = BLANK
    offsets: tuple[int, int] | None = field(default=None, compare=False)

    @property
    def tag(self) -> str:
        """The treebank's own tag if there is one, or else the universal tag."""
        return self.upos if self.xpos == BLANK else self.xpos

    @property
    def confidence(self) -> float | None:
        """The probability that its head and label are right, if the parser was asked for it."""
        found = _CONFIDENCE.search(self.misc)
        return float(found[1]) if found else None

    @property
    def features(self) -> dict[str, str]:
        """`feats` as a new dict, such as `{"Number": "Plur"}`."""
        pairs = () if self.feats == BLANK else self.feats.split("|")
        return dict(pair.partition("=")[::2] for pair in pairs)

    @property
    def id(self) -> int:
        """Its number in its sentence, from 1."""
        words, place = getattr(self, "_fellows", ()), getattr(self, "_place", 0)
        if place >= len(words) or words[place] is not self:
            if not any(word is self for word in words):
                raise UsageError(f"the word {self.form!r} is in no sentence")
            for place, word in enumerate(words):
                word._place = place
            place = self._place
        return place + 1

    @property
    def parent(self) -> Word | None:
        """The word that it depends on. The root has none, nor has a word that is not parsed."""
        if not self.head or not self.id:
            return None
        if not 0 < self.head <= len(self._fellows):
            raise UsageError(f"the head of {self.form!r} is {self.head}, which is no word's id")
        return self._fellows[self.head - 1]

    @property
    def children(self) -> list[Word]:
        """The words that depend on it, in order."""
        number = self.id
        return [word for word in self._fellows if word.head == number]

    @property
    def ancestors(self) -> list[Word]:
        """Its parent, that word's parent, and so on to the root."""
        found, word = {self.id: self}, self.parent
        while word is not None and word.id not in found:  # Edited heads may form a cycle.
            found[word.id], word = word, word.parent
        return list(found.values())[1:]

    @property
    def subtree(self) -> list[Word]:
        """It and all the words below it, in order."""
        waiting, found, dependents = [self.id], [], self._fellows.dependents()
        while waiting:
            found.append(waiting.pop())
            waiting += dependents.pop(found[-1], ())
        return [self._fellows[number - 1] for number in sorted(set(found))]

    @property
    def span(self) -> Span:
        """Its subtree as a phrase, which has a `text`."""
        from treeshift.trees.spans import Span

        return Span(self.subtree, self)

    @property
    def enhanced_parents(self) -> list[tuple[Word, str]]:
        """The words that DEPS makes it depend on, each with the edge's label."""
        number = self.id
        edges = self._fellows.enhanced_edges([number])
        return [(self._fellows[head - 1], label) for head, _, label in edges if head]

    @property
    def enhanced_children(self) -> list[tuple[Word, str]]:
        """The words that DEPS makes depend on it, in order, each with the edge's label."""
        number = self.id
        edges = self._fellows.enhanced_edges()
        return [(self._fellows[child - 1], label) for head, child, label in edges if head == number]

    def __repr__(self) -> str:
        facts = [repr(self.form), self.tag if self.upos == BLANK else self.upos, self.deprel]
        facts += [] if self.head is None else [f"head={self.head}"]
        return f"<Word {' '.join(fact for fact in facts if fact != BLANK)}>"


class Words(list[Word]):
    """The words of a sentence. A word belongs to the last such list that it was put in.

    Nothing else is stored: a word's relatives are read from the heads whenever they are asked for.
    """

    __slots__ = ("sentence",)

    sentence: Sentence

    def __init__(self, words: Iterable[Word] = ()) -> None:
        super().__init__(words)
        self.claim(self)

    def claim(self, words: Iterable[_Member]) -> None:
        with contextlib.suppress(AttributeError):  # `dataclasses.asdict` fills one with dicts.
            for word in words:
                word._fellows = self

    def dependents(self) -> dict[int | None, list[int]]:
        """The ids of the words under each head."""
        found: dict[int | None, list[int]] = {}
        for number, word in enumerate(self, 1):
            found.setdefault(word.head, []).append(number)
        return found

    def basic_edges(self) -> list[tuple[int, int, str]]:
        """The head, dependent and label of each edge that HEAD and DEPREL give."""
        return [(w.head, n, w.deprel) for n, w in enumerate(self, 1) if w.head is not None]

    def enhanced_edges(self, dependents: Iterable[int] = ()) -> Iterator[tuple[int, int, str]]:
        """The head, dependent and label of each edge in DEPS, or of those into some words.

        The root's head is 0. Edges from empty nodes, such as `8.1`, are left out.
        """
        for number in dependents or range(1, len(self) + 1):
            if (deps := self[number - 1].deps) == BLANK:
                continue
            heads = [head for head, _ in edges_in(deps, True)]
            if len(heads) <= deps.count("|") or max(heads) > len(self):
                problem = f"expected a word's number and a label in DEPS, not {deps!r}"
                raise self.sentence.error(problem, number - 1)
            yield from ((head, number, label) for head, label in edges_in(deps))

    def append(self, word: Word) -> None:
        self.extend([word])

    def insert(self, index: SupportsIndex, word: Word) -> None:
        self[index:index] = [word]

    def extend(self, words: Iterable[Word]) -> None:
        self[len(self) :] = words

    def __iadd__(self, words: Iterable[Word]) -> Self:  # type: ignore[override, misc]
        self.extend(words)
        return self

    def __setitem__(self, index: Any, new: Any) -> None:
        added = list(new) if isinstance(index, slice) else [new]
        super().__setitem__(index, added if isinstance(index, slice) else new)
        self.claim(added)

    def __copy__(self) -> list[Word]:
        """A plain list, which leaves the words where they belong."""
        return list(self)
