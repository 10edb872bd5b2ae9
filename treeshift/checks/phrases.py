"""The trees that a system of constituents is tried on, and which of its results are valid."""

import itertools
from collections.abc import Iterator, Sequence
from random import Random

from treeshift import formats
from treeshift.checks.rules import LABELS, require
from treeshift.decoding.decoder import FACT
from treeshift.formats import load_head_rules
from treeshift.tasks.constituents import Constituents
from treeshift.tasks.contract import Steps
from treeshift.trees import TOP, Constituent, Sentence, Word


class PhraseCheck:
    """Its methods mean what those of `ArcCheck` do."""

    def __init__(self) -> None:
        self.task = Constituents(load_head_rules("collins"), LABELS[0])

    def all_trees(self, length: int, random: Random) -> Iterator[Sentence]:
        spans = [(i, i + size) for size in range(2, length + 1) for i in range(length - size + 1)]
        for count in range(len(spans) + 1):
            for chosen in itertools.combinations(spans, count):
                if not any(itertools.starmap(_cross, itertools.combinations(chosen, 2))):
                    yield from (with_brackets(length, chosen, random) for _ in range(3))

    def random_tree(self, length: int, random: Random) -> Sentence:
        spans = {(0, length)}
        for _ in range(length):
            start, last = sorted(random.sample(range(length), 2))
            if not any(_cross(span, (start, last + 1)) for span in spans):
                spans.add((start, last + 1))
        short_first = sorted(spans, key=lambda span: (span[1] - span[0], span))
        return with_brackets(length, short_first, random)

    def extreme_trees(self, length: int, random: Random) -> list[Sentence]:
        sizes = range(2, length + 1)
        shapes = [(0, length)], [(0, n) for n in sizes], [(length - n, length) for n in sizes]
        return [with_brackets(length, s, random, side) for s in shapes for side in (0, -1)]

    def check_result(self, result: Sentence, steps: Steps, labels: Sequence[str]) -> None:
        assert result.tree is not None
        recorded = sum(step[FACT] < 0 or labels[step[FACT]] not in ("", TOP) for step in steps)
        built = sum(not node.is_leaf for node in result.tree.walk()) - 1
        require(built == recorded, "a system records nested phrases, children first")

    def describe(self, sentence: Sentence) -> str:
        return formats.render(sentence, "brackets").strip()

    def may_decline(self, gold: Sentence) -> bool:
        return False


def with_brackets(
    length: int, spans: Sequence[tuple[int, int]], random: Random, side: int | None = None
) -> Sentence:
    """Build a tree of spans, short first. Labels, unaries and heads with no `side` are random."""
    words = [Word(f"w{number}", xpos="T") for number in range(1, length + 1)]

    def phrase(label: str, children: list[Constituent]) -> Constituent:
        span = children[0].span[0], children[-1].span[1]
        head = random.randrange(len(children)) if side is None else side % len(children)
        return Constituent(label, span, children, children[head].head, head)

    def wrapped(node: Constituent) -> Constituent:
        label = LABELS[1] if node.label == LABELS[0] else LABELS[0]
        return phrase(label, [node]) if random.random() < 0.3 else node

    tops = [wrapped(Constituent(word.tag, (i, i + 1), [], word)) for i, word in enumerate(words)]
    for start, end in spans:
        inside = [place for place, node in enumerate(tops) if start <= node.span[0] < end]
        run = slice(inside[0], inside[-1] + 1)
        tops[run] = [wrapped(phrase(random.choice(LABELS), tops[run]))]
    return Sentence(words, tree=phrase(TOP, tops))


def _cross(one: tuple[int, int], other: tuple[int, int]) -> bool:
    (start, end), (later_start, later_end) = sorted((one, other))
    return start < later_start < end < later_end
