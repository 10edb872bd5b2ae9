"""Learning from sentences that lack some heads or labels."""

import random

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.training.partial import completed

TRAIN, DEV = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-dev.conllu"


def with_gaps(share, seed=0):
    chance, sentences = random.Random(seed), list(treeshift.read(TRAIN))
    for word in (word for sentence in sentences for word in sentence.words):
        if chance.random() < share:
            word.head, word.deprel = None, "_"
        elif chance.random() < 0.1:
            word.deprel = "_"
    return sentences


def test_half_of_the_arcs_teach_a_parser(cli, tmp_path):
    treebank, model = tmp_path / "gaps.conllu", tmp_path / "model"
    treeshift.write(with_gaps(0.5), treebank)
    refused = cli("train", treebank, "--gold-tags", "-o", model)
    assert refused.status == 1
    assert "gaps.conllu:" in refused.err
    assert cli("train", treebank, "--gold-tags", "--partial", "-o", model).status == 0
    assert treeshift.evaluate(DEV, treeshift.load(model).parse(DEV)).las > 85


@pytest.mark.parametrize("seed", range(3))
def test_what_is_given_stays_and_the_rest_is_filled(seed):
    given = with_gaps(0.4, seed)
    for before, after in zip(given, completed(given, None, seed), strict=True):
        for old, new in zip(before.words, after.words, strict=True):
            assert old.head in (None, new.head)
            assert old.deprel in ("_", new.deprel)
            assert new.head is not None
            assert new.deprel != "_"


def test_a_treebank_with_no_head_is_refused():
    with pytest.raises(treeshift.InputError, match="no word of this treebank has a head"):
        treeshift.train(with_gaps(1), partial=True)
