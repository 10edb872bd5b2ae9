import subprocess
import sys

import pytest
from reading import EXAMPLES
from treebanks import shared

import treeshift
from treeshift.pipeline.model import BUNDLED


def test_english_dependencies():
    first, second = treeshift.load().parse("Owls catch mice at night. Don't they sleep?")
    assert [word.deprel for word in first.words] == ["nsubj", "root", "obj", "case", "obl", "punct"]
    assert [word.lemma for word in second.words] == ["do", "not", "they", "sleep", "?"]


def test_english_constituents(cli):
    assert cli("parse", "--to", "brackets", stdin="The owl didn't see it.").out == (
        "(TOP (S (NP (DT The) (NN owl)) "
        "(VP (VBD did) (RB n't) (VP (VB see) (NP (PRP it)))) (. .)))\n"
    )


def test_the_models_are_small_and_carry_their_credit():
    assert sum(path.stat().st_size for path in BUNDLED.values()) < 30e6
    for name in BUNDLED:
        assert treeshift.info(name).to_dict()["licence"].startswith("CC BY")


def test_scores_from_raw_text():
    gold = list(treeshift.read(shared("data/en_ewt-dev.conllu")))
    text = "".join(("\n\n" if "newpar id" in s.metadata else " ") + s.text for s in gold)
    scores = treeshift.evaluate(gold, treeshift.load().parse(text))
    assert scores.words > 98.9
    assert scores.sentences > 82
    assert scores.upos > 94.5
    assert scores.las > 79.5


def test_confidence_is_calibrated():
    gold = list(treeshift.read(shared("data/en_ewt-dev.conllu")))[::5]
    gaps = [0.0] * 10
    for sentence, parsed in zip(gold, treeshift.load().parse(gold, confidence=True), strict=True):
        for right, word in zip(sentence.words, parsed.words, strict=True):
            chance = float(word.misc.rpartition("Confidence=")[2])
            is_right = (word.head, word.deprel) == (right.head, right.deprel)
            gaps[int(chance * 10)] += chance - is_right
    assert sum(map(abs, gaps)) / sum(map(len, gold)) < 0.05


@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["evaluate", "{0}", "{0}"], ["convert", "{0}", "--to", "conllu"], ["draw", "{0}"]],
)
def test_light_verbs_load_no_compiler(arguments):
    arguments = [argument.format(EXAMPLES / "owls-dev.mrg") for argument in arguments]
    command = [sys.executable, "-X", "importtime", "-m", "treeshift", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in imported
    assert "numba" not in imported
    assert "sklearn" not in imported
