"""Faults that users of other parsers have reported, or that public treebanks show."""

import tracemalloc

import pytest
from reading import TREEBANKS, Pipe, row

import treeshift
from treeshift import limits


@pytest.fixture
def corpus(tmp_path):
    files = {
        "a.txt": "Owls hunt.",
        "b.md": "*Mice* hide.",
        "earlier.conllu": row(1, "Bats") + "\n",
        "labels.tsv": "a.txt\tPOS\nb.md\tNEG\n",
        "metadata.jsonl": '{"file": "a.txt", "note": "Cold barn."}\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "texts"),
    [
        ([], ["Owls hunt.", "Mice hide."]),
        (["--from", "text"], ["Owls hunt."]),
        (["--from", "conllu"], ["Bats"]),
        (["--text-column", "note"], ["Cold barn."]),
    ],
)
def test_a_folder_of_mixed_kinds(cli, saved, corpus, flags, texts):
    run = cli("parse", "-m", saved(), corpus, "--to", "text", *flags)
    assert run.out.splitlines() == texts
    assert f"left out {5 - len(texts)} of 5 files" in run.err


def test_the_output_is_never_read_as_input(cli, saved, corpus):
    for _ in range(2):
        cli("parse", "-m", saved(), corpus, "--to", "text", "-o", corpus / "out.txt")
        assert (corpus / "out.txt").read_text() == "Owls hunt.\nMice hide.\n"


def test_a_licence_is_no_reason_to_pass_over_a_treebank(cli, saved, tmp_path):
    (tmp_path / "LICENSE.txt").write_text("Free to use.")
    (tmp_path / "a.conllu").write_text(row(1, "Bats") + "\n")
    assert cli("parse", "-m", saved(), tmp_path, "--to", "text").out == "Bats\n"


@pytest.mark.parametrize("space", "\xa0\f\u3000")
def test_a_first_line_of_odd_space(cli, saved, space):
    run = cli("parse", "-m", saved(), "--to", "text", stdin=f"{space}\nOwls hunt.\n")
    assert run.out == "Owls hunt.\n"


def test_a_small_table_above_prose(cli, saved):
    run = cli("parse", "-m", saved(), stdin="Bird\tID\nOwl\tB7\nWren\tC2\n\nThey live near us.\n")
    assert "--from text" in run.err


@pytest.mark.parametrize(
    ("text", "count"),
    [("Совы охотятся ночью.\n\n" * 9, 1), ("猫头鹰住在树上。", 1), ("The café owl hunts сову.", 0)],
)
def test_a_script_that_the_model_never_saw(cli, saved, text, count):
    run = cli("parse", "-m", saved(), stdin=text)
    assert (run.status, run.err.count("treeshift get")) == (0, count)


def test_a_script_that_the_model_saw(recwarn):
    gold = treeshift.read(Pipe((row(1, "сова") + row(2, "спит", 1) + "\n") * 5))
    list(treeshift.train(gold, epochs=1).parse("сова спит, а та стата"))
    assert not [each for each in recwarn if "script" in str(each.message)]


def test_s1_is_a_wrapper():
    trees = [treeshift.read(Pipe(f"({top} (S (NN Owl) (VB go)))\n")) for top in ("S1", "ROOT")]
    assert len({str(next(each).tree) for each in trees}) == 1


def test_morphology_in_labels():
    (sentence,) = treeshift.read(Pipe("( (NP (D##lem=le|n=p## Les) (N##n=p## hiboux) (# #)))\n"))
    assert str(sentence.tree) == "(TOP (NP (D Les) (N hiboux) (# #)))"
    columns = [(word.xpos, word.lemma, word.feats) for word in sentence.words]
    assert columns == [("D", "le", "n=p"), ("N", "_", "n=p"), ("#", "_", "_")]


@pytest.mark.parametrize(("noun", "count"), [("uglur-ugla", 1), ("uglur", 0)])
def test_lemmas_in_leaves(cli, noun, count):
    tree = f"( (IP-MAT (NP-SBJ (NS-N {noun})) (VBPI veiða-veiða) (. .-.)) (ID A-1))\n"
    assert cli("convert", "--to", "tokens", stdin=tree).err.count("form-lemma") == count


def test_an_escape_character_is_shown_as_text(cli, tmp_path):
    path = tmp_path / "a\x1b[31m.conllu"
    path.write_text(row(1) + row(2, head=1).replace("dep", "d\x1b[31mep") + "\n")
    for run in cli("evaluate", path, path, "--by", "label"), cli("trace", path), cli("info", path):
        assert "\x1b" not in run.out + run.err
        assert r"\x1b[31m" in run.out + run.err


def test_a_stray_root_is_not_learnt():
    gold = list(treeshift.read(TREEBANKS["dependencies"]))[:100]
    gold[50].words[-1].head, gold[50].words[-1].deprel = 0, "root"
    with pytest.warns(treeshift.TreeshiftWarning, match=f":{gold[50].line}: .*one root"):
        parser = treeshift.train(gold, epochs=1)
    parses = parser.parse([word.form for word in each.words * 2] for each in gold)
    assert {[word.head for word in each.words].count(0) for each in parses} == {1}
    assert not parser._model.parser.system.several_roots


@pytest.mark.parametrize("format", ["tokens", "lines", "conllu"])
def test_a_sentence_too_long_for_the_beam(cli, saved, monkeypatch, format):
    monkeypatch.setattr(limits, "BEAM_WORDS", 40)
    text = "Owls\n" + "owls " * 11 + "\nMice\n"
    if format == "conllu":
        text = cli("convert", "--from", "tokens", "--to", format, stdin=text).out
    command = "parse", "-m", saved(), "--from", format, "--beam", 4, "--to", "tokens"
    stopped, line = cli(*command, stdin=text), 3 if format == "conllu" else 2
    assert (stopped.status, f"<stdin>:{line}: " in stopped.err) == (1, True)
    assert cli(*command, "--skip-bad", stdin=text).out == "Owls\nMice\n"


def test_a_long_chain_is_drawn_with_the_numbers_of_its_heads():
    (chain,) = treeshift.read(Pipe("".join(row(n + 1, head=n) for n in range(1500)) + "\n"))
    tracemalloc.start()
    lines = treeshift.draw(chain, "text").splitlines()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lines[-1].split()[:3] == ["1499", "─▸", "1500"]
    assert peak < 5000 * len(chain)
