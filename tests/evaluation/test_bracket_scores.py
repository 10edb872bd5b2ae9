import json
import random

import pytest

from treeshift.errors import InputError, UsageError
from treeshift.evaluation import evaluate
from treeshift.evaluation.bracket_tallies import count_crossing
from treeshift.formats import load_head_rules, read

GOLD = """( (S (NP-SBJ-1 (NNS Owls)) (VP (VBP give) (PRT (RP up))
      (NP (-NONE- *T*-1)) (PP=2 (IN at) (NP (NN dawn)))) (. .)) )
"""
PERFECT = (
    "(ROOT (S (NP (NNS Owls)) (VP (VBP give) (ADVP (RB up)) (PP (IN at) (NP (NN dawn) (NN .))))))\n"
)
FLAWED = "(TOP (S (NP (NNS Owls) (VBP give)) (RP up) (ADVP (IN at) (NP (NN dawn))) (. .)))\n"


def test_wrappers_function_tags_traces_and_punctuation_do_not_count(saved):
    scores = evaluate(saved(GOLD), saved(PERFECT))
    assert (scores.f1, scores.complete_match, scores.tagging_accuracy) == (100, 100, 80)


def test_figures_of_a_flawed_parse(saved):
    scores = evaluate(saved(GOLD), saved(FLAWED), by="label")
    assert (scores.precision, scores.recall, scores.f1) == pytest.approx((50, 100 / 3, 40))
    assert (scores.unlabelled_precision, scores.unlabelled_recall) == (75, 50)
    assert (scores.average_crossing, scores.no_crossing) == (1, 0)
    assert scores.breakdown["PP"] == {
        "gold": 1,
        "system": 0,
        "precision": None,
        "recall": 0,
        "f1": 0,
    }
    assert json.loads(json.dumps(scores.to_dict())) == scores.to_dict()
    assert "Collins" in str(scores)


def test_each_link_of_an_a_over_a_chain_counts(saved):
    scores = evaluate(saved("(NP (NP (NN owl)) (SBAR (-NONE- 0)))"), saved("(NP (NN owl))"))
    assert (scores.precision, scores.recall) == (100, 50)


def test_a_flat_partial_parse_is_scored(saved):
    flat = "(TOP (NP (NNS Owls)) (VBP give) (RP up) (IN at) (NN dawn) (. .))"
    scores = evaluate(saved(GOLD), saved(flat))
    assert (scores.precision, scores.recall) == (100, pytest.approx(100 / 6))


def test_cutoffs_count_punctuation_but_not_empty_elements(saved):
    trees = saved("".join(f"(S (-NONE- *) {'(N a) ' * (n - 1)} (. .))\n" for n in (40, 41, 101)))
    scores = evaluate(trees, trees, by="length")
    assert [row["sentence_count"] for row in scores.cutoffs.values()] == [1, 2]
    assert [row["sentences"] for row in scores.breakdown.values()] == [0, 0, 0, 1, 2]
    assert evaluate(trees, trees, max_length=41).sentence_count == 2


def test_only_punctuation_leaves_nothing_to_count(saved):
    trees = saved("(X (. ?))")
    scores = evaluate(trees, trees)
    assert (scores.f1, scores.complete_match, scores.average_crossing) == (None, None, None)
    assert "n/a" in str(scores)


def test_a_bracket_equals_its_escape(saved):
    gold = saved("(NP (NN a) (-RRB- -RRB-))")
    [system] = read(gold)
    system.words[1].form = ")"
    assert evaluate(gold, [system]).f1 == 100


def test_crossing_agrees_with_brute_force():
    rng = random.Random(0)

    def random_brackets(length):
        brackets, waiting = [], [(0, length)]
        while waiting:
            start, end = waiting.pop()
            brackets += [(start, end, "X")] * rng.randint(0, 2)
            if end - start > 1:
                middle = rng.randint(start + 1, end - 1)
                waiting += [(middle, end), (start, middle)]
        return brackets

    for _ in range(300):
        length = rng.randint(1, 12)
        gold, system = random_brackets(length), random_brackets(length)
        expected = sum(
            any(a < c < b < d or c < a < d < b for a, b, _ in gold) for c, d, _ in system
        )
        assert count_crossing(gold, system, length) == expected


@pytest.mark.parametrize("with_parameters", [False, True])
def test_very_deep_trees(saved, with_parameters):
    n = 5000
    right, left = saved("(X (N a) " * n + ")" * n), saved("(X " * n + "(N a))" * n)
    options = {"params": saved("LABELED 1", ".prm")} if with_parameters else {}
    scores = evaluate(right, left, **options)
    assert (scores.f1, scores.average_crossing) == (pytest.approx(100 / n), n - 2)


def test_dependency_accuracy_under_one_set_of_head_rules(saved):
    gold = saved("(S (NP-SBJ (A a) (B b)) (VP (C c) (D d)))")
    [system] = read(saved("(S (NP (A a) (B b)) (C c) (D d))"))
    load_head_rules(saved("* right", ".txt")).mark(system.tree)  # The parser's own heads.
    leftmost = saved(b"\xef\xbb\xbf * left \r\n", ".txt")
    scores = evaluate(gold, [system], head_rules=leftmost, by="arc-length")
    assert (scores.dependencies.uas, scores.dependencies.root_accuracy) == (75, 100)
    assert scores.dependencies.breakdown["3-6"]["system"] == 1
    assert scores.to_dict()["dependencies"]["dependency_accuracy"] == pytest.approx(200 / 3)
    assert system.tree.children[0].head_child == 2


def test_function_tags_count_only_with_a_label_set(saved):
    files = saved(GOLD), saved(GOLD.replace("-SBJ", ""))
    assert evaluate(*files, head_rules="collins").dependencies.las == 100
    assert evaluate(*files, head_rules="collins", labels="G").dependencies.las == pytest.approx(
        500 / 6
    )


def test_unknown_head_rules():
    with pytest.raises(UsageError, match="did you mean 'collins'"):
        load_head_rules("colins")
    with pytest.raises(InputError, match=r"absent\.txt"):
        load_head_rules("absent.txt")


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (PERFECT, r"file1\.mrg:3: the system output .*file2\.mrg ends before gold sentence 2"),
        (PERFECT * 3, r"file2\.mrg:3: the gold file .*file1\.mrg ends after sentence 2"),
        (PERFECT + PERFECT.replace("dawn", "dusk"), r"file2\.mrg:2: sentence 2 .*dusk.*:3: 'dawn"),
        (PERFECT + "(NP (NNS Owls))", r"file2\.mrg:2: sentence 2 .*end of the sentence"),
    ],
)
def test_files_that_do_not_line_up(saved, system, message):
    with pytest.raises(InputError, match=message):
        evaluate(saved(GOLD * 2), saved(system))


def test_mixed_kinds_are_refused(saved, conllu):
    files = saved("(NP (NN owl))"), conllu("owl/NOUN/0/root")
    for gold, system in (files, files[::-1]):
        with pytest.raises(InputError, match="treeshift convert"):
            evaluate(gold, system)
    with pytest.raises(UsageError, match="head rules"):
        evaluate(files[0], files[0], by="arc-length")
