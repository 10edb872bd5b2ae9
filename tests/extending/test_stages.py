"""Stages from outside the package: trained, saved, loaded and run."""

import importlib
import json
import subprocess
import sys

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.kit import Stage

ARCS, BRACKETS = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-train.mrg"
ODD = "Quickly the , owl of of sleeps the"

pytestmark = pytest.mark.usefixtures("forget_extensions")


class Plain(Stage):
    """What the small stages below share."""

    @classmethod
    def learn(cls, training):
        return cls()

    def record(self):
        return {}

    @classmethod
    def restore(cls, record, arrays):
        return cls()

    def annotate(self, document):
        sentences = document.sentences()
        for sentence in sentences:
            self.change(sentence)
        document.update(sentences)


@pytest.fixture
def unseen_arcs(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES.parent)
    monkeypatch.delitem(sys.modules, "unseen_arcs", raising=False)
    return importlib.import_module("unseen_arcs")


def train(*stages, treebank=ARCS, **options):
    return treeshift.train(treebank, recipe="fast", epochs=2, stages=stages, **options)


def test_the_example_is_trained_saved_loaded_and_run(unseen_arcs, tmp_path, cli):
    train(unseen_arcs.UnseenArcs).save(tmp_path / "m")
    parser = treeshift.load(tmp_path / "m")
    assert treeshift.info(parser).to_dict()["stages"][-3:-1] == ["parser", "unseen-arcs"]
    seen = {unseen_arcs.kind_of_arc(word) for each in treeshift.read(ARCS) for word in each.words}
    ranked = next(parser.parse_best(ODD.split(), 3))
    for sentence in (*parser.parse(ODD), *parser.parse(ODD.split()), *ranked):
        marks = ["Unseen=Yes" in word.misc for word in sentence.words]
        assert any(marks)
        assert marks == [unseen_arcs.kind_of_arc(word) not in seen for word in sentence.words]
    assert "Unseen=Yes" in cli("parse", "-m", tmp_path / "m", stdin=ODD).out
    assert "Unseen" not in cli("parse", "-m", tmp_path / "m", "--until", "tags", stdin=ODD).out

    command = [sys.executable, "-m", "treeshift", "info", tmp_path / "m"]
    errors = subprocess.run(command, capture_output=True, text=True).stderr
    assert "needs the stage 'unseen-arcs'" in errors


def test_a_stage_is_added_to_a_saved_model_and_goes_on_with_it(unseen_arcs, trained):
    sentences = list(treeshift.read(ARCS))
    first = treeshift.train(sentences[:3], init=trained(), stages=["unseen-arcs"], epochs=1)
    second = treeshift.train(sentences, init=first, epochs=1)
    assert first._model.stages[-2].seen < second._model.stages[-2].seen


def test_what_a_stage_writes_reaches_every_kind_of_output(tmp_path):
    class Copier(Plain):
        name, needs, provides = "copier", ("head",), ("deps",)

        def change(self, sentence):
            for word in sentence.words:
                word.deps = f"{word.head}:{word.deprel}"

    (tmp_path / "r.toml").write_text('base = "fast"\nstages = ["copier"]')
    parser = treeshift.train(ARCS, recipe=tmp_path / "r.toml", epochs=2)
    (tmp_path / "in.txt").write_text("Owls “hunt” mice. They sleep.")
    treeshift.parse(tmp_path / "in.txt", tmp_path / "out.conllu", model=parser)
    treeshift.parse(tmp_path / "in.txt", tmp_path / "out.jsonl", model=parser, to="jsonl")
    text = list(parser.parse(tmp_path / "in.txt"))
    assert [word.offsets for word in text[0].words[:2]] == [(0, 4), (5, 6)]
    assert text[0].words[1].form == "“"
    written = [list(treeshift.read(tmp_path / name)) for name in ("out.conllu", "out.jsonl")]
    assert json.loads((tmp_path / "out.jsonl").read_text().splitlines()[-1])["sent_id"] == str(
        len(text)
    )
    for sentences in (text, *written, list(parser.parse(["Owls", "hunt"])), parser.parse(ARCS)):
        assert all(w.deps == f"{w.head}:{w.deprel}" for s in sentences for w in s.words)


def test_a_stage_can_relabel_phrases(cli, tmp_path):
    class Shouter(Plain):
        name, needs, provides = "shouter", ("tree",), ("tree",)

        def change(self, sentence):
            for phrase in sentence.tree.find_all("NP"):
                phrase.label = "NP-LOUD"

    parser = train(Shouter, treebank=[ARCS, BRACKETS])
    parser.save(tmp_path / "m")
    for flags in (["--to", "brackets"], ["--both"]):
        assert "(NP-LOUD" in cli("parse", "-m", tmp_path / "m", *flags, stdin="Owls hunt.").out
    assert next(parser.parse("Owls hunt.")).tree is None


def test_a_stage_before_the_parser_learns_from_predicted_tags_and_feeds_the_parser():
    class Marker(Plain):
        name, needs, provides = "marker", ("upos",), ("feats",)

        @classmethod
        def learn(cls, training):
            (tagged,) = training.annotated([treeshift.Sentence.from_words(["Owls", "hunt"])])
            assert [(word.upos == "_", word.head) for word in tagged.words] == [(False, None)] * 2
            return cls()

        def change(self, sentence):
            sentence.words[0].feats = "First=Yes"

    parser = train(Marker)
    stages = treeshift.info(parser).to_dict()["stages"]
    assert stages.index("tagger") < stages.index("marker") < stages.index("parser")
    assert next(parser.parse("Owls hunt.")).words[0].feats == "First=Yes"


def test_mistakes_in_a_stage_are_named():
    class Dropper(Plain):
        name, needs = "dropper", ("head",)

        def change(self, sentence):
            sentence.words.pop()

    class Unfinished(Stage):
        name = "unfinished"

    with pytest.raises(treeshift.ExtensionError, match="neither adds nor removes"):
        list(train(Dropper).parse("Owls hunt mice."))
    with pytest.raises(treeshift.UsageError, match="lacks annotate, learn, record, restore"):
        train(Unfinished)
    with pytest.raises(treeshift.UsageError, match="unknown stage 'droper'"):
        train("droper")
    with pytest.raises(treeshift.ExtensionError, match="did you mean 'head'"):
        type("Misspelt", (Plain,), {"needs": ("heads",)})
