"""Dropping the hypotheses that trail far behind."""

import random

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.training.recipes import load_recipe

TRAIN = EXAMPLES / "owls-train.conllu"


@pytest.fixture(scope="module")
def parsers(tmp_path_factory):
    """They differ only in their threshold, and have been saved and loaded."""
    folder, made = tmp_path_factory.mktemp("thresholds"), {}
    for threshold in (0, 1e-9, 1000):
        (folder / "r.toml").write_text(f"beam = 4\nthreshold = {threshold}\ntwo_stage = false\n")
        treeshift.train(TRAIN, recipe=folder / "r.toml", gold_tags=True).save(folder / "model")
        made[threshold] = treeshift.load(folder / "model")
    return made


@pytest.fixture(scope="module")
def scrambled():
    chance, sentences = random.Random(0), [each.unparsed() for each in treeshift.read(TRAIN)]
    return [treeshift.Sentence(chance.sample(each.words, len(each))) for each in sentences]


def test_a_threshold_spans_all_from_a_greedy_search_to_the_whole_beam(parsers, scrambled):
    whole, least, most = (list(parser.parse(scrambled)) for parser in parsers.values())
    greedy = list(parsers[0].parse(scrambled, beam=1))

    def differences(some, others):
        return sum(a != b for a, b in zip(some, others, strict=True))

    assert most == whole
    # Only rivals that tie outlive the least threshold.
    assert 4 * differences(least, greedy) < differences(least, whole)


def test_another_beam_or_several_trees_turn_it_off(parsers, scrambled):
    plain, pruned = parsers[0], parsers[1e-9]
    assert list(pruned.parse(scrambled, beam=5)) == list(plain.parse(scrambled, beam=5))
    ranked = [list(parser.parse_best(scrambled, 3, beam=4)) for parser in (plain, pruned)]
    assert ranked[0] == ranked[1]


def test_a_wider_beam_does_not_inherit_it():
    recipe = load_recipe("default")

    def threshold(**changes):
        return recipe.changed("dependencies", changes).tables["dependencies"].threshold

    assert threshold(epochs=1) == threshold() > 0
    assert (threshold(beam=8), threshold(beam=8, threshold=3)) == (0, 3)
