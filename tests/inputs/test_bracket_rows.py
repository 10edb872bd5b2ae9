"""Bracket files as users bring them, through each verb."""

import gzip

import nltk
import pytest

from treeshift.pipeline.model import Model

TREES = ["(S (NP (NNS Owls)) (VP (VBP hunt)) (. .))", "(NP (-LRB- -LRB-) (NN café) (-RRB- -RRB-))"]
CLEAN = "".join(f"(TOP {tree})\n" for tree in TREES)
LAYOUTS = {
    "no wrapper": "\n".join(TREES),
    "no label": CLEAN.replace("(TOP ", "( "),
    "ROOT": CLEAN.replace("TOP", "ROOT"),
    "indented": CLEAN.replace(" (", "\n    ("),
    "ranked": CLEAN.replace("(TOP", "# rank = 1\n# score = -1.5000\n(TOP"),
    "crlf and bom": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 and gzip": gzip.compress(CLEAN.encode("utf-16")),
}
ANNOTATED = "( (CODE <turn>) )\n( (S (NP (-NONE- *))) )\n" + CLEAN.replace(
    "(NP (NNS", "(NP-SBJ-1 (NNS"
).replace("hunt)", "hunt) (NP (-NONE- *T*-1))").replace("(NP (-", "(NP=2 (-")


@pytest.fixture
def verb_arguments(saved, tmp_path):
    gold = tmp_path / "gold.mrg"
    gold.write_text(CLEAN)
    return lambda path: {
        "parse": [path, "-m", saved("constituents", True)],
        "convert": [path, "--to", "brackets"],
        "evaluate": [gold, path],
        "compare": [gold, path, gold],
    }


def test_any_layout_gives_the_same_result(verb):
    clean = verb(CLEAN)
    assert (clean.status, bool(clean.out)) == (0, True)
    for name, data in LAYOUTS.items():
        assert verb(data)[:2] == clean[:2], name


def test_function_tags_empty_elements_and_markup_are_normalised(verb):
    result = verb(ANNOTATED)
    assert result.status == 0
    if verb.name == "train":  # The function tags teach a stage of their own, and nothing else.
        annotated, clean = (Model.from_bytes(out).stages for out in (result.out, verb(CLEAN).out))
        assert annotated.pop().name == "function_tags"
        assert Model({}, annotated).to_bytes() == Model({}, clean).to_bytes()
    elif verb.name not in ("convert", "draw"):
        assert result.out == verb(CLEAN).out


@pytest.mark.parametrize("wrong", ["hunt", "hunt))"])
def test_a_wrong_bracket_is_reported_where_its_tree_began(verb, wrong):
    result = verb(CLEAN + CLEAN.replace("hunt)", wrong) + CLEAN * 50)
    assert (result.status, f"{verb.path}:3: " in result.err) == (1, True)


def test_a_wrapper_with_several_children_is_learnt(cli, tmp_path):
    tree = "(TOP (NP (NNS Owls)) (VP (VBP hunt)) (. .))\n"
    cli("train", "-o", tmp_path / "m", "--gold-tags", stdin=tree.replace("TOP", "") * 5)
    assert cli("parse", "-m", tmp_path / "m", stdin=tree).out == tree


def test_a_deep_tree_of_many_words(cli, saved, tmp_path):
    path = tmp_path / "deep.mrg"
    path.write_text("(S (NN owl) " * 1200 + "(NN owl)" + ")" * 1200 + "\n")
    assert cli("convert", path, "--to", "brackets").out == f"(TOP {path.read_text()[:-1]})\n"
    assert '"f1": 100.0' in cli("evaluate", path, path, "--json").out
    assert cli("parse", path, "-m", saved("constituents")).out.count("owl") == 1201
    options = ["--gold-tags", "--epochs", 1, "--recipe", "fast"]
    assert cli("train", path, "-o", tmp_path / "m", *options).status == 0


def test_brackets_and_spaces_in_words_read_back(cli, saved):
    forms = ["(", "a)b", "1 000", "a\u00a0b", "\\", "#"]
    given = "".join(
        f"{n}\t{form}\t_\t_\t{form}\t_\t_\t_\t_\t_\n" for n, form in enumerate(forms, 1)
    )
    for options in ([], ["--best", 1]):
        out = cli("parse", "-m", saved("constituents"), *options, stdin=given + "\n").out
        expected = ["-LRB-", "a-RRB-b", "1_000", "a_b", "\\", "#"]
        assert nltk.Tree.fromstring(out.splitlines()[-1]).leaves() == expected
        assert cli("convert", "--to", "tokens", stdin=out).out.split() == expected


def test_ranked_parses_read_back(cli, saved):
    out = cli("parse", "-m", saved("constituents"), "--best", 3, stdin=CLEAN).out
    trees = [line for line in out.splitlines() if not line.startswith("#")]
    assert len(trees) > len(TREES)
    assert cli("convert", "--to", "brackets", stdin=out).out.splitlines() == trees
