"""The trees that a system of dependencies is tried on, and which of its results are valid."""

import itertools
from collections.abc import Iterator, Sequence
from random import Random

from treeshift.checks.rules import LABELS, require, reworded
from treeshift.tasks.contract import Steps
from treeshift.tasks.dependencies import Dependencies
from treeshift.transitions.dependency import DependencySystem
from treeshift.trees import Sentence, Word
from treeshift.trees.dependencies import check_tree, dependents_of, heads_of, top_down
from treeshift.trees.projectivity import is_projective, lift

_ROOT_LABEL = "root"


class ArcCheck:
    def __init__(self, system: DependencySystem) -> None:
        self.task = Dependencies().fitted_to(system, _ROOT_LABEL)
        self._projective, self._several_roots = system.projective, system.several_roots

    def all_trees(self, length: int, random: Random) -> Iterator[Sentence]:
        """Every shape of tree that the system should build, with random labels."""
        for heads in all_heads(length, self._projective, self._several_roots):
            yield with_heads(heads, random)

    def random_tree(self, length: int, random: Random) -> Sentence:
        projective = self._projective or random.random() < 0.5
        order, heads = random.sample(range(1, length + 1), length), [0] * length
        for place, word in enumerate(order[1:], 1):
            heads[word - 1] = random.choice(order[:place] + [0] * self._several_roots)
        sentence = with_heads(heads, random)
        return with_heads(heads_of(lift(sentence)), random) if projective else sentence

    def extreme_trees(self, length: int, random: Random) -> list[Sentence]:
        """The widest and the deepest, where one move can have most items to deal with."""
        flat = [[0] + [1] * (length - 1), [length] * (length - 1) + [0]]
        chains = [[*range(length)], [*range(2, length + 1), 0]]
        return [with_heads(heads, random) for heads in flat + chains]

    def check_result(self, result: Sentence, steps: Steps, labels: Sequence[str]) -> None:
        heads, tree = heads_of(result), self.describe(result)
        with reworded("a system builds a tree: "):
            check_tree(result)
        require(self._several_roots or heads.count(0) == 1, "a tree has one root", tree)
        if self._projective:
            require(is_projective(heads), "a `projective` system's arcs do not cross", tree)
        if _ROOT_LABEL in labels:
            fits = all((w.head == 0) == (w.deprel == _ROOT_LABEL) for w in result.words)
            require(fits, "roots are made by a kind of move that draws no other arc", tree)

    def describe(self, sentence: Sentence) -> str:
        """The tree on one line. Two trees are the same if their descriptions are."""
        words = enumerate(sentence.words, 1)
        return " ".join(f"{word.deprel}({word.head}, {number})" for number, word in words)

    def may_decline(self, gold: Sentence) -> bool:
        """Whether an oracle may give up on this tree."""
        return not is_projective(heads_of(gold))


def all_heads(length: int, projective: bool, several_roots: bool) -> Iterator[tuple[int, ...]]:
    for heads in itertools.product(range(length + 1), repeat=length):
        has_roots = several_roots or heads.count(0) == 1
        is_tree = has_roots and len(top_down(dependents_of(heads))) == length
        if is_tree and (not projective or is_projective(heads)):
            yield heads


def with_heads(heads: Sequence[int], random: Random) -> Sentence:
    arcs = enumerate(((head, random.choice(LABELS) if head else _ROOT_LABEL) for head in heads), 1)
    return Sentence([Word(f"w{n}", xpos="T", head=head, deprel=label) for n, (head, label) in arcs])
