"""The bundled models have the stages that follow the parser."""

import pytest
from treebanks import shared

import treeshift
from treeshift.pipeline.model import BUNDLED

TEXT = "She opened the door and left."
OF_DEPENDENCIES = [name for name in BUNDLED if name != "constituents"]


@pytest.mark.parametrize("model", BUNDLED)
def test_every_model_gives_enhanced_edges_and_function_tags(model):
    (sentence,) = treeshift.load(model).parse(TEXT, both=True, enhanced=True, function_tags=True)
    assert sentence.words[0].deps == "2:nsubj|6:nsubj"
    assert [phrase.text for phrase in sentence.tree.find_all("NP-SBJ")] == ["She"]


@pytest.mark.parametrize("model", OF_DEPENDENCIES)
def test_a_copula_is_always_be(model):
    parsed = treeshift.load(model).parse("Its the best pizza. I think its not available.")
    assert {word.lemma for each in parsed for word in each.words if word.deprel == "cop"} == {"be"}


def test_function_tags_stay_above_their_floor():
    gold = list(treeshift.read(shared("data/masc-dev.mrg")))[::6]
    parsed = treeshift.load("constituents").parse(gold, retag=True, function_tags=True)
    assert treeshift.evaluate(gold, parsed, function_tags=True).function_tags["f1"] > 85
