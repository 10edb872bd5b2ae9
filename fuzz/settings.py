"""Feature files, recipes, head rules and parameter files. The first byte says which."""

import tempfile
from pathlib import Path

import treeshift
from fuzz.common import SUFFIXES, refusal_allowed, treebank
from treeshift.training.recipes import load_recipe
from treeshift.training.specs import model_spec

FEATURES = """\
let top = s0.left
attribute end = lower.suffix2 + feats.Number
attribute comma = form.count: , ;
[moves]
top.tag + b0.end + s1.next.word.shape + state.depth  # four values
distance(s0, b1) + difference(s0.comma, b0.comma)
either(s0.label, top.position)
[labels]
s0.usual_tags + state.last_label
"""
RECIPE = """\
base = "fast"
description = "mine"
beam = 2
[dependencies]
system = "swap"
classifier = "stacking"
classifier_options = { members = ["tree", "svm"], options = { svm = { cost = 2 } }, folds = 3 }
[constituents]
head_rules = "collins"
system_options = { unary_limit = 2 }
margin = 1.5
[tagger]
second_features = "second"
"""
HEAD_RULES = "punctuation: . ,\nconjunctions: CC\nS|VP left VP V*\nNP right NN|NNS\n* right\n"
PARAMETERS = "LABELED 1\nCUTOFF_LEN 4\nMAX_ERROR 1\nDELETE_LABEL .\nEQ_LABEL NP VP\nEQ_WORD a A\n"


def use_features(path, task):
    parser = treeshift.train(treebank(task, 2), gold_tags=True, features=path, epochs=1)
    assert len(list(parser.parse(treebank(task, 2)))) == 2


def use_recipe(path, task):
    assert model_spec(load_recipe(path), [task], {}, None, 0).kinds


def use_head_rules(path, task):
    trees = treebank("constituents", 3)
    str(treeshift.evaluate(trees, trees, head_rules=path))


def use_parameters(path, task):
    trees = treebank("constituents", 3)
    str(treeshift.evaluate(trees, trees, params=path))


USES = (use_features, use_recipe, use_head_rules, use_parameters)


def seeds():
    for number, text in enumerate((FEATURES, RECIPE, HEAD_RULES, PARAMETERS)):
        for task in range(len(SUFFIXES)):
            yield bytes([number + task * len(USES)]) + text.encode()
    yield b"\0include basic\ns0.form.prefix1\n"


def check(data):
    if not data:
        return
    task, use = divmod(data[0] % (len(SUFFIXES) * len(USES)), len(USES))
    with tempfile.TemporaryDirectory() as folder, refusal_allowed():
        path = Path(folder, "settings.txt")
        path.write_bytes(data[1:].replace(b"/", b"_"))  # It must name no file elsewhere.
        USES[use](path, list(SUFFIXES)[task])
