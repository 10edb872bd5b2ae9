import io
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reading import TREEBANKS
from treebanks import shared

import treeshift
from treeshift import Sentence, Word
from treeshift.pipeline.model import Model
from treeshift.pipeline.parser import Parser

TEXT = "The owl caught a mouse in the barn. Owls hunt at night."


def tree(text):
    """Each word is `lemma head label`, and then perhaps its FEATS and its DEPS."""
    words = []
    for row in text.split(", "):
        lemma, head, label, feats, deps = [*row.split(), "_", "_"][:5]
        words.append(Word(lemma, lemma, "X", "X", feats, int(head), label, deps))
    return Sentence(words)


def deps(parser, text):
    (parsed,) = parser.parse(tree(text), keep_arcs=True, enhanced=True)
    return " ".join(word.deps for word in parsed.words)


@pytest.mark.parametrize(
    ("basic", "enhanced"),
    [
        (
            "she 2 nsubj, open 0 root, door 2 obj, and 5 cc, leave 2 conj",
            "2:nsubj|5:nsubj 0:root 2:obj 5:cc 2:conj:and",
        ),
        (
            "she 2 nsubj, come 0 root, and 5 cc, be 5 aux:pass, see 2 conj",
            "2:nsubj|5:nsubj:pass 0:root 5:cc 5:aux:pass 2:conj:and",
        ),
        (
            "she 2 nsubj, come 0 root, he 4 nsubj, go 2 conj",
            "2:nsubj 0:root 4:nsubj 2:conj",
        ),
        (
            "eat 0 root, mice 1 obj, voles 2 conj, or 5 cc, rats 2 conj",
            "0:root 1:obj 1:obj|2:conj:or 5:cc 1:obj|2:conj:or",
        ),
        (
            "live 0 root, In 3 case, barns 1 obl, on 5 case, cliffs 3 conj",
            "0:root 3:case 1:obl:in 5:case 1:obl:on|3:conj",
        ),
        (
            "Al 3 nsubj, Bo 1 conj, want 0 root, try 3 xcomp, fly 4 xcomp",
            "3:nsubj|4:nsubj:xsubj|5:nsubj:xsubj 1:conj|3:nsubj|4:nsubj:xsubj|5:nsubj:xsubj "
            "0:root 3:xcomp 4:xcomp",
        ),
        (
            "Al 4 nsubj, fly 3 xcomp, try 4 xcomp, want 0 root",
            "2:nsubj:xsubj|3:nsubj:xsubj|4:nsubj 3:xcomp 4:xcomp 0:root",
        ),
        (
            "we 2 nsubj, ask 0 root, her 2 obj, go 2 xcomp",
            "2:nsubj 0:root 2:obj|4:nsubj:xsubj 2:xcomp",
        ),
        (
            "owl 0 root, that 3 nsubj PronType=Rel, hunt 1 acl:relcl, eat 3 conj",
            "0:root|3:nsubj|4:nsubj 1:ref 1:acl:relcl 1:acl:relcl|3:conj",
        ),
        (
            "barn 0 root, in 3 case, which 4 obl PronType=Int,Rel, live 1 acl:relcl",
            "0:root|4:obl:in 3:case 1:ref 1:acl:relcl",
        ),
        (
            "go 0 root, because 4 case, of 2 fixed, rain 1 obl, @ 6 case, noon 1 obl",
            "0:root 4:case 2:fixed 1:obl:because_of 6:case 1:obl",
        ),
        ("घर 3 obl, में 1 case, है 0 root", "3:obl:में 1:case 0:root"),
    ],
)
def test_the_guidelines_hold_with_no_deps_to_learn_from(trained, basic, enhanced):
    assert deps(trained(), basic) == enhanced


def test_a_treebank_overrules_the_guidelines():
    treebank = [
        "go 0 root _ 0:root, in 3 case _ 3:case, barn 1 obl Case=Acc 1:obl:in:acc",
        "go 0 root _ 0:root, by 3 case _ 3:case, barn 1 obl _ 1:obl",
        "buy 0 root _ 0:root, eat 1 conj _ 1:conj, figs 1 obj _ 1:obj|2:obj",
    ]
    parser = treeshift.train([tree(each) for each in treebank * 3], recipe="fast", epochs=1)
    parser = Parser(Model.from_bytes(parser._model.to_bytes()))
    assert deps(parser, "fly 0 root, in 3 case, wood 1 obl Case=Acc").endswith(" 1:obl:in:acc")
    assert deps(parser, "fly 0 root, near 3 case, wood 1 obl").endswith(" 1:obl")
    assert deps(parser, "pick 0 root, sell 1 conj, nuts 1 obj").endswith(" 1:obj|2:obj")


