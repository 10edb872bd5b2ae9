"""Which system word stands for which gold word, as the CoNLL 2018 task decides it.

Two words are partners when they cover the same characters. The words of a multiword token cover
no characters of their own, so around such tokens partners are found by their forms.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from treeshift.evaluation.pairing import Side
from treeshift.evaluation.segmentation import SPACES, Segment, in_step
from treeshift.trees import Sentence

_GOLD, _SYSTEM = 0, 1
_LONGEST_STRETCH = 2000
"""Words in a run of overlapping multiword tokens. Pairing them by form takes quadratic time."""


class Found(NamedTuple):
    """A word in its sentence, with the characters that its token covers."""

    segment: Segment
    number: int
    start: int
    end: int
    in_multiword: bool

    def spelling(self) -> str:
        form = self.segment.words[self.number].form
        return (form if self.in_multiword else SPACES.sub("", form)).lower()


class Aligner:
    """Each gold sentence, with its partners. Only the sentences being worked on are held."""

    def __init__(self, gold: Side[Sentence], system: Side[Sentence]) -> None:
        self._steps = in_step(gold, system)
        self._waiting: tuple[deque[Found], deque[Found]] = (deque(), deque())
        self._open: deque[Segment] = deque()

    def __iter__(self) -> Iterator[Segment]:
        for gold, system in self._steps:
            if gold and gold.partners:  # The usual case: both have the same tokens and words.
                yield gold
                continue
            self._queue(gold, system)
            while any(self._waiting):
                self._advance()
                yield from self._finished()

    def _queue(self, gold: Segment | None, system: Segment | None) -> None:
        if gold:
            gold.partners.clear()  # A stretch of multiword tokens may reach into it.
            self._open.append(gold)
        for waiting, segment in zip(self._waiting, (gold, system), strict=True):
            if segment:
                waiting.extend(Found(segment, n, *span) for n, span in enumerate(segment.places, 1))

    def _peek(self, side: int) -> Found | None:
        while not self._waiting[side]:
            step = next(self._steps, None)
            if step is None:
                return None
            self._queue(*step)
        return self._waiting[side][0]

    def _finished(self) -> Iterator[Segment]:
        """Release the gold sentences that have no word waiting."""
        gold, system = self._waiting
        # The last one stays open while system words may yet turn out to be its extras.
        while len(self._open) > (1 if system and not gold else 0):
            if gold and gold[0].segment is self._open[0]:
                return
            yield self._open.popleft()

    def _advance(self) -> None:
        gold, system = self._peek(_GOLD), self._peek(_SYSTEM)
        if gold is None or system is None:
            self._skip(_GOLD if gold else _SYSTEM)
        elif gold.in_multiword or system.in_multiword:
            self._pair_by_form(*self._multiword_stretch(gold, system))
        elif (gold.start, gold.end) == (system.start, system.end):
            self._settle(self._waiting[_SYSTEM].popleft(), self._waiting[_GOLD].popleft())
        else:
            self._skip(_GOLD if gold.start <= system.start else _SYSTEM)

    def _skip(self, side: int) -> None:
        word = self._waiting[side].popleft()
        if side == _SYSTEM:
            self._settle(word, None)

    def _settle(self, system: Found, partner: Found | None) -> None:
        if partner:
            partner.segment.partners[partner.number] = system[:2]
        else:
            begun = (each for each in reversed(self._open) if each.start <= system.start)
            next(begun, self._open[0]).extras.append(system[:2])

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
            raise system[0].segment.sentence.error(problem, system[0].number - 1)
        partner_of = _common_subsequence(*spellings)
        for index, word in enumerate(system):
            self._settle(word, gold[partner_of[index]] if index in partner_of else None)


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
