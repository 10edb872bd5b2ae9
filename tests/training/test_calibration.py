"""A model's confidence is about as high as its accuracy, however little it has learnt from."""

from statistics import mean

import pytest
from reading import EXAMPLES
from treebanks import shared

import treeshift


@pytest.mark.parametrize("has_dev", [False, True])
def test_a_model_of_a_hundred_sentences_claims_what_it_gets(has_dev, tmp_path):
    sentences = list(treeshift.read(shared("data/en_ewt-train.conllu")))
    # Folds show how it does on text like its own, so without dev it needs some of every genre.
    treebank = sentences[:100] if has_dev else sentences[::126]
    dev = list(treeshift.read(shared("data/en_ewt-dev.conllu")))
    treeshift.train(treebank, dev=dev[1::4] if has_dev else None).save(tmp_path / "model")
    gold = dev[::2]
    forms = [[word.form for word in sentence.words] for sentence in gold]
    parsed = treeshift.load(tmp_path / "model").parse(forms, confidence=True)
    pairs = [
        (found.confidence, (found.head, found.deprel) == (right.head, right.deprel))
        for sentence, truth in zip(parsed, gold, strict=True)
        for found, right in zip(sentence.words, truth.words, strict=True)
    ]
    claimed, accuracy = map(mean, zip(*pairs, strict=True))
    assert claimed == pytest.approx(accuracy, abs=0.03)


def test_a_word_has_a_confidence_only_when_it_was_asked_for(trained):
    dev = EXAMPLES / "owls-dev.conllu"
    assert {word.confidence for word in next(trained().parse(dev)).words} == {None}
    for word in next(trained().parse(dev, confidence=True)).words:
        assert 0 <= word.confidence <= 1
        assert float(word.misc.partition("Confidence=")[2]) == word.confidence
