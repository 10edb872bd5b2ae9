"""Matching and crossing of brackets, in time linear in their number."""

from collections import Counter
from collections.abc import Sequence

Bracket = tuple[int, int, str]
"""The first word, the word after the last, and the label."""


def common(gold: Sequence[Bracket], system: Sequence[Bracket]) -> list[Bracket]:
    """The brackets that match one to one. As in EVALB, a repeated bracket counts each time."""
    unmatched = Counter(gold)
    matched = []
    for bracket in system:
        if unmatched.get(bracket):
            unmatched[bracket] -= 1
            matched.append(bracket)
    return matched


def unlabelled(brackets: Sequence[Bracket]) -> list[Bracket]:
    return [(start, end, "") for start, end, _ in brackets]


def count_crossing(gold: Sequence[Bracket], system: Sequence[Bracket], length: int) -> int:
    """How many system brackets overlap a gold one, with neither inside the other.

    `gold` is in the order in which its brackets open. Gold brackets nest, so it is enough to test
    each end of a system bracket against the smallest gold bracket around that end.
    """
    smallest_around = []
    around, upcoming = [(0, length + 1, "")], 0
    for gap in range(length + 1):
        while around[-1][1] <= gap:
            around.pop()
        smallest_around.append(around[-1])
        while upcoming < len(gold) and gold[upcoming][0] == gap:
            around.append(gold[upcoming])
            upcoming += 1
    return sum(
        smallest_around[start][1] < end or smallest_around[end][0] > start
        for start, end, _ in system
    )
