"""Models and recipes of each released format open, whole. Never regenerate these fixtures."""

import pytest
from reading import EXAMPLES
from treebanks import FIXTURES

import treeshift
from treeshift.pipeline import model_file

FORMATS = sorted(FIXTURES.glob("format-*"))
MODELS = sorted(FIXTURES.glob("format-*/*.model"))


def test_every_format_has_fixtures():
    versions = range(1, model_file.VERSION + 1)
    assert {path.parent.name for path in MODELS} == {f"format-{n}" for n in versions}


@pytest.mark.parametrize("model", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_model_parses_as_it_did(model, tmp_path):
    parser = treeshift.load(model)
    has_splitter = "splitter" in treeshift.info(parser).to_dict()["stages"]
    given = model.parent / ("input.txt" if has_splitter else "input.conllu")
    parser.save(tmp_path / "again.model")
    for each in (parser, tmp_path / "again.model"):
        treeshift.parse(given, tmp_path / "parsed.txt", model=each)
        assert (tmp_path / "parsed.txt").read_bytes() == model.with_suffix(".parsed").read_bytes()


@pytest.mark.parametrize("folder", FORMATS, ids=lambda path: path.name)
def test_a_recipe_still_trains(folder):
    parser = treeshift.train(EXAMPLES / "owls-train.conllu", recipe=folder / "recipe.toml")
    assert treeshift.info(parser).to_dict()["settings"]["dependencies"]["epochs"] == 3
