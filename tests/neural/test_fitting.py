"""Training with PyTorch, and what is exported from it."""

import logging
import sys

import numpy as np
import pytest
from reading import EXAMPLES
from tiny_encoder import tiny_recipe

import treeshift
from treeshift.classifiers.contract import Question
from treeshift.learning.exploration import RIGHT, Verdicts
from treeshift.neural.adapting import loss_and_gradients
from treeshift.neural.layout import Layout
from treeshift.neural.scorer import NeuralScorer
from treeshift.neural.settings import EncoderSettings

torch = pytest.importorskip("torch")
ARCS, BRACKETS = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-train.mrg"


def random_head(in_bytes=False):
    """A head with random weights, and some vectors and decisions for it."""
    from treeshift.neural.pytorch.learner import Head

    random = np.random.default_rng(0)
    question = Question(("s0.vector", "s0.label", "b0.vector", "distance(s0, b0)"), 7)
    vectors = random.normal(size=(9, 24)).astype(np.float32)
    keys = random.integers(10, size=(200, 4))
    layout = Layout(question, keys[:5], NeuralScorer(16, in_bytes))  # Some values are unseen.
    shapes = {name: each.shape for name, each in layout.first_weights(24, random).items()}
    weights = {name: random.normal(0, 0.3, shape).astype("f") for name, shape in shapes.items()}
    return Head(layout, weights), vectors, keys


def compiled(head):
    return head.layout.compiled({name: w.detach().numpy() for name, w in head.weights.items()})


def test_the_compiled_scorer_gives_the_scores_of_pytorch():
    head, vectors, keys = random_head()
    expected = head(torch.as_tensor(vectors), keys).detach().numpy()
    assert expected.std() > 1
    np.testing.assert_allclose(compiled(head).reading(vectors).scores(keys), expected, atol=0.06)


def test_in_bytes_it_errs_only_by_its_rounding():
    head, vectors, keys = random_head(in_bytes=True)
    expected = head(torch.as_tensor(vectors), keys).detach().numpy()
    errors = compiled(head).reading(vectors).scores(keys) - expected
    assert errors.std() < expected.std() / 63  # One step of the rounding.


def test_the_gradients_in_numpy_are_those_of_pytorch():
    head, vectors, keys = random_head()
    random = np.random.default_rng(1)
    marks = random.integers(3, size=(len(keys), 7), dtype=np.int32)
    marks[:, 0] = RIGHT
    expected = head.loss(torch.as_tensor(vectors), Verdicts(keys, marks))
    expected.backward()
    weights = {name: each.detach().numpy() for name, each in head.weights.items()}
    loss, gradients = loss_and_gradients(
        head.layout, weights, vectors, Verdicts(keys, marks), random
    )
    assert loss == pytest.approx(expected.item(), rel=1e-4)
    for name, each in head.weights.items():
        np.testing.assert_allclose(gradients[name], each.grad.numpy(), atol=1e-3)


def test_a_device_without_embedding_bag_sums_the_same_rows(monkeypatch):
    from treeshift.neural.pytorch.devices import sum_rows

    table, rows = torch.randn(6, 3), torch.tensor([[0, 5, 5], [1, 2, 3]])
    assert torch.allclose(sum_rows(table, rows), table[rows].sum(1))
    monkeypatch.delattr(torch.nn.functional, "embedding_bag")
    assert sum_rows(table.to("meta"), rows.to("meta")).shape == (2, 3)


def test_the_graph_in_int8_gives_the_vectors_of_pytorch(recipe):
    from treeshift.neural.pytorch.export import export
    from treeshift.neural.pytorch.pretrained import PretrainedEncoder

    encoder = PretrainedEncoder(EncoderSettings(str(recipe.parent / "encoder")))
    assert (len(encoder.vocabulary.opening), len(encoder.vocabulary.closing)) == (1, 1)
    for weights in encoder.parameters():
        torch.nn.init.normal_(weights, std=0.3)
    graph = export(encoder)
    pieces, casings = np.random.default_rng(0).integers(7, size=(2, 4, 11))
    expected = encoder.run(pieces, casings)
    assert np.abs(graph(pieces, casings) - expected).mean() < 0.02 * expected.std()
    assert (graph(pieces[2:3], casings[2:3]) == graph(pieces, casings)[2:3]).all()
    assert "MatMulIntegerToFloat" in {node["operator"] for node in graph.nodes}


