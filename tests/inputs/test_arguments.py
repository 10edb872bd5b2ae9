"""Slips on the command line that must not cost a file or give the wrong model."""

import shutil

import pytest
from reading import EXAMPLES

TRAIN = EXAMPLES / "owls-train.conllu"


@pytest.mark.parametrize("before", [["train"], ["train", TRAIN, "--dev"], ["draw"]])
def test_a_model_or_a_picture_never_replaces_its_treebank(cli, tmp_path, before):
    treebank = shutil.copy(TRAIN, tmp_path / "treebank")
    run = cli(*before, treebank, "-o", f"{tmp_path}/./treebank")
    assert (run.status, "is an input too" in run.err) == (2, True)
    assert treebank.read_bytes() == TRAIN.read_bytes()


def test_an_empty_model_name_is_not_the_bundled_model(cli):
    run = cli("parse", "-m", "", stdin=b"Owls hunt.")
    assert (run.status, run.out) == (2, "")


def test_a_stray_file_does_not_hide_the_bundled_model(cli, saved, tmp_path, monkeypatch):
    from treeshift.pipeline.model import BUNDLED

    monkeypatch.setitem(BUNDLED, "constituents", saved("constituents", gold_tags=True))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "constituents").write_text("my notes")
    run = cli("parse", "--from", "tagged", "--to", "brackets", stdin=b"Owls/NNS hunt/VBP")
    assert run.out.startswith("(TOP ")


def test_function_tags_are_scored_in_label_set_b(cli, tmp_path):
    (tmp_path / "gold.mrg").write_text("(S (NP-SBJ (NNS Owls)) (VP (VBP hunt)))")
    (tmp_path / "ours.mrg").write_text("(S (NP (NNS Owls)) (VP (VBP hunt)))")
    scoring = "evaluate", tmp_path / "gold.mrg", tmp_path / "ours.mrg", "--head-rules", "collins"
    assert '"las": 100.0' in cli(*scoring, "--json").out
    assert '"las": 50.0' in cli(*scoring, "--json", "--labels", "B").out
