"""Dynamic oracles against brute force: every move of every derivation, for every gold tree."""

from random import Random

import numpy as np
import pytest

from treeshift.checks.arcs import all_heads, with_heads
from treeshift.inspection.walk import Walk
from treeshift.native.calling import direct
from treeshift.tasks.dependencies import Dependencies
from treeshift.transitions.arc_eager import ArcEager
from treeshift.transitions.arc_hybrid import ArcHybrid
from treeshift.transitions.arena import FACT
from treeshift.transitions.gold_arcs import gold_arcs
from treeshift.transitions.oracle import Cost, oracle_for

NUMBERS = {"a": 1, "b": 2, "root": 3}
OPEN = 0


@pytest.mark.parametrize("length", range(1, 6))
@pytest.mark.parametrize("several_roots", [False, True])
@pytest.mark.parametrize("kind", [ArcEager, ArcHybrid])
def test_costs_equal_brute_force(kind, several_roots, length):
    system, random = kind(several_roots), Random(length)
    trees = [with_heads(heads, random) for heads in all_heads(length, True, several_roots)]
    heads = np.array([[-1, *(word.head for word in tree.words)] for tree in trees])
    labels = np.array([[-1, *(NUMBERS[word.deprel] for word in tree.words)] for tree in trees])
    golds = [gold_arcs(tree, NUMBERS) for tree in trees]
    cost, walk = direct(oracle_for(system).cost, Cost), Walk(trees[0], Dependencies(), system)

    def is_gold(state):
        label, head, dependent = walk.arena[state, FACT : FACT + 3]
        return (heads[:, dependent] == head) & ((labels[:, dependent] == label) | (label == OPEN))

    def most_gold_arcs(state):
        """For each gold tree, the most arcs that any derivation from here gets right."""
        outcomes = {}
        for move in walk.permits(state):
            after = walk.apply(state, (move, OPEN))
            later = most_gold_arcs(after)
            outcomes[after] = later + is_gold(after)
            if system.kinds[move].labelled:
                after = walk.apply(state, (move, random.choice(list(NUMBERS.values()))))
                outcomes[after] = later + is_gold(after)
        best, arena = np.max([np.zeros(len(trees), int), *outcomes.values()], axis=0), walk.arena
        for after, outcome in outcomes.items():
            found = [cost(arena, state, after, gold) for gold in golds]
            assert found == (best - outcome).tolist(), walk.sides(state)
        return best

    assert (most_gold_arcs(walk.start) == length).all()