@pytest.mark.parametrize(
    ("for_arcs", "for_brackets"),
    [("arc-eager", "shift-reduce"), ("arc-standard", "in-order"), ("swap", ""), ("attardi", "")],
)
def test_every_system_learns_its_treebank(for_arcs, for_brackets, tmp_path, request):
    if for_arcs == "attardi":
        request.getfixturevalue("attardi")
    tables = [f'system = "{name}"' if name else "" for name in (for_arcs, for_brackets)]
    treebanks = [ARCS, BRACKETS] if for_brackets else [ARCS]
    parser = treeshift.train(treebanks, recipe=tiny_recipe(tmp_path, "", *tables), gold_tags=True)
    parsed = list(parser.parse(ARCS, both=bool(for_brackets)))
    assert treeshift.info(parser).to_dict()["system"] == for_arcs
    assert treeshift.evaluate(ARCS, parsed).las > 80
    if for_brackets:
        assert treeshift.evaluate(BRACKETS, parser.parse(BRACKETS, both=True)).f1 > 70


def test_a_killed_run_resumes_and_ends_as_an_unbroken_one(recipe, tmp_path, monkeypatch, caplog):
    from treeshift.neural import fit

    def train(**options):
        dev = EXAMPLES / "owls-dev.conllu"
        return treeshift.train(ARCS, dev=dev, recipe=recipe, gold_tags=True, epochs=3, **options)

    def killed_at_12(trainer, sentences, step, steps):
        if step == 12:
            raise KeyboardInterrupt
        return take_step(trainer, sentences, step, steps)

    train().save(tmp_path / "unbroken")
    take_step = fit.JointTrainer._step
    with monkeypatch.context() as patch:
        patch.setattr(fit, "SECONDS_BETWEEN_CHECKPOINTS", 0)
        patch.setattr(fit.JointTrainer, "_step", killed_at_12)
        with pytest.raises(KeyboardInterrupt):
            train(checkpoint=tmp_path / "progress")
    with caplog.at_level(logging.INFO, "treeshift"):
        train(checkpoint=tmp_path / "progress").save(tmp_path / "resumed")
    assert "resuming after update 12" in caplog.text
    assert "epoch 3/3" in caplog.text
    assert "dev LAS" in caplog.text
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "unbroken").read_bytes()

    with pytest.raises(treeshift.UsageError, match="other data or settings"):
        train(checkpoint=tmp_path / "progress", seed=1)
    (tmp_path / "progress/progress.npz").write_bytes(b"half")
    with pytest.raises(treeshift.InputError, match="damaged"):
        train(checkpoint=tmp_path / "progress")


def test_code_in_an_encoders_folder_is_never_run(recipe, tmp_path):
    folder = recipe.parent / "encoder"
    (folder / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (folder / "config.json").write_text(
        '{"model_type": "own", "auto_map": {"AutoConfig": "own.Config", "AutoModel": "own.Model"}}'
    )
    with pytest.raises(treeshift.InputError, match="no code of its own"):
        treeshift.train(ARCS, recipe=recipe)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["neural", "neural-large"])
def test_an_encoder_that_cannot_be_fetched_gets_advice(name, cli, tmp_path, monkeypatch):
    def offline(*arguments, **options):
        raise OSError("We couldn't connect")

    monkeypatch.setattr("transformers.AutoConfig.from_pretrained", offline)
    status, _, errors = cli("train", ARCS, "--recipe", name, "-o", tmp_path / "m")
    assert status == 1
    assert "--encoder FOLDER" in errors


def test_without_the_extra_the_message_names_it(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "treeshift.neural.pytorch.learner", None)
    status, _, errors = cli("train", ARCS, "--recipe", "neural", "-o", tmp_path / "m")
    assert status == 2
    assert "[neural]" in errors


def test_mistaken_options_are_refused_before_training(recipe):
    with pytest.raises(treeshift.UsageError, match="device 'abacus'"):
        treeshift.train(ARCS, recipe=recipe, device="abacus")
    with pytest.raises(treeshift.UsageError, match="needs a neural recipe"):
        treeshift.train(ARCS, encoder=recipe.parent / "encoder")
    with pytest.raises(treeshift.UsageError, match="need each other"):
        treeshift.train(ARCS, recipe=recipe, features="rich")
