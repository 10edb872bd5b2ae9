"""Parsing with a saved neural model of both kinds of tree, which needs no PyTorch."""

import io
import random
import subprocess
import sys

import numpy as np
import pytest
from reading import EXAMPLES
from treebanks import FIXTURES

import treeshift
from treeshift.batches.batch import Batch
from treeshift.neural.pieces import Vocabulary
from treeshift.pipeline import model_file
from treeshift.stages.encoder import Encoder

MODEL, ARCS = FIXTURES / "format-2/neural.model", EXAMPLES / "owls-train.conllu"


@pytest.fixture(params=[MODEL, FIXTURES / "format-3/compact.model"], ids=["pretrained", "compact"])
def model(request):
    return request.param


@pytest.fixture
def parser(model):
    return treeshift.load(model)


def analysis(sentence):
    return sentence.score, str(sentence.tree), [(w.xpos, w.head, w.deprel) for w in sentence.words]


def forms(path=ARCS):
    return [[word.form for word in sentence.words] for sentence in treeshift.read(path)]


def test_both_trees_are_over_the_same_words(cli, model, parser):
    (sentence,) = parser.parse("The owl caught a mouse.", both=True)
    assert sentence.tree.words == sentence.words
    assert [word.head for word in sentence.words] == [2, 3, 0, 5, 3, 3]
    out = cli("parse", "-m", model, "--both", stdin="The owl caught a mouse.").out
    brackets = cli("parse", "-m", model, "--to", "brackets", stdin="The owl caught a mouse.").out
    assert f"# constituency = {brackets}" in out
    assert "(NP (DT The) (NN owl))" in brackets


def test_a_parse_does_not_depend_on_its_neighbours(parser):
    sentences = forms() * 3
    random.Random(0).shuffle(sentences)
    together = list(map(analysis, parser.parse(sentences, both=True)))
    assert together[:60] == [analysis(*parser.parse(each, both=True)) for each in sentences[:60]]


def test_a_parse_does_not_depend_on_jobs_and_needs_no_pytorch(model, tmp_path):
    (tmp_path / "in.conllu").write_text(ARCS.read_text() * 120)
    script = f"""
import sys, treeshift
for jobs in (1, 2):
    treeshift.parse("in.conllu", f"{{jobs}}.conllu", model={str(model)!r}, retag=True, jobs=jobs)
assert not {{"torch", "transformers", "onnx"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "1.conllu").read_bytes() == (tmp_path / "2.conllu").read_bytes()


def test_beams_ranks_given_arcs_confidence_and_trace(parser):
    words = ["The", "owl", "caught", "a", "mouse", "."]
    (greedy,), (wide,) = parser.parse(words), parser.parse(words, beam=8)
    assert greedy.score <= wide.score + 1e-6 <= 1e-6
    (ranked,) = parser.parse_best(words, 3)
    scores = [tree.score for tree in ranked]
    assert len(set(scores)) == 3
    assert scores == sorted(scores, reverse=True)
    given = treeshift.Sentence.from_words(words)
    given.words[0].head, given.words[0].deprel = 5, "det"
    given.words[1].head = 5
    (kept,) = parser.parse(given, keep_arcs=True)
    assert [word.head for word in kept.words[:2]] == [5, 5]
    (sure,) = parser.parse(words, confidence=True)
    assert all("Confidence=" in word.misc for word in sure.words)
    assert "nsubj" in str(treeshift.trace(greedy, parser))


@pytest.mark.parametrize("odd", ["\u200b", "\u0301", "[SEP]", "x" * 5000, "猫", "🦉", "a b", "_"])
def test_any_word_gets_a_vector_and_a_head(parser, odd):
    (sentence,) = parser.parse(["The", odd, "sleeps"], both=True)
    assert [word.form for word in sentence.words] == ["The", odd, "sleeps"]
    assert [word.head for word in sentence.words].count(0) == 1


def test_the_end_of_a_long_sentence_is_encoded_like_any_other():
    parser = treeshift.load(MODEL)
    encoder = parser._model.stage(Encoder).network
    words = [word for sentence in forms() for word in sentence]
    assert len(words) > 10 * encoder.vocabulary.window
    first, second = (
        encoder.encode(Batch.of([treeshift.Sentence.from_words([*words, last])]))
        for last in ("owl", "sleeps")
    )
    assert (first[:300] == second[:300]).all()
    assert (first[-3:] != second[-3:]).any(axis=1).all()
    (sentence,) = parser.parse(words)
    assert all(word.head is not None for word in sentence.words)


@pytest.mark.parametrize("length", [1, 7, 8, 9, 12, 13, 50])
def test_windows_overlap_so_that_each_word_has_context(length, monkeypatch):
    monkeypatch.setattr(Vocabulary, "spell", lambda _, word: ([int(word)], [0]))
    windows = Vocabulary("", [-1], [-2], 0, 8).windows([list(map(str, range(length)))])
    assert windows.pieces[windows.first].tolist() == list(range(length))
    assert np.diff(windows.bounds).max() <= 10
    for word, place in enumerate(windows.first):
        near = range(max(word - 2, 0), min(word + 3, length))
        assert [windows.pieces[place + other - word] for other in near] == list(near)


def tampered(tmp_path, change):
    record, arrays = model_file.read(io.BytesIO(MODEL.read_bytes()))
    change(record["stages"], arrays)
    (tmp_path / "m").write_bytes(model_file.to_bytes(record, arrays))
    return tmp_path / "m"


@pytest.mark.parametrize("operator", ["Loop", "If", "RandomNormal", "PyOp"])
def test_only_listed_operators_load(operator, tmp_path):
    path = tampered(
        tmp_path, lambda stages, _: stages["encoder"]["nodes"][0].update(operator=operator)
    )
    with pytest.raises(treeshift.ModelError, match=f"'{operator}', which is not allowed"):
        treeshift.load(path)


DAMAGE = {
    "a node is missing": lambda stages, _: stages["encoder"]["nodes"].pop(),
    "a subgraph": lambda stages, _: stages["encoder"]["nodes"][0].update(attributes={"body": {}}),
    "no window": lambda stages, _: stages["encoder"].update(window=0),
    "a piece beyond the table": lambda stages, _: stages["encoder"].update(opening=[10**6]),
    "no encoder": lambda stages, _: stages.pop("encoder"),
    "no vocabulary": lambda _, arrays: arrays["encoder/vocabulary"].fill(32),
    "a weight is NaN": lambda _, arrays: arrays["parser/question0/output"].fill(np.nan),
    "another width": lambda _, arrays: arrays.update(
        {"parser/question0/projection": arrays["parser/question0/projection"][:, :-1]}
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_model_is_refused(damage, cli, tmp_path):
    status, out, errors = cli("parse", "-m", tampered(tmp_path, DAMAGE[damage]), stdin="Owls hunt.")
    assert (status, out) == (1, "")
    assert "damaged" in errors
