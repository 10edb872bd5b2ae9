"""Learning from a model's parses beside a treebank."""

import io

import numpy as np
import pytest
from reading import TREEBANKS
from tiny_encoder import tiny_recipe

import treeshift
from treeshift.learning.training_set import due_in


def halves(task):
    """A few gold sentences, and the rest."""
    sentences = list(treeshift.read(TREEBANKS[task]))
    return sentences[::6], [s for number, s in enumerate(sentences) if number % 6]


def score(parser, sentences):
    scores = treeshift.evaluate(sentences, parser.parse(sentences, retag=True))
    return getattr(scores, "las", None) or scores.f1


@pytest.mark.parametrize("recipe", ["fast", "default"])
def test_silver_teaches_what_gold_lacks(task, recipe):
    gold, rest = halves(task)
    alone, taught = (treeshift.train(gold, silver=s, recipe=recipe) for s in (None, rest * 5))
    assert score(taught, rest) > score(alone, rest) + 3
    assert treeshift.info(taught).to_dict()["silver words"] == 5 * sum(map(len, rest))


def test_gold_wins_where_they_disagree():
    gold = list(treeshift.read(TREEBANKS["dependencies"]))
    wrong = [sentence.copy() for sentence in gold]
    for word in (word for sentence in wrong for word in sentence.words):
        word.deprel = {"nsubj": "obj", "obj": "nsubj"}.get(word.deprel, word.deprel)

    def confusions(parser):
        pairs = zip(gold, parser.parse(gold, retag=True), strict=True)
        words = (pair for a, b in pairs for pair in zip(a.words, b.words, strict=True))
        return sum({a.deprel, b.deprel} == {"nsubj", "obj"} for a, b in words)

    # Of 93 subjects and objects. The same trees do mislead when they are given as gold.
    assert confusions(treeshift.train(gold, silver=wrong)) <= 5
    assert confusions(treeshift.train(gold + wrong)) >= 20


def test_a_label_that_only_silver_has_is_not_learnt():
    gold, rest = halves("dependencies")
    rest[0].words[0].deprel = rest[0].words[0].upos = "odd"
    parser = treeshift.train(gold, silver=rest, recipe="fast")
    assert "odd" not in treeshift.info(parser).to_dict()["labels"]


def test_files_and_streams_give_the_same_model(cli, tmp_path):
    gold, rest = halves("dependencies")
    treeshift.write(gold, tmp_path / "gold.conllu")
    treeshift.write(rest, silver := tmp_path / "silver.conllu")
    arguments = "--silver", silver, "--silver", silver, "--recipe", "fast", "-o", tmp_path / "a"
    assert cli("train", tmp_path / "gold.conllu", *arguments).status == 0
    stream = io.StringIO(silver.read_text() * 2)
    treeshift.train(gold, silver=stream, recipe="fast").save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_output_of_both_teaches_constituents(tmp_path):
    gold, rest = halves("constituents")
    teacher = treeshift.train(list(TREEBANKS.values()), recipe="fast")
    words = [[word.form for word in sentence.words] for sentence in rest * 5]
    treeshift.write(teacher.parse(words, both=True), silver := tmp_path / "both.conllu")
    alone, taught = (treeshift.train(gold, silver=s, recipe="fast") for s in (None, silver))
    assert score(taught, rest) > score(alone, rest) + 3


def test_silver_of_the_other_kind_is_refused_with_its_line():
    with pytest.raises(treeshift.InputError, match=r"mrg:1: this silver sentence has no depend"):
        treeshift.train(TREEBANKS["dependencies"], silver=TREEBANKS["constituents"])


def test_a_neural_parser_learns_from_silver(tmp_path):
    task = "dependencies"
    (gold, rest), recipe = halves(task), tiny_recipe(tmp_path, "silver_passes = 20")
    alone, taught = (treeshift.train(gold, silver=s, recipe=recipe) for s in (None, rest))
    assert score(taught, rest) > score(alone, rest) + 5


@pytest.mark.parametrize(("epochs", "passes"), [(10, 2), (7, 3), (4, 4), (5, 0)])
def test_each_sentence_gets_its_passes(epochs, passes):
    due = np.array([due_in(each, epochs, passes, np.arange(epochs)) for each in range(epochs)])
    assert set(due.sum(axis=0)) == set(due.sum(axis=1)) == {passes}
