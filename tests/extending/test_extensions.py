"""A system, an oracle or a classifier from outside the package gets all that built-in ones do."""

import os
import re
import runpy
import subprocess
import sys
import textwrap
from dataclasses import dataclass

import pytest
from reading import EXAMPLES

import treeshift
from treeshift import kit
from treeshift.transitions.arc_eager import ArcEager, ArcEagerOracle
from treeshift.transitions.arc_standard import ArcStandard

pytestmark = pytest.mark.usefixtures("forget_extensions")

TRAIN, DEV = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-dev.conllu"
MANUAL = EXAMPLES.parents[1] / "docs" / "extending.md"


def train(treebank=TRAIN, **options):
    return treeshift.train(treebank, recipe="fast", gold_tags=True, **options)


def las(parser):
    return treeshift.evaluate(DEV, parser.parse(DEV)).las


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def block_with(text):
    """A block of Python from the manual."""
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    return next(block for block in blocks if text in block)


def run_block(text, **names):
    """As in a notebook, the code has no file."""
    names |= {"__name__": "__main__", "kit": kit, "treeshift": treeshift}
    exec(block_with(text), names)
    return names


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("attardi", r"LEFT-nsubj[\s\S]*LAS (9\d|100)\."),
        ("new_features", r"with agreement: LAS (9\d|100)\.[\s\S]*= Plur/_ \+"),
        ("scikit_classifier", r"LAS ([89]\d|100)\."),
        ("covington", r"LAS (9\d|100)\."),
        ("top_down", r"F1 (9\d|100)\."),
        ("graph_query", r"The cat \| see \| a small bird"),
    ],
)
def test_the_examples_run(script, expected, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script])
    runpy.run_path(str(EXAMPLES.parent / f"{script}.py"), run_name="__main__")
    assert re.search(expected, capsys.readouterr().out)


@pytest.mark.parametrize(
    "options",
    [{"beam": 4}, {"features": "rich"}, {"classifier": "memory"}, {"classifier": "linear-svm"}],
    ids=str,
)
def test_a_new_system_needs_no_features_and_takes_any_learner(attardi, options, tmp_path):
    parser = train(system=attardi.Attardi, **options)
    parser.save(tmp_path / "model")
    assert las(treeshift.load(tmp_path / "model")) == las(parser) > 75
    assert "rivals" in treeshift.trace(next(treeshift.read(DEV)), parser)


def test_templates_can_be_given_inline():
    class Inline(ArcStandard):
        name = "inline"
        features = """
            s1.tag + s0.tag + b0.tag
            s1.tag + s0.tag
        """

    sentence = next(treeshift.read(DEV))
    templates = list(treeshift.State(sentence, train(system=Inline)).features())
    assert templates == ["s1.tag + s0.tag + b0.tag", "s1.tag + s0.tag"]
    assert treeshift.State(sentence, features="b0.form\n").features() == {"b0.form": "Foxes"}
    with pytest.raises(treeshift.InputError, match=r"<templates>:2: .*did you mean 'tag'"):
        train(features="s0.tag\ns0.tga")


def test_features_that_read_fields_which_the_system_lacks_fail_the_check(attardi):
    class Borrowing(attardi.Attardi):
        name = "borrowing"
        features = "arc-eager"

    with pytest.raises(treeshift.ExtensionError, match="its `features` suit its fields"):
        kit.check_system(Borrowing, attardi.AttardiOracle())


def test_an_oracle_for_a_built_in_system_is_used_only_when_passed():
    asked = []

    class Counting(kit.Oracle):
        system = ArcEager

        def derive(self, sentence):
            asked.append(sentence.text)
            return ArcEagerOracle().derive(sentence)

    train(epochs=1)
    assert not asked
    assert las(train(oracle=Counting)) > 75
    assert next(treeshift.read(TRAIN)).text in asked


