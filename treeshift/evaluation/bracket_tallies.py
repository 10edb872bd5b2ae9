"""Counting the brackets that a parse got right, in time linear in their number."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, compress, zip_longest

from treeshift.evaluation.convention import COLLINS_PUNCTUATION, Convention
from treeshift.evaluation.pairing import Side, mixed_kinds, words_differ
from treeshift.evaluation.tallies import Counts, Tally
from treeshift.formats.brackets import is_same
from treeshift.trees import TOP, Sentence
from treeshift.trees.preparation import base_label, function_tags

Bracket = tuple[int, int, str]
"""The first word, the word after the last, and the label."""

_EQUAL_LABELS = {"PRT": "ADVP"}


def tree_pairs(gold: Side[Sentence], system: Side[Sentence]) -> Iterator[tuple[Sentence, Sentence]]:
    """The sentences of both sides, which must have trees and the same words."""
    for number, (wanted, found) in enumerate(zip_longest(gold.items, system.items), 1):
        if found is None:
            raise system.ends_early(wanted, number)
        if wanted is None:
            raise gold.ends_early(found, number - 1)
        for sentence, side in ((wanted, "gold"), (found, "system")):
            if sentence.tree is None:
                raise mixed_kinds(sentence, side)
        for at, (a, b) in enumerate(zip_longest(wanted.words, found.words)):
            if a is None or b is None or not is_same(a.form, b.form):
                raise words_differ(wanted, at, found, at, number)
        yield wanted, found


def bracket_tally(gold: Sentence, system: Sentence, convention: Convention) -> Tally:
    tags = [word.tag for word in gold.words]
    scored = [tag not in COLLINS_PUNCTUATION for tag in tags]
    scored_before = list(accumulate(scored, initial=0))
    wanted, found = _brackets(gold, scored_before), _brackets(system, scored_before)
    # As in EVALB, a repeated bracket counts each time.
    matched = list((Counter(wanted) & Counter(found)).elements())
    tagged_rightly = map(is_same, tags, (word.tag for word in system.words))
    counts = bracket_counts(wanted, found, len(matched), list(compress(tagged_rightly, scored)))
    if convention.function_tags:
        a, b = (set(_tags(side, scored_before, set(matched))) for side in (gold, system))
        counts.update(gold=len(a), system=len(b), matched=len(a & b))
    parts: list[tuple[str, str]] = []
    if convention.by == "label":
        for name, brackets in (("gold", wanted), ("system", found), ("matched", matched)):
            parts += [(label, name) for _, _, label in brackets]
    elif convention.by == "confusion":
        parts += _confusions(Counter(wanted), Counter(found))
    return Tally(len(gold), counts, parts)


def _tags(side: Sentence, before: list[int], among: set[Bracket]) -> Iterator[tuple[Bracket, str]]:
    for (start, end, label), tags in function_tags(side.tree).items():
        if (bracket := (before[start], before[end], _scored_label(label))) in among:
            yield from ((bracket, tag) for tag in tags)


def _confusions(gold: Counter[Bracket], system: Counter[Bracket]) -> Iterator[tuple[str, str]]:
    """Each unmatched gold bracket with an unmatched one of the system's over the same words."""
    spare: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for start, end, label in (system - gold).elements():
        spare[start, end].append(label)
    for start, end, label in (gold - system).elements():
        if spare[start, end]:
            yield f"{label} -> {spare[start, end].pop(0)}", "count"


def bracket_counts(
    gold: list[Bracket], system: list[Bracket], matched: int | None, tags: list[bool]
) -> Counts:
    """EVALB's figures for a sentence, by its spans alone if `matched` is None.

    `tags` says whether each scored word's is right. With no such word, there are no figures.
    """
    if not tags:
        return Counter(sentences=1)
    wanted, found = (Counter([bracket[:2] for bracket in side]) for side in (gold, system))
    counts = Counter(sentences=1, valid_sentences=1, tags=len(tags), right_tags=sum(tags))
    counts["matched_spans"] = (wanted & found).total()
    matched = counts["matched_spans"] if matched is None else matched
    counts.update(gold_brackets=len(gold), system_brackets=len(system), matched_brackets=matched)
    counts["complete"] = int(len(gold) == len(system) == matched)
    counts["crossing"] = crossing = count_crossing(gold, system, len(tags))
    counts.update(no_crossing=int(crossing == 0), little_crossing=int(crossing <= 2))
    return counts


def _brackets(side: Sentence, before: list[int]) -> list[Bracket]:
    """The phrases under the wrapper that hold a scored word, in the order in which they open."""
    assert side.tree is not None
    brackets, waiting = [], side.tree.children[::-1]
    while waiting:  # Faster than `walk`, since most nodes are leaves.
        node = waiting.pop()
        if node.children:
            waiting += node.children[::-1]
            start, end = before[node.span[0]], before[node.span[1]]
            if start < end and (label := _scored_label(node.label)) != TOP:
                brackets.append((start, end, label))
    return brackets


@lru_cache(maxsize=4096)
def _scored_label(label: str) -> str:
    base = base_label(label)
    return _EQUAL_LABELS.get(base, base)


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
