"""The oracles rebuild real trees. TREESHIFT_WHOLE=1 tries all of them, not just the first."""

import functools
import itertools
import os

import numpy as np
import pytest
from treebanks import shared

import treeshift
from treeshift.checks.arguments import as_system
from treeshift.learning.examples import Paths
from treeshift.native import IntRows, Ints, entry
from treeshift.tasks import prepare_treebank
from treeshift.transitions import arena
from treeshift.transitions.contract import ANY_LABEL, Apply, Legal, only
from treeshift.transitions.moves import Moves
from treeshift.transitions.oracle import derivation, oracle_for
from treeshift.trees.dependencies import heads_of
from treeshift.trees.projectivity import is_projective

SENTENCES = None if os.environ.get("TREESHIFT_WHOLE") else 150


@functools.lru_cache(maxsize=1)
def read(name):
    return list(itertools.islice(treeshift.read(shared(name)), SENTENCES))


@entry
def follow(
    legal: Legal,
    apply: Apply,
    rows: IntRows,
    length: int,
    options: Ints,
    allowed: Ints,
    path: IntRows,
    states: Ints,
) -> bool:
    state = arena.first_state(rows, length, options)
    for step in range(len(path)):
        kind, label = int(path[step, 0]), int(path[step, 1])
        allowed[kind] = 0
        legal(rows, state, allowed)
        if allowed[kind] != ANY_LABEL and allowed[kind] != only(label):
            return False
        states[step] = state = arena.successor(rows, state, kind, label)
        apply(rows, state, kind, label)
    return arena.is_final(rows, state)


def rebuilt(sentences, system):
    """Each prepared tree, with what its oracle builds, or None if a move is illegal."""
    prepared = prepare_treebank(sentences, system)
    system, oracle = prepared.system, oracle_for(system)
    derivations = [derivation(oracle, gold, system) for gold in prepared.sentences]
    moves = Moves.learn(system, itertools.chain(*derivations), two_stage=True)
    paths, options = Paths.of(derivations, moves), system.option_row()
    rows, allowed = np.empty((2**16, arena.WIDTH), np.int32), np.zeros(len(system.kinds), np.int32)
    for gold, path in zip(
        prepared.sentences, np.split(paths.steps, paths.starts[1:-1]), strict=True
    ):
        states, result = np.zeros(len(path), np.int32), None
        if follow(system.legal, system.apply, rows, len(gold), options, allowed, path, states):
            steps, result = rows[states, arena.KIND : arena.FIRST_STATE_FIELD], gold.unparsed()
            prepared.task.build(result, steps.tolist(), moves.labels)
        yield gold, result


def longest_unary_chain(tree):
    chains = {}
    for node in tree.bottom_up()[:-1]:
        chains[id(node)] = chains[id(node.children[0])] + 1 if len(node.children) == 1 else 0
    return max(chains.values())


@pytest.mark.parametrize("name", ["arc-eager", "arc-standard", "arc-hybrid", "swap"])
@pytest.mark.parametrize("treebank", ["en_ewt", "hu_szeged"])
def test_dependency_trees_are_rebuilt(treebank, name):
    sentences, exact = read(f"data/{treebank}-train.conllu"), 0
    for original, (gold, result) in zip(
        sentences, rebuilt(sentences, as_system(name)), strict=True
    ):
        assert result.words == gold.words
        exact += result.words == original.words
    projective = sum(is_projective(heads_of(sentence)) for sentence in sentences)
    assert projective < len(sentences)
    assert exact == (len(sentences) if name == "swap" else projective)


@pytest.mark.parametrize("name", ["shift-reduce", "in-order"])
@pytest.mark.parametrize("treebank", ["masc", "craft", "sinica"])
def test_phrase_structure_trees_are_rebuilt(treebank, name):
    system = as_system(name)
    for gold, result in rebuilt(read(f"data/{treebank}-train.mrg"), system):
        assert (result is None) == (longest_unary_chain(gold.tree) > system.unary_limit)
        assert result is None or result.tree == gold.tree
        if result is not None and name == "shift-reduce":
            # The wrapper's head is the rules' choice in both.
            nodes = zip(result.tree.walk(), gold.tree.walk(), strict=True)
            assert all(ours.head_child == theirs.head_child for ours, theirs in nodes)
