import re

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.formats import source

DEV = EXAMPLES / "owls-dev.conllu"
TEXT = "Owls hunt mice at night.\n\nFoxes hunt in winter. They sleep.\n\n"


def ids(conllu):
    return re.findall(r"# sent_id = (.*)", conllu)


def test_ranked_trees_have_ids_of_their_own(cli, saved, trained, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 30)
    out = cli("parse", "-m", saved(), "--best", 2, stdin=TEXT).out
    assert ids(out) == ["1", "1-best2", "2", "2-best2", "3", "3-best2"]
    assert out.count("# newpar") == 2
    ranked = trained().parse_best(TEXT, 2)
    assert [tree.metadata["sent_id"] for trees in ranked for tree in trees] == ids(out)
    again = ids(cli("parse", "-m", saved(), "--best", 2, stdin=out).out)
    assert len(set(again)) == 12


def test_conllx_keeps_the_rank_in_its_ten_columns(cli, saved):
    out = cli("parse", "-m", saved(), "--best", 3, "--to", "conllx", stdin="Owls hunt mice.").out
    assert {line.count("\t") for line in out.splitlines() if line} == {9}
    assert re.findall(r"Rank=(\d)\|Score=-?[\d.]+\n", out) == ["1", "2", "3"]


@pytest.mark.parametrize("flags", [[], ["--confidence"]])
@pytest.mark.parametrize(("heads", "warns"), [((2, 0), False), ((0, 1), True)])
def test_deps_that_no_longer_fit_are_reported(cli, saved, flags, heads, warns):
    rows = zip((1, 2), ("Owls", "hunt"), ("NOUN", "VERB"), heads, strict=True)
    given = "".join(f"{n}\t{w}\t_\t{t}\t_\t_\t{h}\tdep\t{h}:dep\t_\n" for n, w, t, h in rows)
    run = cli("parse", "-m", saved(), *flags, stdin=given + "\n")
    assert [line.split("\t")[6] for line in run.out.splitlines() if line] == ["2", "0"]
    assert ("<stdin>: DEPS is kept" in run.err) == warns


def test_a_score_holds_no_penalty_for_a_crossing_arc(trained):
    sentence = next(treeshift.read(DEV)).unparsed()
    (free,) = trained().parse(sentence, beam=4)
    sentence.words[0].head, sentence.words[1].head = 3, 4
    with pytest.warns(treeshift.TreeshiftWarning, match="crosses"):
        (kept,) = trained().parse(sentence, keep_arcs=True)
    assert [word.head for word in kept.words[:2]] == [3, 4]
    assert abs(kept.score - free.score) < 1e4


def test_malttab_keeps_the_kind_of_tag_that_it_was_given(cli, saved):
    given = ["--from", "malttab", "--to", "malttab", "-m", saved()]
    out = cli("parse", *given, stdin="Owls\tNOUN\nhunt\tVERB\n").out
    assert out == "Owls\tNOUN\t2\tnsubj\nhunt\tVERB\t0\troot\n\n"
    assert "no place for ranks" in cli("parse", *given, "--best", 2, stdin="Owls\tNOUN\n").err
