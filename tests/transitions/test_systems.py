"""The built-in systems keep the contract, as Python and as compiled code."""

from random import Random

import networkx
import pytest

from treeshift import Sentence, State
from treeshift.checks.system import QUICK, check_rules
from treeshift.kit import check_system
from treeshift.transitions.arc_eager import ArcEager
from treeshift.transitions.arc_hybrid import ArcHybrid
from treeshift.transitions.arc_standard import ArcStandard
from treeshift.transitions.in_order import InOrder
from treeshift.transitions.oracle import oracle_for
from treeshift.transitions.shift_reduce import ShiftReduce
from treeshift.transitions.swap import Swap

DEPENDENCY_SYSTEMS = [
    kind(several_roots)
    for kind in (ArcEager, ArcStandard, ArcHybrid, Swap)
    for several_roots in (False, True)
]
CONSTITUENCY_SYSTEMS = [
    ShiftReduce(),
    ShiftReduce(may_fail=True),
    InOrder(),
    InOrder(unary_limit=1),
]


def random_results(system):
    random = Random(1)
    for length in [1, 2, 3, 4, 5, 6, 7, 9, 12, 25] * 2:
        state, moves = State([f"w{i}" for i in range(length)], system), []
        taste = {}
        while not state.is_final:
            legal = state.legal()
            weights = [taste.setdefault(move, random.random() ** 3) for move in legal]
            moves += random.choices(legal, weights)
            state = state.apply(moves[-1])
        yield state.result(), moves


@pytest.mark.parametrize("system", DEPENDENCY_SYSTEMS + CONSTITUENCY_SYSTEMS, ids=repr)
def test_passes_the_conformance_kit(system):
    if system == type(system)():
        check_system(system.name)
    else:
        check_rules(system, oracle_for(system), QUICK)


@pytest.mark.parametrize("system", DEPENDENCY_SYSTEMS, ids=repr)
def test_any_legal_moves_give_a_dependency_tree(system):
    most_roots, has_crossed = 0, False
    for result, _ in random_results(system):
        graph = result.to_networkx()
        assert networkx.is_arborescence(graph)
        most_roots = max(most_roots, graph.out_degree(0))
        arcs = [sorted(edge) for edge in graph.edges]
        has_crossed |= any(a < c < b < d for a, b in arcs for c, d in arcs)
    assert (most_roots > 1) == system.several_roots
    assert has_crossed == (not system.projective)


@pytest.mark.parametrize("system", CONSTITUENCY_SYSTEMS, ids=repr)
def test_any_legal_moves_give_a_phrase_structure_tree(system):
    for result, _ in random_results(system):
        assert result.tree.words == result.words
        assert len(result.tree.children) == 1
        for node in result.tree.walk():
            assert not node.label.endswith("*")
            assert node.words == result.words[slice(*node.span)]
            assert any(word is node.head for word in node.words)


def test_an_impossible_move_gives_a_flat_tree_over_what_was_built():
    sentence = Sentence.from_tagged([("Owls", "NNS"), ("hunt", "VBP"), ("mice", "NNS")])
    state = State(sentence, ShiftReduce(may_fail=True))
    for move in ("SHIFT", "REDUCE-UNARY-NP", "REDUCE-LEFT-S"):
        state = state.apply(move)
    (flat,) = state.result().tree.children
    assert [child.label for child in flat.children] == ["NP", "VBP", "NNS"]


def after(moves):
    state = State([("Owls", "NNS"), ("hunt", "VBP")], ShiftReduce(may_fail=True))
    for move in moves.split():
        state = state.apply(move)
    return state


def test_a_whole_tree_cannot_fail():
    kinds = {move.rpartition("-")[0] or move for move in after("SHIFT SHIFT REDUCE-LEFT-S").legal()}
    assert kinds == {"REDUCE-UNARY", "FINISH"}
    assert "SHIFT" in after("SHIFT SHIFT").legal()


def test_ending_on_an_unfinished_phrase_finishes_it():
    (root,) = after("SHIFT SHIFT REDUCE-LEFT-VP* FINISH").result().tree.children
    assert (root.label, [child.label for child in root.children]) == ("VP", ["NNS", "VBP"])


def test_the_unary_limit_ends_a_chain():
    state = State(["Yes"], ShiftReduce(unary_limit=2)).apply("SHIFT")
    assert state.apply("REDUCE-UNARY-A").apply("REDUCE-UNARY-B").legal() == ["FINISH"]
