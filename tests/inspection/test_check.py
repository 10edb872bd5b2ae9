"""The `check` verb, and `train --skip-bad`, which leaves out what it finds."""

import json

import pytest
from reading import EXAMPLES

import treeshift

TRAIN = EXAMPLES / "owls-train.conllu"


def sentence(*arcs):
    rows = (f"{n}\tw\t_\tNOUN\t_\t_\t{arc}\t_\t_\n" for n, arc in enumerate(arcs, 1))
    return "".join(rows).replace(" ", "\t") + "\n"


BROKEN = (
    sentence("2 nsubj", "1 obj", "0 root", "4 obj")
    + sentence("0 root", "9 obj")
    + sentence("0 root", "0 root")
    + sentence("0 root", "_ _", "1 _")
    + "1\tw\n\n"
    + sentence("0 root", "1 nsubjj")
)
FAULTS = {
    1: "cycle",
    4: "cycle",
    7: "is 9, but the last word is 2",
    10: "several roots",
    13: "no HEAD",
    14: "no DEPREL",
    16: "10 columns",
    19: "'nsubjj' is seen only once",
}


@pytest.fixture
def broken(tmp_path):
    (path := tmp_path / "broken.conllu").write_text(BROKEN + TRAIN.read_text())
    return path


def test_every_fault_is_listed_with_its_line(cli, broken):
    run = cli("check", broken, "--json")
    faults = json.loads(run.out)["faults"]
    assert (run.status, [fault["line"] for fault in faults]) == (1, list(FAULTS))
    assert all(FAULTS[fault["line"]] in fault["problem"] for fault in faults)
    assert f"{broken}:7: the HEAD of 'w' is 9" in cli("check", broken).out


@pytest.mark.parametrize("name", ["owls-train.conllu", "owls-dev.conllu", "owls-train.mrg"])
def test_a_sound_treebank_passes(cli, name):
    assert cli("check", EXAMPLES / name)[:2] == (0, "faults: 0\n")


def test_brackets_are_checked_too(cli):
    tree = "( (S (NP (NN owl)) (VP (VB hunts))))\n"
    typed = tree + tree[:-2] + "\n" + tree + tree[:-1] + ")\n" + tree.replace("NP", "NQ")
    typed += tree * 500
    faults = json.loads(cli("check", "--json", stdin=typed).out)["faults"]
    assert [fault["line"] for fault in faults] == [2, 4, 5]


def test_a_file_of_nothing_but_faults_lists_them(cli):
    run = cli("check", stdin=sentence("9 root") * 2)
    assert (run.status, run.out.count("is 9")) == (1, 2)


def test_a_head_out_of_range_hides_no_other_fault_of_its_sentence(cli):
    typed = sentence("9 obj", "8 obj", "0 root", "0 root", "5 obj")
    faults = json.loads(cli("check", "--json", stdin=typed).out)["faults"]
    assert [fault["line"] for fault in faults] == [1, 2, 4, 5]


@pytest.mark.parametrize("has_model", [False, True])
def test_a_planted_error_is_the_first_suspect_even_if_it_was_copied(trained, has_model):
    sentences = list(treeshift.read(TRAIN))
    word = next(word for word in sentences[0].words if word.deprel == "nsubj")
    word.deprel = "det"
    model = trained(gold_tags=True) if has_model else None
    findings = treeshift.check([sentences[0], *sentences], suspects=2, model=model)
    assert not findings.faults
    found = [(each["line"], each["deprel"], each["model_deprel"]) for each in findings.suspects]
    assert found == [(sentences[0].line_of(word.id - 1), "det", "nsubj")] * 2


def test_suspects_need_enough_dependency_trees(cli):
    assert cli("check", EXAMPLES / "owls-dev.mrg", "--suspects", 3).status == 2
    assert "at least 5" in cli("check", "--suspects", 3, stdin=sentence("0 root")).err


@pytest.mark.parametrize(("flags", "line"), [([], 13), (["--partial"], 10)])
def test_training_can_skip_bad_sentences(cli, broken, tmp_path, flags, line):
    command = "train", broken, "--gold-tags", "--recipe", "fast", "-o", tmp_path / "model", *flags
    assert cli(*command).status == 1
    run = cli(*command, "--skip-bad")
    assert run.status == 0
    assert f"{broken}:7: skipped: HEAD 9" in run.err
    assert f"{broken}:{line}: skipped" in run.err
    assert "skipped 4 bad sentences" in run.err


def test_training_on_only_bad_sentences_is_an_error(cli, tmp_path):
    run = cli("train", "--skip-bad", "-o", tmp_path / "model", stdin=sentence("1 root"))
    assert (run.status, "every sentence" in run.err) == (1, True)
