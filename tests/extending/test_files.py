"""`FILE.py:CLASS` runs a file that the user names, and none that a model or a recipe names."""

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.transitions.contract import SYSTEMS

pytestmark = pytest.mark.usefixtures("forget_extensions")

DEV = EXAMPLES / "owls-dev.conllu"
SOURCE = """from treeshift.classifiers.perceptron import Perceptron
from treeshift.transitions.arc_standard import ArcStandard

class Mine(ArcStandard):
    name = "mine"

class Learner(Perceptron):
    name = "learner"
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "my code.py").write_text(SOURCE)
    return tmp_path / "my code.py"


def test_each_verb_takes_the_file_again(cli, file, tmp_path):
    model, flags = tmp_path / "model", ["--system", f"{file}:Mine"]
    flags += ["--classifier", f"{file}:Learner"]
    assert cli("train", DEV, "--gold-tags", "-o", model, *flags).status == 0
    for verb in (["parse", DEV, "-m"], ["trace", DEV, "-m"], ["search", "{}", DEV, "-m"], ["info"]):
        del SYSTEMS._defined["mine"], CLASSIFIERS._defined["learner"]
        refused = cli(*verb, model)
        assert (refused.status, "--system FILE.py:CLASS" in refused.err) == (1, True)
        assert cli(*verb, model, *flags).status == 0
    del SYSTEMS._defined["mine"]
    parser = treeshift.load(model, system=f"{file}:Mine")
    assert treeshift.evaluate(DEV, parser.parse(DEV)).las > 90
    assert file.name not in str(treeshift.info(parser))
    assert "SHIFT" in cli("trace", DEV, *flags[:2]).out
    assert ":Learner" in cli("experiment", DEV, "--folds", 2, "--gold-tags", *flags).out


def test_neither_a_model_nor_a_recipe_runs_a_file(tmp_path):
    code, model, recipe = (tmp_path / name for name in ("code.py", "model", "recipe.toml"))
    code.write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    name = f"{code}:Mine"
    system = type("Mine", (SYSTEMS.find("arc-standard"),), {"name": name})
    treeshift.train(DEV, system=system, gold_tags=True, epochs=1).save(model)
    del SYSTEMS._defined[name]
    with pytest.raises(treeshift.ModelError, match="not installed"):
        treeshift.load(model)
    recipe.write_text(f"system = {name!r}")
    with pytest.raises(treeshift.InputError, match="unknown system"):
        treeshift.train(DEV, recipe=recipe)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("more", "ending", "message"),
    [
        ("", ":Mien", "did you mean 'Mine'"),
        ("", "", "after the colon"),
        ("", ":Learner", "expected a system"),
        ("", ".py:Mine", "cannot be read"),
        ("def", ":Mine", "code.py:9: SyntaxError"),
        ("\nimport absent", ":Mine", "code.py:10: ModuleNotFoundError"),
    ],
)
def test_mistakes_name_the_file(cli, file, more, ending, message):
    file.write_text(SOURCE + more)
    run = cli("trace", DEV, "--system", f"{file}{ending}")
    assert run.status
    assert message in run.err
    assert run.err.startswith(str(file))


def test_the_wrong_kind_of_tree_is_refused_before_the_system_is_run(cli, file, tmp_path):
    file.write_text(SOURCE.replace('"mine"', '"mine"\n    legal = None'))
    trees = EXAMPLES / "owls-dev.mrg"
    run = cli("train", trees, "-o", tmp_path / "model", "--system", f"{file}:Mine")
    assert (run.status, "mine builds dependencies" in run.err) == (2, True)


def test_a_model_takes_no_other_system_by_name(cli, saved):
    assert cli("parse", DEV, "-m", saved(gold_tags=True), "--system", "swap").status == 2
