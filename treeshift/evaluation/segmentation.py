"""Reading two files in step along their common text, with its spaces taken out."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise

from treeshift.evaluation.pairing import Side, mixed_kinds, words_differ
from treeshift.trees import BLANK, Sentence
from treeshift.trees.dependencies import check_tree, dependents_of, heads_of
from treeshift.trees.projectivity import non_projective
from treeshift.trees.spans import all_tokens, multiword_tokens

SPACES = re.compile("[ \u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs.


Place = tuple["Segment", int]
"""A word, by its sentence and its number there."""


class Segment:
    """A sentence, and where it and its tokens lie in the text of the whole file.

    A gold one also gathers what lies along it: a partner for some of its words, by their numbers;
    the system words that have none, as `extras`; and `counts` of sentences and tokens.
    """

    def __init__(self, sentence: Sentence, start: int = 0, use_ranges: bool = True) -> None:
        self.sentence, self.start = sentence, start
        self.words = dict(enumerate(sentence.words, 1))
        self.forms = [word.form for word in sentence.words]
        lines = sentence.other_lines if use_ranges else []
        self.ranges = {first: token[:3] for first, token in multiword_tokens(lines).items()}
        self.tokens = self.forms
        if self.ranges:
            self.tokens = [token.form for token in all_tokens(sentence.words, lines)]
        self.text = SPACES.sub("", "".join(self.tokens))
        self.end = start + len(self.text)
        self.partners: dict[int, Place] = {}
        self.extras: list[Place] = []
        self.counts = Counter(sentences=1, gold_tokens=len(self.tokens))

    @cached_property
    def places(self) -> list[tuple[int, int, bool]]:
        """For each word: its token's start and end, and whether that is a multiword token."""
        tokens = all_tokens(self.sentence.words, self.sentence.other_lines if self.ranges else [])
        lengths = (len(SPACES.sub("", form)) for form in self.tokens)
        spans = pairwise(accumulate(lengths, initial=self.start))
        return [
            (start, end, token.first in self.ranges)
            for token, (start, end) in zip(tokens, spans, strict=True)
            for _ in self.forms[token.first : token.end]
        ]

    @cached_property
    def token_spans(self) -> set[tuple[int, int]]:
        return {(start, end) for start, end, _ in self.places}

    @cached_property
    def dependents(self) -> list[list[int]]:
        return dependents_of(heads_of(self.sentence))

    @cached_property
    def crossing(self) -> set[int]:
        return non_projective(heads_of(self.sentence))

    def word_at(self, position: int) -> int:
        return bisect_right(self.places, position, key=lambda place: place[1])

    def differs_only_in_ranges(self, other: "Segment") -> bool:
        """Output made from a list of words has `de le`, but not the `du` that they came from."""
        return self.text != other.text and self.forms == other.forms

    def meet(self, system: "Segment", is_new: bool = True) -> None:
        """Note what this gold segment has in common with a system one that overlaps it."""
        if is_new:
            self.counts.update(system_sentences=1, system_tokens=len(system.tokens))
        self.counts["matched_sentences"] += (self.start, self.end) == (system.start, system.end)
        if (self.start, self.forms, self.ranges) == (system.start, system.forms, system.ranges):
            self.counts["matched_tokens"] += len(self.tokens)
            self.partners = {number: (system, number) for number in self.words}
        else:
            self.counts["matched_tokens"] += len(self.token_spans & system.token_spans)


def in_step(gold: Side[Sentence], system: Side[Sentence]) -> Iterator[list[Segment | None]]:
    """Yield the next sentence of the side that is behind, or of both sides when they are level.

    Any two sentences that share text are thus the latest of their sides exactly once. That is when
    their text is checked, and they meet.
    """
    latest_gold = latest_system = Segment(Sentence([]))
    number = 0
    while True:
        position = min(latest_gold.end, latest_system.end)
        gold_due, system_due = latest_gold.end == position, latest_system.end == position
        new_gold = _next_checked(gold, position) if gold_due else None
        new_system = _next_checked(system, position) if system_due else None
        if new_gold and new_system and new_gold.differs_only_in_ranges(new_system):
            new_gold = Segment(new_gold.sentence, position, use_ranges=False)
            new_system = Segment(new_system.sentence, position, use_ranges=False)
        number += new_gold is not None
        latest_gold, latest_system = new_gold or latest_gold, new_system or latest_system
        gold_over, system_over = gold_due and not new_gold, system_due and not new_system
        if gold_over and system_over:
            return
        if gold_over or system_over:
            side, other = (gold, latest_system) if gold_over else (system, latest_gold)
            raise side.ends_early(other.sentence, number, other.word_at(position))
        _check_text(latest_gold, latest_system, number)
        latest_gold.meet(latest_system, is_new=system_due)
        yield [new_gold, new_system]


def _next_checked(side: Side[Sentence], position: int) -> Segment | None:
    if (sentence := next(side.items, None)) is None:
        return None
    if sentence.tree is not None and sentence.words[0].head is None:
        raise mixed_kinds(sentence, side.role)
    if side.role == "system" and any(word.deprel == BLANK for word in sentence.words):
        heads_of(sentence)  # An unlabelled parse still has a UAS, but needs every head.
        check_tree(sentence, partial=True)
    else:
        check_tree(sentence)
    return Segment(sentence, position)


def _check_text(gold: Segment, system: Segment, number: int) -> None:
    start, end = max(gold.start, system.start), min(gold.end, system.end)
    texts = [side.text[start - side.start : end - side.start] for side in (gold, system)]
    if texts[0] != texts[1]:
        at = next(at for at, (a, b) in enumerate(zip(*texts, strict=True), start) if a != b)
        wanted, found = gold.word_at(at), system.word_at(at)
        raise words_differ(gold.sentence, wanted, system.sentence, found, number)
