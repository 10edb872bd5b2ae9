import io
import random

import pytest
from reading import TREEBANKS

import treeshift
from treeshift.trees.preparation import function_tags, prepare

TEXT = "Owls hunt at night. The forest is quiet."


def trees(text):
    return list(treeshift.read(io.StringIO(text), "brackets"))


def test_tags_are_read_without_indices_or_rival_labels():
    (sentence,) = trees("(S (NP-SBJ-1 (NP-TTL=2 (NN a))) (ADVP|PRT (-LRB- b)) (PP-LOC-PRD (IN c)))")
    found = {label: tags for (_, _, label), tags in function_tags(sentence.tree).items() if tags}
    assert found == {"NP": ["SBJ", "TTL"], "PP": ["LOC", "PRD"]}


def test_only_the_tags_of_matching_brackets_are_scored():
    gold = "(S (NP-SBJ-1 (NN a)) (VP (VB b) (PP-LOC-PRD (IN c)) (NP-TMP (NN d) (. .))))"
    system = "(S (NP-SBJ (NN a)) (VP (VB b) (ADVP-LOC (IN c)) (NP-MNR-ADV (NN d))) (. .))"
    scores = treeshift.evaluate(trees(gold), trees(system), function_tags=True)
    assert scores.function_tags == pytest.approx({"precision": 100 / 3, "recall": 50, "f1": 40})
    assert "Function tags" in str(scores)
    assert treeshift.evaluate(trees(gold), trees(system)).function_tags is None
    with pytest.raises(treeshift.UsageError, match="for brackets"):
        treeshift.evaluate(*2 * [TREEBANKS["dependencies"]], function_tags=True)


def test_the_command_writes_tags_that_give_label_set_g(saved, cli):
    model = saved("constituents")
    assert "-SBJ" not in cli("parse", "-m", model, stdin=TEXT).out
    tagged = cli("parse", "-m", model, "--function-tags", stdin=TEXT).out
    assert "(NP-SBJ (NNS Owls)) (VP (VBP hunt) (PP-TMP (IN at) (NP (NN night)))" in tagged
    converted = cli("convert", "--to", "conllu", "--labels", "G", stdin=tagged).out
    assert {"SBJ", "PRD"} <= {line.split("\t")[7] for line in converted.split("\n") if "\t" in line}


@pytest.mark.parametrize("system", ["shift-reduce", "in-order"])
def test_tags_change_no_tree_and_do_not_depend_on_the_batch(system):
    parser = treeshift.train(TREEBANKS["constituents"], system=system, recipe="fast", epochs=4)
    gold = list(treeshift.read(TREEBANKS["constituents"]))
    pairs = zip(gold, parser.parse(gold, function_tags=True), strict=True)
    right = [(a, b) for a, b in pairs if prepare(a.tree) == prepare(b.tree)]
    assert len(right) > 20
    assert (
        treeshift.evaluate(*zip(*right, strict=True), function_tags=True).function_tags["f1"] > 95
    )
    words, chance = [word.form for each in gold for word in each.words], random.Random(0)
    jumbles = [chance.choices(words, k=chance.randint(1, 15)) for _ in range(40)]
    together = list(parser.parse(jumbles, function_tags=True))
    assert together == [next(parser.parse([each], function_tags=True)) for each in jumbles]
    assert [prepare(s.tree) for s in together] == [prepare(s.tree) for s in parser.parse(jumbles)]


def test_tags_go_with_ranked_trees_pipes_and_dependencies(trained):
    parser = trained("constituents")
    sentences = list(parser.parse(TEXT, function_tags=True))
    assert list(parser.pipe(["", TEXT], function_tags=True)) == [[], sentences]
    ranked = next(parser.parse_best(TEXT, 3, function_tags=True, confidence=True))
    assert ranked[0].tree.find_all("NP-SBJ")[0].confidence > 0.5
    both = treeshift.train(list(TREEBANKS.values()), recipe="fast", epochs=4)
    for tree in next(both.parse_best(TEXT, 2, both=True, function_tags=True, enhanced=True)):
        assert tree.tree.find_all("NP-SBJ")
        assert "NP-SBJ" in tree.metadata["constituency"]
        assert "_" not in [word.deps for word in tree.words]


def test_a_treebank_without_tags_gives_no_stage():
    parser = treeshift.train(trees("(S (NP (NN a)) (VP (VB b)))\n" * 3), gold_tags=True, epochs=1)
    assert "function_tags" not in treeshift.info(parser).to_dict()["stages"]