def test_random_trees_give_graphs_that_the_validator_accepts(trained, tmp_path):
    program = shutil.which("udvalidate", path=Path(sys.executable).parent)
    if program is None:
        pytest.skip("udtools is absent")
    chance, sentences = random.Random(0), []
    labels = "nsubj obj obl nmod conj conj xcomp acl:relcl acl case cc mark fixed aux:pass".split()
    for number in range(150):
        order = chance.sample(range(1, 11), 10)
        heads = {word: chance.choice(order[:at] or [0]) for at, word in enumerate(order)}
        rows = (
            f"{chance.choice(['in', 'Of', '&', 'a_', 'x2'])} {heads[word]} "
            f"{chance.choice(labels) if heads[word] else 'root'} "
            f"{chance.choice(['_', '_', 'PronType=Rel'])}"
            for word in range(1, 11)
        )
        sentences.append(sentence := tree(", ".join(rows)))
        text = " ".join(word.form for word in sentence.words)
        sentence.other_lines += [(0, f"# sent_id = {number}"), (0, f"# text = {text}")]
    with pytest.warns(treeshift.TreeshiftWarning, match="crosses"):
        parsed = list(trained().parse(sentences, keep_arcs=True, enhanced=True))
    assert sum("|" in word.deps for each in parsed for word in each.words) > 100
    treeshift.write(parsed, tmp_path / "out.conllu")
    command = [program, "--lang", "ud", "--level", "2", tmp_path / "out.conllu"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


def test_empty_nodes_go_with_the_graph_that_they_were_in(trained):
    rows = ["1\ta\ta\tX\tX\t_\t0\troot\t0:root\t_", "2\tb\tb\tX\tX\t_\t1\torphan\t2.1:obj\t_"]
    text = "\n".join([*rows, "2.1\tc\tc\tX\tX\t_\t_\t_\t1:conj\t_", "", ""])
    (parsed,) = trained().parse(io.StringIO(text), keep_arcs=True, enhanced=True)
    assert ([word.deps for word in parsed.words], parsed.other_lines) == (
        ["0:root", "1:orphan"],
        [],
    )


def test_every_way_of_parsing_gives_the_same_deps(trained, saved, cli):
    parser = trained()
    assert {word.deps for each in parser.parse(TEXT) for word in each.words} == {"_"}
    sentences = list(parser.parse(TEXT, enhanced=True))
    assert "obl:at" in sentences[1].words[3].deps
    assert list(parser.pipe(["", TEXT], enhanced=True)) == [[], sentences]
    written = cli("parse", "-m", saved(), "--enhanced", stdin=TEXT).out
    assert list(treeshift.read(io.StringIO(written))) == sentences
    for trees in parser.parse_best(TEXT, 3, enhanced=True):
        assert len(trees) > 1
        assert trees == list(parser.parse(trees, keep_arcs=True, enhanced=True))


@pytest.mark.parametrize(
    ("task", "option"), [("dependencies", "enhanced"), ("constituents", "function_tags")]
)
def test_a_model_without_the_stage_says_how_to_get_it(trained, task, option):
    model = trained(task)._model
    older = Parser(Model(model.about, [stage for stage in model.stages if not stage.option]))
    with pytest.raises(treeshift.UsageError, match="train --init"):
        older.parse(TEXT, **{option: True})
    newer = treeshift.train(TREEBANKS[task], init=older, epochs=1)
    assert list(newer.parse(TEXT, **{option: True})) != list(newer.parse(TEXT))


def test_gold_trees_of_ewt_reach_the_floor(trained):
    gold = list(treeshift.read(shared("data/en_ewt-dev.conllu")))[::4]
    with pytest.warns(treeshift.TreeshiftWarning):
        parsed = list(trained().parse(gold, keep_arcs=True, enhanced=True))
    assert treeshift.evaluate(gold, parsed).elas > 97
