"""What the examples of Covington's system and of top-down parsing ask of the kit."""

import random
import runpy

import pytest
from reading import EXAMPLES, read_skipping, row

import treeshift
from treeshift.trees.dependencies import check_tree

pytestmark = pytest.mark.usefixtures("forget_extensions")


def example(name):
    return runpy.run_path(str(EXAMPLES.parent / f"{name}.py"))


def random_trees(count, chance):
    """Trees of any shape, so that most have arcs that cross. Each word is new."""
    text = ""
    for tree in range(count):
        order = chance.sample(range(1, 9), 8)
        heads = {word: chance.choice(order[:place] or [0]) for place, word in enumerate(order)}
        text += "".join(row(n, f"w{tree}x{n}", heads[n]) for n in sorted(heads)) + "\n"
    return read_skipping(text, "conllu")[0]


def test_covington_draws_crossing_arcs_and_always_ends_in_one_tree(tmp_path):
    chance = random.Random(0)
    gold = random_trees(10, chance)
    system = example("covington")["Covington"]
    trained = treeshift.train(gold, system=system, gold_tags=True, epochs=40)
    trained.save(tmp_path / "model")
    parser = treeshift.load(tmp_path / "model")
    assert treeshift.evaluate(gold, parser.parse(gold)).uas > 90
    unseen = [[(f"v{n}", "NOUN") for n in range(length)] for length in (1, 2, 30, 300)]
    for sentence in parser.parse(unseen):
        check_tree(sentence)
        assert sum(word.head == 0 for word in sentence.words) == 1


def test_top_down_parses_sentences_of_any_length():
    system = example("top_down")["TopDown"]
    parser = treeshift.train(EXAMPLES / "owls-train.mrg", system=system, gold_tags=True)
    for length in (1, 2, 300):
        (sentence,) = parser.parse([("owl", "NN")] * length)
        assert len(list(sentence.tree.leaves())) == length