def test_options_and_fields_reach_the_kernels_and_the_model(tmp_path):
    fields = ArcStandard.state_fields.extended()
    moves = fields.number("moves")

    @dataclass
    class Counted(ArcStandard):
        name = "counted"
        state_fields = fields
        features = "include dependencies-fast\nstate.moves"
        step: int = 1

        @staticmethod
        def apply(arena, state, kind, label):
            ArcStandard.apply(arena, state, kind, label)
            arena[state, moves] += kit.read_option(arena, 1)

    train(system=Counted(step=7), epochs=1).save(tmp_path / "model")
    state = treeshift.State(next(treeshift.read(DEV)), treeshift.load(tmp_path / "model"))
    assert state.apply("SHIFT").apply("SHIFT").features()["state.moves"] == "14"


def test_the_manuals_constituency_system():
    system = run_block("class Grouping")["Grouping"]
    kit.check_system(system)
    dev = EXAMPLES / "owls-dev.mrg"
    parser = train(EXAMPLES / "owls-train.mrg", system=system, features="rich")
    assert treeshift.evaluate(dev, parser.parse(dev)).f1 > 70
    assert treeshift.State(["Owls"], system).features()["b0.word"] == "Owls"


def test_the_manuals_dynamic_oracle():
    oracle = run_block("class HybridCosts")["HybridCosts"]
    kit.check_system("arc-hybrid", oracle)
    assert las(train(system="arc-hybrid", oracle=oracle)) > 75


def test_the_manuals_walk(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES.parents[1])
    run_block("treeshift.State(")
    printed = capsys.readouterr().out.splitlines()
    assert printed == re.findall(r"print\(.*  # (.*)", block_with("treeshift.State("))


def test_entry_points_serve_a_new_process_and_their_absence_is_explained(attardi, tmp_path):
    source = "from treeshift import kit\n" + block_with("class Counts")
    (tmp_path / "counts.py").write_text(source)
    (tmp_path / "attardi.py").write_text((EXAMPLES.parent / "attardi.py").read_text())
    info = tmp_path / "mine-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[treeshift.systems]\nattardi = attardi:Attardi\n"
        "[treeshift.classifiers]\ncounts = counts:Counts\n"
    )
    model, installed = tmp_path / "model", {"PYTHONPATH": str(tmp_path)}
    options = ["--system", "attardi", "--classifier", "counts", "--recipe", "fast", "--gold-tags"]
    trained = python("-m", "treeshift", "train", TRAIN, "-o", model, *options, **installed)
    assert trained.returncode == 0, trained.stderr
    parsed = python(
        "-m", "treeshift", "parse", DEV, "-m", model, "-o", tmp_path / "out", **installed
    )
    assert parsed.returncode == 0, parsed.stderr
    assert treeshift.evaluate(DEV, tmp_path / "out").las > 60
    refused = python("-m", "treeshift", "parse", DEV, "-m", model)
    assert refused.returncode == 1
    assert "needs the system 'attardi', which is not installed" in refused.stderr
    with pytest.raises(treeshift.ModelError, match="needs the classifier 'counts'"):
        treeshift.load(model)


def test_the_manuals_classifier():
    kit.check_classifier(run_block("class Counts")["Counts"]())


def test_training_and_parsing_run_as_plain_python():
    script = f"""
        import treeshift
        from treeshift.transitions.arc_standard import ArcStandard

        calls = []

        class Watched(ArcStandard):
            name = "watched"

            @staticmethod
            def apply(arena, state, kind, label):
                calls.append(kind)
                ArcStandard.apply(arena, state, kind, label)

        gold = list(treeshift.read({str(DEV)!r}))[:2]
        for beam in (1, 2):
            parser = treeshift.train(
                gold, system=Watched, features="basic", beam=beam, epochs=8, gold_tags=True
            )
            assert treeshift.evaluate(gold, parser.parse(gold)).uas == 100
        assert calls and "rivals" in treeshift.trace(gold[0], parser)
    """
    run = python("-c", textwrap.dedent(script), NUMBA_DISABLE_JIT="1")
    assert (run.returncode, run.stderr) == (0, "")


def test_the_manual_explains_every_name_of_the_kit():
    manual = MANUAL.read_text(encoding="utf-8")
    assert [name for name in kit.__all__ if not re.search(rf"`(kit\.)?{name}\b", manual)] == []
