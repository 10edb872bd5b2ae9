"""Which system word stands for which gold word, as the CoNLL 2018 task decides it.

Two words are partners when they cover the same characters. The words of a multiword token cover
no characters of their own, so around such tokens partners are found by their forms.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treeshift.evaluation.segmentation import Segment, in_step, without_spaces
from treeshift.trees import Sentence

_GOLD, _SYSTEM = 0, 1
_LONGEST_STRETCH = 2000
"""Words in a run of overlapping multiword tokens. Pairing them by form takes quadratic time."""


class Found(NamedTuple):
    """A word in its sentence, with the characters that its token covers."""

    segment: Segment
    position: int
    start: int
    end: int
    in_multiword: bool

    def spelling(self) -> str:
        form = self.segment.forms[self.position]
        return (form if self.in_multiword else without_spaces(form)).lower()


@dataclass(slots=True)
class Alignment:
    """A gold sentence, and the system words that lie along it."""

    gold: Segment
    twin: Segment | None = None
    """The system sentence, in the usual case that it has the very same tokens and words."""
    partners: dict[int, Found] = field(default_factory=dict)
    """Otherwise, the partner of each gold word that has one..."""
    extras: list[Found] = field(default_factory=list)
    """...and the system words that have none."""

    @classmethod
    def of_twins(cls, gold: Sentence, system: Sentence) -> "Alignment":
        """For two sentences that are known to have the same words."""
        segment, twin = Segment(gold, 0, use_ranges=False), Segment(system, 0, use_ranges=False)
        segment.count_matches(twin, is_new=True)
        return cls(segment, twin)


class Aligner:
    """One alignment for each gold sentence. Only the sentences being worked on are held."""

    def __init__(self, gold: Iterator[Sentence], system: Iterator[Sentence]) -> None:
        self._steps = in_step(gold, system)
        self._waiting: tuple[deque[Found], deque[Found]] = (deque(), deque())
        self._open: dict[Segment, Alignment] = {}

    def __iter__(self) -> Iterator[Alignment]:
        for gold, system in self._steps:
            if gold and system and gold.is_split_like(system):
                yield Alignment(gold, twin=system)
                continue
            self._queue(gold, system)
            while any(self._waiting):
                self._advance()
                yield from self._finished()

    def _queue(self, gold: Segment | None, system: Segment | None) -> None:
        if gold:
            self._open[gold] = Alignment(gold)
        for waiting, segment in zip(self._waiting, (gold, system), strict=True):
            if segment:
                waiting.extend(Found(segment, at, *span) for at, span in enumerate(segment.places))

    def _peek(self, side: int) -> Found | None:
        while not self._waiting[side]:
            step = next(self._steps, None)
            if step is None:
                return None
            self._queue(*step)
        return self._waiting[side][0]

    def _finished(self) -> Iterator[Alignment]:
        """Release the gold sentences that have no word waiting."""
        gold, system = self._waiting
        # The last one stays open while system words may yet turn out to be its extras.
        while len(self._open) > (1 if system and not gold else 0):
            oldest = next(iter(self._open))
            if gold and gold[0].segment is oldest:
                return
            yield self._open.pop(oldest)

    def _advance(self) -> None:
        gold, system = self._peek(_GOLD), self._peek(_SYSTEM)
        if gold is None or system is None:
            self._skip(_GOLD if gold else _SYSTEM)
        elif gold.in_multiword or system.in_multiword:
            self._pair_by_form(*self._multiword_stretch(gold, system))
        elif (gold.start, gold.end) == (system.start, system.end):
            self._pair(self._waiting[_GOLD].popleft(), self._waiting[_SYSTEM].popleft())
        else:
            self._skip(_GOLD if gold.start <= system.start else _SYSTEM)

    def _pair(self, gold: Found, system: Found) -> None:
        self._open[gold.segment].partners[gold.position] = system

    def _skip(self, side: int) -> None:
        word = self._waiting[side].popleft()
        if side == _SYSTEM:
            self._add_extra(word)

    def _add_extra(self, word: Found) -> None:
        begun = (each for each in reversed(self._open) if each.start <= word.start)
        self._open[next(begun, next(iter(self._open)))].extras.append(word)

    def _multiword_stretch(self, gold: Found, system: Found) -> tuple[list[Found], list[Found]]:
        """Take the words of both sides up to where no multiword token is left open."""
        token, other = (gold, system) if gold.in_multiword else (system, gold)
        if not other.in_multiword and other.start < token.start:
            self._skip(_SYSTEM if gold.in_multiword else _GOLD)
        end = token.end
        taken: tuple[list[Found], list[Found]] = ([], [])
        while True:
            upcoming = [(word, side) for side in (_GOLD, _SYSTEM) if (word := self._peek(side))]
            if not any(_lies_before(word, end) for word, _ in upcoming):
                return taken
            word, side = min(upcoming, key=lambda pair: pair[0].start)
            taken[side].append(self._waiting[side].popleft())
            if word.in_multiword:
                end = max(end, word.end)

    def _pair_by_form(self, gold: list[Found], system: list[Found]) -> None:
        spellings = [[word.spelling() for word in side] for side in (gold, system)]
        if min(len(gold), len(system)) > _LONGEST_STRETCH and spellings[0] != spellings[1]:
            problem = f"multiword tokens overlap for more than {_LONGEST_STRETCH:,} words from here"
            raise system[0].segment.sentence.error(problem, system[0].position)
        partner_of = _common_subsequence(*spellings)
        for index, word in enumerate(system):
            if index in partner_of:
                self._pair(gold[partner_of[index]], word)
            else:
                self._add_extra(word)


def _lies_before(word: Found, end: int) -> bool:
    """A multiword token need only begin before `end`. One with no characters is never left."""
    return word.end <= end or (word.in_multiword and word.start < end)


def _common_subsequence(gold: list[str], system: list[str]) -> dict[int, int]:
    """A longest common subsequence, as the gold index for each system index in it."""
    if gold == system:
        return {index: index for index in range(len(gold))}
    # longest[g][s] is the length of the best answer for gold[g:] and system[s:].
    longest = [[0] * (len(system) + 1) for _ in range(len(gold) + 1)]
    for g in reversed(range(len(gold))):
        row, below = longest[g], longest[g + 1]
        for s in reversed(range(len(system))):
            row[s] = below[s + 1] + 1 if gold[g] == system[s] else max(below[s], row[s + 1])
    pairs, g, s = {}, 0, 0
    while g < len(gold) and s < len(system):
        if gold[g] == system[s]:
            pairs[s] = g
            g, s = g + 1, s + 1
        elif longest[g + 1][s] == longest[g][s]:
            g += 1
        else:
            s += 1
    return pairs
