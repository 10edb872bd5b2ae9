"""The shift-reduce oracle binarises a phrase outwards from its head."""

import io

import pytest

from treeshift import InputError, read
from treeshift.formats import load_head_rules
from treeshift.tasks import prepare_treebank
from treeshift.transitions.oracle import oracle_for
from treeshift.transitions.shift_reduce import ShiftReduce


def moves(text):
    system, sentences = ShiftReduce(), list(read(io.StringIO(text), "brackets"))
    [gold] = prepare_treebank(sentences, system, load_head_rules("collins")).sentences
    return [system.kinds[kind].describe(label) for kind, label in oracle_for(system).derive(gold)]


def test_right_sisters_come_first():
    assert " ".join(moves("(NP (DT the) (JJ old) (NN owl) (RB here) (RB now))")) == (
        "SHIFT SHIFT SHIFT SHIFT REDUCE-LEFT-NP* SHIFT REDUCE-LEFT-NP* "
        "REDUCE-RIGHT-NP* REDUCE-RIGHT-NP FINISH"
    )


def test_a_wrapper_with_many_children_and_a_starred_tag():
    assert " ".join(moves("( (UH* Oh) (S (VB go)) (. !) )")) == (
        "SHIFT SHIFT REDUCE-UNARY-S SHIFT REDUCE-LEFT-TOP* REDUCE-RIGHT-TOP FINISH"
    )


def test_a_starred_phrase_is_refused():
    with pytest.raises(InputError, match=r"'NP\*' ends in '\*'"):
        moves("(NP* (NN owl))")


def test_any_depth_will_do():
    assert moves("(S (NN a) (VP (VB b) " * 1500 + "))" * 1500).count("SHIFT") == 3000
