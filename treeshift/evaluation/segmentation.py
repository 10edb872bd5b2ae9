"""Reading two files in step along their common text, with its spaces taken out."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise

from treeshift.evaluation.pairing import EarlyEndError, Stream, words_differ
from treeshift.trees import Sentence
from treeshift.trees.tokens import multiword_tokens

_SPACES = re.compile("[ \u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs.


class Segment:
    """A sentence, and where it and its tokens lie in the text of the whole file."""

    def __init__(self, sentence: Sentence, start: int, use_ranges: bool = True) -> None:
        self.sentence, self.start = sentence, start
        self.forms = [word.form for word in sentence.words]
        # By the index of its first word, a multiword token's end and its form.
        multiword = multiword_tokens(sentence.other_lines).values() if use_ranges else []
        self.ranges = ranges = {token.first: (token.end, token.form) for token in multiword}
        self.tokens = forms = self.forms
        if ranges:
            self.tokens = [ranges[i][1] if i in ranges else forms[i] for i in self._token_starts()]
        self.text = "".join(self.tokens)
        if _SPACES.search(self.text):
            self.tokens = [without_spaces(token) for token in self.tokens]
            self.text = "".join(self.tokens)
        self.end = start + len(self.text)
        # Kept for gold segments, of the system segments that begin inside them.
        self.counts: defaultdict[str, int] = defaultdict(int)

    def _token_starts(self) -> Iterator[int]:
        """The index of each token's first word."""
        index = 0
        while index < len(self.forms):
            yield index
            index = self.ranges[index][0] if index in self.ranges else index + 1

    @cached_property
    def token_spans(self) -> list[tuple[int, int]]:
        return list(pairwise(accumulate(map(len, self.tokens), initial=self.start)))

    @cached_property
    def token_set(self) -> set[tuple[int, int]]:
        return set(self.token_spans)

    @cached_property
    def places(self) -> list[tuple[int, int, bool]]:
        """For each word: its token's start and end, and whether that is a multiword token."""
        extents = pairwise([*self._token_starts(), len(self.forms)])
        return [
            (start, end, first in self.ranges)
            for (first, after), (start, end) in zip(extents, self.token_spans, strict=True)
            for _ in range(first, after)
        ]

    def word_at(self, position: int) -> int:
        return bisect_right(self.places, position, key=lambda place: place[1])

    def is_split_like(self, other: "Segment") -> bool:
        return (self.start, self.forms, self.ranges) == (other.start, other.forms, other.ranges)

    def count_matches(self, system: "Segment", is_new: bool) -> None:
        """Note what this gold segment has in common with a system one that overlaps it."""
        if is_new:
            self.counts["system_sentences"] += 1
            self.counts["system_tokens"] += len(system.tokens)
        self.counts["matched_sentences"] += (self.start, self.end) == (system.start, system.end)
        if self.is_split_like(system):
            self.counts["matched_tokens"] += len(self.tokens)
        else:
            self.counts["matched_tokens"] += len(self.token_set & system.token_set)


def without_spaces(form: str) -> str:
    return _SPACES.sub("", form)


def in_step(gold: Stream, system: Stream) -> Iterator[tuple[Segment | None, Segment | None]]:
    """Yield the next sentence of the side that is behind, or of both sides when they are level.

    Any two sentences that share text are thus the latest of their sides exactly once. That is when
    their text is checked, and their common tokens counted.
    """
    latest_gold = latest_system = Segment(Sentence([]), 0)
    number = 0
    while True:
        position = min(latest_gold.end, latest_system.end)
        gold_due, system_due = latest_gold.end == position, latest_system.end == position
        new_gold = next((Segment(s, position) for s in gold), None) if gold_due else None
        new_system = next((Segment(s, position) for s in system), None) if system_due else None
        if new_gold and new_system and _only_ranges_differ(new_gold, new_system):
            new_gold = Segment(new_gold.sentence, position, use_ranges=False)
            new_system = Segment(new_system.sentence, position, use_ranges=False)
        number += new_gold is not None
        latest_gold, latest_system = new_gold or latest_gold, new_system or latest_system
        gold_over, system_over = gold_due and not new_gold, system_due and not new_system
        if gold_over and system_over:
            return
        if gold_over or system_over:
            side, other = ("gold", latest_system) if gold_over else ("system", latest_gold)
            raise EarlyEndError(side, other.sentence, number, other.word_at(position))
        _check_text(latest_gold, latest_system, number)
        latest_gold.count_matches(latest_system, is_new=system_due)
        yield new_gold, new_system


def _only_ranges_differ(gold: Segment, system: Segment) -> bool:
    """Output made from a list of words has `de le`, but not the `du` that they came from."""
    return gold.text != system.text and gold.forms == system.forms


def _check_text(gold: Segment, system: Segment, number: int) -> None:
    start, end = max(gold.start, system.start), min(gold.end, system.end)
    texts = [side.text[start - side.start : end - side.start] for side in (gold, system)]
    if texts[0] != texts[1]:
        at = next(at for at, (a, b) in enumerate(zip(*texts, strict=True), start) if a != b)
        wanted, found = gold.word_at(at), system.word_at(at)
        raise words_differ(gold.sentence, wanted, system.sentence, found, number)
