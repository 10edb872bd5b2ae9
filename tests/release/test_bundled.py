import functools
import subprocess
import sys
import zlib

import pytest
from reading import EXAMPLES
from treebanks import shared

import treeshift
from treeshift.pipeline.model import BUNDLED

ANALYSES = {
    "Owls catch mice at night.": """
        Owls owl NOUN 2 nsubj; catch catch VERB 0 root; mice mouse NOUN 2 obj; at at ADP 5 case;
        night night NOUN 2 obl; . . PUNCT 2 punct""",
    "Don't they sleep?": """
        Do do AUX 4 aux; n't not PART 4 advmod; they they PRON 4 nsubj; sleep sleep VERB 0 root;
        ? ? PUNCT 4 punct""",
    "She said that the house was very old.": """
        She she PRON 2 nsubj; said say VERB 0 root; that that SCONJ 8 mark; the the DET 5 det;
        house house NOUN 8 nsubj; was be AUX 8 cop; very very ADV 8 advmod; old old ADJ 2 ccomp;
        . . PUNCT 2 punct""",
    "We want to buy books and pens.": """
        We we PRON 2 nsubj; want want VERB 0 root; to to PART 4 mark; buy buy VERB 2 xcomp;
        books book NOUN 4 obj; and and CCONJ 7 cc; pens pen NOUN 5 conj; . . PUNCT 2 punct""",
}

# On samples of the dev splits, from gold words. Each is half a point or so under the score.
FLOORS = {
    "compact": {"ewt": {"upos": 96.8, "lemmas": 97.7, "las": 90.5}, "masc": {"f1": 85.4}},
    "dependencies": {"ewt": {"upos": 96.5, "lemmas": 97.6, "las": 88.3}},
    "constituents": {"masc": {"tagging_accuracy": 94.2, "f1": 84.1}},
    "neural": {"ewt": {"upos": 96.8, "lemmas": 97.7, "las": 91.1}, "masc": {"f1": 86.0}},
}
SAMPLES = {"ewt": ("data/en_ewt-dev.conllu", 5), "masc": ("data/masc-dev.mrg", 12)}


@pytest.mark.parametrize("model", ["compact", "dependencies", "neural"])
def test_english_dependencies(model):
    found = {
        sentence.text: [f"{w.form} {w.lemma} {w.upos} {w.head} {w.deprel}" for w in sentence.words]
        for sentence in treeshift.load(model).parse(" ".join(ANALYSES))
    }
    assert found == {
        text: [word.strip() for word in words.split(";")] for text, words in ANALYSES.items()
    }


@pytest.mark.parametrize("model", [[], ["-m", "constituents"], ["-m", "neural"]])
def test_english_constituents(cli, model):
    assert cli("parse", *model, "--to", "brackets", stdin="The owl didn't see it.").out == (
        "(TOP (S (NP (DT The) (NN owl)) "
        "(VP (VBD did) (RB n't) (VP (VB see) (NP (PRP it)))) (. .)))\n"
    )


@pytest.mark.parametrize(
    ("text", "word", "head"),
    [("Which bus did they wait for?", "for", "bus"), ("What is the key made of?", "of", "What")],
)
def test_the_default_draws_arcs_that_cross(text, word, head):
    (sentence,) = treeshift.load().parse(text)
    assert [each.parent.form for each in sentence.words if each.form == word] == [head]


@pytest.mark.parametrize("model", ["dependencies", "neural"])
def test_the_others_draw_arcs_that_cross(model):
    (sentence,) = treeshift.load(model).parse("Which bus did they wait for?")
    assert sentence.words[-2].parent.form == "bus"


@pytest.mark.parametrize("model", BUNDLED)
def test_a_possessive_is_written_as_it_was_typed(model):
    (sentence,) = treeshift.load(model).parse("The driver's seat is wet.", until="words")
    assert [word.form for word in sentence.words] == "The driver 's seat is wet .".split()


