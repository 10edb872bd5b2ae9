"""The compact encoder: its fast path beside PyTorch, its training, and its file."""

import io
import subprocess
import sys
import unicodedata

import numpy as np
import pytest
from reading import EXAMPLES
from treebanks import FIXTURES

import treeshift
from treeshift.batches.batch import Batch
from treeshift.neural.settings import EncoderSettings
from treeshift.neural.word_parts import NO_PART, WHOLE, parts_of
from treeshift.pipeline import model_file

ARCS, BRACKETS = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-train.mrg"
MODEL, RECIPE = FIXTURES / "format-3/compact.model", FIXTURES / "format-3/compact.toml"


def parts(word):
    return parts_of(Batch.of_forms([word]).composed)[0][0]


def shared_parts(one, other):
    return len({*parts(one)} & {*parts(other)} - {NO_PART})


def test_words_share_the_parts_that_they_look_alike_in():
    assert parts("Owls")[WHOLE] == parts("owls")[WHOLE] != parts("fowls")[WHOLE]
    assert (parts("1998") == parts("2024")).all()
    assert (parts("café") == parts(unicodedata.normalize("NFD", "café"))).all()
    assert shared_parts("hunting", "sleeping") == 1 + 3  # The shape, and three suffixes.
    assert shared_parts("간", "산") == 1 + 2  # Their last two letters are the same.
    assert shared_parts("大学生", "小学校") == 1 + 1
    assert (parts("http://a" + "x" * 999 + "y" * 16) == parts("http://a" + "y" * 16)).all()


@pytest.mark.parametrize(("layers", "units", "width"), [(1, 5, 3), (3, 40, 24)])
def test_the_fast_path_gives_the_vectors_of_pytorch(layers, units, width):
    torch = pytest.importorskip("torch")
    from treeshift.neural.pytorch.recurrent import RecurrentTwin

    sentences = list(treeshift.read(ARCS))
    long = treeshift.Sentence.from_words([w.form for each in sentences for w in each.words])
    batch = Batch.of([*sentences, long, treeshift.Sentence.from_words(["Unheard"])] * 3)
    torch.manual_seed(0)
    twin = RecurrentTwin(EncoderSettings(layers=layers, units=units, embedding_width=width))
    twin.prepare(Batch.of(sentences[:20]))
    with torch.no_grad():
        for weights in twin.cells.parameters():
            weights *= 2
        twin.embeddings.copy_(torch.randint(-7, 8, twin.embeddings.shape))  # Four bits hold these.
        twin.embeddings[:, 0] = 7
        expected = twin.eval().encode(batch)
    errors = np.abs(twin.finished().encode(batch) - expected)
    assert errors.mean() < 0.02 * expected.std()
    assert errors.max() < 0.3 * expected.std()


@pytest.mark.parametrize("system", ["arc-eager", "attardi"])
def test_it_learns_with_any_system_and_downloads_nothing(system, request, monkeypatch):
    pytest.importorskip("torch")
    if system == "attardi":
        request.getfixturevalue("attardi")
    monkeypatch.setitem(sys.modules, "transformers", None)
    parser = treeshift.train(ARCS, recipe=RECIPE, system=system, gold_tags=True)
    dev = EXAMPLES / "owls-dev.conllu"
    assert treeshift.evaluate(dev, parser.parse(dev)).las > 60


def test_it_learns_brackets_alone_and_resumes_as_if_unbroken(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from treeshift.neural import fit

    def killed_at_9(trainer, sentences, step, steps):
        if step == 9:
            raise KeyboardInterrupt
        return take_step(trainer, sentences, step, steps)

    def train(**options):
        return treeshift.train(BRACKETS, recipe=RECIPE, gold_tags=True, **options)

    take_step, unbroken = fit.JointTrainer._step, train()
    assert treeshift.evaluate(BRACKETS, unbroken.parse(BRACKETS)).f1 > 80
    with monkeypatch.context() as patch:
        patch.setattr(fit, "SECONDS_BETWEEN_CHECKPOINTS", 0)
        patch.setattr(fit.JointTrainer, "_step", killed_at_9)
        with pytest.raises(KeyboardInterrupt):
            train(checkpoint=tmp_path)
    assert train(checkpoint=tmp_path)._model.to_bytes() == unbroken._model.to_bytes()


def test_it_goes_on_learning_without_pytorch(tmp_path):
    renamed = ARCS.read_text().replace("\tnsubj\t", "\tsubject\t").replace("\tNNS\t", "\tPLURAL\t")
    (tmp_path / "new.conllu").write_text(renamed)
    script = f"""
import sys, treeshift
parser = treeshift.train("new.conllu", init={str(MODEL)!r}, epochs=150, checkpoint="progress")
words = [word for each in parser.parse(open("new.conllu"), retag=True) for word in each.words]
labels = [word.deprel for word in words]
assert labels.count("subject") > 3 * labels.count("nsubj")
assert any(word.xpos == "PLURAL" for word in words)
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_it_takes_no_pretrained_encoder():
    with pytest.raises(treeshift.UsageError, match="--recipe neural"):
        treeshift.train(ARCS, recipe="compact", encoder="bert-base-cased")


@pytest.mark.parametrize(
    "name", ["keys", "embeddings", "embeddings scales", "1/backwards/state", "0/forwards/bias"]
)
def test_an_array_of_another_shape_is_refused(name, tmp_path):
    record, arrays = model_file.read(io.BytesIO(MODEL.read_bytes()))
    arrays[f"encoder/{name}"] = arrays[f"encoder/{name}"][:-1]
    (tmp_path / "m").write_bytes(model_file.to_bytes(record, arrays))
    with pytest.raises(treeshift.ModelError, match="damaged"):
        treeshift.load(tmp_path / "m")
