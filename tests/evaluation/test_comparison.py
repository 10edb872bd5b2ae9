import json
from itertools import product

import pytest
from scipy.stats import binomtest

from treeshift.errors import InputError, UsageError
from treeshift.evaluation import compare, evaluate
from treeshift.formats import read

RIGHT = "a/X/2/det b/X/0/root c/X/2/obj"
WRONG_HEAD = "a/X/3/det b/X/0/root c/X/2/obj"
WRONG_LABELS = "a/X/2/amod b/X/0/root c/X/2/obl"
TREES = [
    "(S (NP (N a) (N b)) (VP (V c) (NP (N d))))\n",
    "(S (N a) (N b) (V c) (N d))\n",
    "(S (NP (N a)) (VP (N b) (VP (V c) (NP (N d)))))\n",
    "(S (NP (N a) (N b)) (V c) (N d))\n",
]


def test_mcnemar_is_the_exact_binomial_test(conllu):
    gold = conllu(*[RIGHT] * 12)
    a = conllu(*[RIGHT] * 9, *[WRONG_HEAD] * 3)
    b = conllu(*[WRONG_HEAD] * 5, *[WRONG_LABELS] * 4, *[RIGHT] * 2, WRONG_HEAD)
    result = compare(read(gold), a, b)
    for name, only_a, only_b in (("uas", 5, 2), ("las", 13, 2)):
        test = result.mcnemar[name]
        assert (test.only_a, test.only_b) == (only_a, only_b)
        assert test.p_value == pytest.approx(binomtest(only_a, only_a + only_b).pvalue)
    assert result.scores["las"].b == evaluate(gold, b).las
    assert json.loads(json.dumps(result.to_dict()))["p_value"] == result.scores["las"].p_value
    assert "A is ahead by 30.56 LAS. The difference is significant" in str(result)


def test_shuffling_agrees_with_trying_every_swap(saved):
    trees = list(read(saved("".join(TREES))))
    gold = [trees[0]] * 7
    a, b = ([trees[n] for n in picks] for picks in ([0, 0, 0, 2, 3, 1, 0], [1, 1, 2, 3, 2, 3, 0]))

    def gaps(first, second):
        x, y = evaluate(gold, first).to_dict(), evaluate(gold, second).to_dict()
        return {name: abs(x[name] - y[name]) for name in ("precision", "recall", "f1")}

    swaps = product(*[(pair, pair[::-1]) for pair in zip(a, b, strict=True)])
    every = [gaps(*zip(*swap, strict=True)) for swap in swaps]
    result = compare(gold, a, b, shuffles=40_000)
    for name, observed in gaps(a, b).items():
        exact = sum(each[name] >= observed - 1e-9 for each in every) / len(every)
        assert result.scores[name].p_value == pytest.approx(exact, abs=0.01)
    assert (result.metric, result.mcnemar) == ("f1", {})
    assert compare(gold, a, b, seed=1) == compare(gold, a, b, seed=1)
    assert compare(gold, a, b, seed=1).p_value != compare(gold, a, b, seed=2).p_value


def test_identical_and_empty_systems_do_not_differ(conllu):
    for gold, system in ((conllu(RIGHT), conllu(WRONG_HEAD)), (conllu(), conllu())):
        result = compare(gold, system, system)
        assert result.p_value == result.mcnemar["las"].p_value == 1
        assert "ahead" not in str(result)


def test_differently_split_systems_are_compared_on_the_gold_words(conllu):
    result = compare(conllu(RIGHT), conllu(RIGHT), conllu("ab/X/0/root", "c/X/0/root"))
    assert (result.mcnemar["uas"].only_a, result.scores["uas"].b) == (3, 0)


def test_head_rules_add_attachments_to_brackets(saved):
    gold = saved(TREES[0])
    result = compare(gold, gold, saved(TREES[2]), head_rules=saved("* left", ".txt"))
    assert list(result.scores) == ["precision", "recall", "f1", "uas", "las"]
    assert result.mcnemar["uas"].only_a == 1


def test_with_parameters_only_sentences_valid_for_both_count(saved):
    gold, a, b = saved(TREES[0] * 2), saved(TREES[1] + TREES[0]), saved("\n" + TREES[3])
    result = compare(gold, a, b, params=saved("", ".prm"))
    assert (result.sentence_count, result.scores["recall"].difference) == (1, -50)


def test_bad_input(conllu):
    one, two = conllu(RIGHT), conllu(RIGHT, RIGHT)
    with pytest.raises(InputError, match="ends after sentence 1"):
        compare(one, one, two)
    with pytest.raises(UsageError, match="shuffles"):
        compare(one, one, one, shuffles=0)
    with pytest.raises(UsageError, match="standard input"):
        compare(one, "-", "-")
