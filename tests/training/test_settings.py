"""Settings that change how the perceptron is taught."""

import numpy as np
import pytest
from reading import EXAMPLES

import treeshift
from treeshift.training.recipes import load_recipe

TRAIN = EXAMPLES / "owls-train.conllu"


@pytest.fixture
def trained(tmp_path):
    def train(settings, treebank=TRAIN):
        (tmp_path / "r.toml").write_text(f"epochs = 4\n{settings}\n")
        parser = treeshift.train(treebank, recipe=tmp_path / "r.toml", gold_tags=True)
        return parser._model.parser.predictor

    return train


def have_equal_weights(one, other):
    arrays = other.arrays()
    return all(np.array_equal(array, arrays[name]) for name, array in one.arrays().items())


def test_training_beam_decides_the_weights_and_beam_the_search(trained):
    wide = trained("beam = 8\ntraining_beam = 2")
    assert wide.beam == 8
    assert have_equal_weights(wide, trained("beam = 2"))
    assert not have_equal_weights(wide, trained("beam = 8"))


def test_setting_the_beam_alone_resets_the_training_beam():
    recipe = load_recipe("accurate")
    assert recipe.tables["constituents"].training_beam
    assert not recipe.changed("constituents", {"beam": 2}).tables["constituents"].training_beam


def test_there_is_no_restart_after_the_last_epoch(trained):
    plain = trained("")
    assert have_equal_weights(plain, trained("restart_every = 4"))
    assert not have_equal_weights(plain, trained("restart_every = 2"))


def test_a_quarter_of_the_words_doubles_the_threshold(trained):
    sentences = list(treeshift.read(TRAIN))
    few, many = (trained("", sentences * copies).threshold for copies in (1, 4))
    assert few == pytest.approx(2 * many)
    assert many > load_recipe("default").tables["dependencies"].threshold