def test_the_default_goes_on_learning():
    treebank = EXAMPLES / "owls-dev.conllu"
    relabelled = list(treeshift.read(treebank))
    for word in (word for sentence in relabelled for word in sentence.words):
        word.deprel = "compound" if word.deprel == "det" else word.deprel
    parsers = treeshift.load(), treeshift.train(relabelled, init=treeshift.load(), epochs=40)
    before, after = (treeshift.evaluate(relabelled, each.parse(treebank)).las for each in parsers)
    assert after > before + 5


def test_tags_with_new_features_do_not_spoil_the_default():
    parser = treeshift.train(EXAMPLES / "owls-train.conllu", init=treeshift.load())
    dev = EXAMPLES / "owls-dev.conllu"
    before, after = (
        treeshift.evaluate(dev, each.parse(dev, retag=True)) for each in (treeshift.load(), parser)
    )
    assert after.upos >= before.upos
    assert after.features > before.features


def test_english_clauses_and_their_heads():
    (sentence,) = treeshift.load("constituents").parse("She said that he lived in the city.")
    phrases = [node for node in sentence.tree.children[0].walk() if node.children]
    assert [(node.label, *node.span, node.head.form) for node in phrases] == [
        ("S", 0, 9, "said"),
        ("NP", 0, 1, "She"),
        ("VP", 1, 8, "said"),
        ("SBAR", 2, 8, "that"),
        ("S", 3, 8, "lived"),
        ("NP", 3, 4, "he"),
        ("VP", 4, 8, "lived"),
        ("PP", 5, 8, "in"),
        ("NP", 6, 8, "city"),
    ]


def test_the_models_are_small_and_carry_their_credit():
    files = [path.read_bytes() for path in BUNDLED.values()]
    assert max(map(len, files)) < 50e6
    assert sum(len(zlib.compress(data)) for data in files) < 69.4e6  # The wheel may have 70 MB.
    assert BUNDLED["compact"].stat().st_size < 15e6
    for name in BUNDLED:
        assert treeshift.info(name).to_dict()["licence"].startswith("CC BY")


@functools.cache
def dev_sample(treebank):
    name, step = SAMPLES[treebank]
    return list(treeshift.read(shared(name)))[::step]


def test_every_model_has_a_floor():
    assert FLOORS.keys() == BUNDLED.keys()


@pytest.mark.parametrize(("model", "treebank"), [(m, t) for m in FLOORS for t in FLOORS[m]])
def test_scores_stay_above_their_floors(model, treebank):
    gold, parser = dev_sample(treebank), treeshift.load(model)
    words = [[word.form for word in sentence.words] for sentence in gold]
    both = treebank == "masc" and parser.task == "dependencies"
    scores = treeshift.evaluate(gold, parser.parse(words, both=both))
    for name, floor in FLOORS[model][treebank].items():
        assert getattr(scores, name) > floor, name


@pytest.mark.parametrize(
    ("model", "upos", "las"), [(None, 96.3, 88.0), ("dependencies", 95.7, 85.3)]
)
def test_scores_from_raw_text(model, upos, las):
    gold = list(treeshift.read(shared("data/en_ewt-dev.conllu")))
    text = "".join(("\n\n" if "newpar id" in s.metadata else " ") + s.text for s in gold)
    scores = treeshift.evaluate(gold, treeshift.load(model).parse(text))
    assert scores.words > 99.1
    assert scores.sentences > 89
    assert scores.upos > upos
    assert scores.las > las


@pytest.mark.parametrize("model", ["compact", "dependencies"])
def test_confidence_is_calibrated(model):
    gold = list(treeshift.read(shared("data/en_ewt-dev.conllu")))[::5]
    gaps = [0.0] * 10
    found = treeshift.load(model).parse(gold, confidence=True)
    for sentence, parsed in zip(gold, found, strict=True):
        for right, word in zip(sentence.words, parsed.words, strict=True):
            chance = float(word.misc.rpartition("Confidence=")[2])
            is_right = (word.head, word.deprel) == (right.head, right.deprel)
            gaps[int(chance * 10)] += chance - is_right
    assert sum(map(abs, gaps)) / sum(map(len, gold)) < 0.03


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
    assert "onnxruntime" not in imported
