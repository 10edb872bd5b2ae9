import json

import pytest
from treebanks import shared

from treeshift.errors import InputError, TreeshiftWarning, UsageError
from treeshift.evaluation import evaluate
from treeshift.formats import read

TREE = "(S (NP (N owls)) (VP (V hunt)) (. .))\n"


@pytest.fixture
def evalb(saved):
    return lambda gold, system, rules="": evaluate(
        saved(gold), saved(system), params=saved(rules, ".prm")
    )


@pytest.mark.parametrize("name", ["sample", "masc"])
def test_the_report_is_evalbs_byte_for_byte(name):
    gold, system, params, expected = (
        shared(f"formats/evalb/{name}.{suffix}") for suffix in ("gld", "tst", "prm", "expected")
    )
    with pytest.warns(TreeshiftWarning, match="unscored"):
        scores = evaluate(gold, system, params=params)
    assert f"{scores}\n" == expected.read_text()


def test_an_unlabelled_wrapper_counts_as_it_does_in_evalb(evalb):
    scores = evalb(f"( {TREE.strip()} )", f"(TOP {TREE.strip()})", "DELETE_LABEL TOP")
    assert (scores.precision, scores.recall) == (100, 75)
    assert json.loads(json.dumps(scores.to_dict()))["recall"] == 75


@pytest.mark.parametrize("failed", ["\n", "()\n", "(())\n"])
def test_a_failed_parse_is_skipped(evalb, failed):
    scores = evalb(TREE * 4, failed + TREE + failed * 2)
    assert (scores.skipped_sentences, scores.sentence_count, scores.f1) == (3, 4, 100)


def test_blank_lines_between_indented_trees_are_layout(evalb):
    indented = ("\n" + TREE.replace(" (VP", "\n   (VP")) * 2
    for gold, system in ((indented, TREE * 2), (TREE * 2, indented), (TREE * 2, TREE * 2 + "\n")):
        scores = evalb(gold, system)
        assert (scores.skipped_sentences, scores.sentence_count, scores.f1) == (0, 2, 100)


def test_a_punctuation_tag_on_one_side_makes_an_error_sentence(evalb):
    with pytest.warns(TreeshiftWarning, match=r"file2\.mrg:2: sentence 2"):
        scores = evalb(TREE * 2, TREE + TREE.replace("(. ", "(N "), "DELETE_LABEL .")
    assert scores.error_sentences == 1


def test_too_many_errors_name_the_first(evalb):
    with pytest.raises(InputError, match=r"file2\.mrg:2: sentence 2 .*MAX_ERROR 1"):
        evalb(TREE * 4, TREE + TREE.replace("owls", "bats") * 3, "MAX_ERROR 1")


def test_a_short_or_long_file_is_an_error(evalb):
    with pytest.raises(InputError, match="ends before gold sentence 2"):
        evalb(TREE * 2, TREE)
    with pytest.raises(InputError, match="ends after sentence 1"):
        evalb(TREE, TREE * 2)


def test_equal_labels_are_not_transitive(evalb):
    rules = "EQ_LABEL A B\nEQ_LABEL B C\nEQ_WORD x y"
    assert evalb("(B (N x))", "(A (N y))", rules).f1 == 100
    assert evalb("(C (N x))", "(A (N y))", rules).f1 == 0
    assert evalb("(C (N x))", "(A (N x))", "LABELED 0").f1 == 100


def test_a_quote_taken_for_a_possessive_is_restored(evalb):
    rules = "DELETE_LABEL ''\nQUOTE_LABEL ''\nQUOTE_LABEL POS"
    possessive, quote = (f"(S (NP (N owls) ({tag} ')) (N eyes))" for tag in ("POS", "''"))
    for files in ((possessive, quote), (quote, possessive)):
        scores = evalb(*files, rules)
        assert (scores.error_sentences, scores.f1, round(scores.tagging_accuracy)) == (0, 100, 67)


def test_parameters_survive_a_bom_crlf_and_spaces(evalb):
    scores = evalb(TREE, TREE, "\ufeff  CUTOFF_LEN\t2 \r\n\r\n # note\r\nDELETE_LABEL_FOR_LENGTH .")
    assert scores.cutoffs[2]["sentence_count"] == 1
    assert "-- len<=2 --" in str(scores)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("LABELLED 1", "did you mean 'LABELED'"),
        ("LABELED 2", "0 or 1"),
        ("CUTOFF_LEN forty", "whole number"),
        ("EQ_LABEL A", "two values"),
        ("DELETE_LABEL", "one value"),
    ],
)
def test_mistakes_in_parameters_have_their_line(evalb, line, message):
    with pytest.raises(InputError, match=rf"\.prm:2: .*{message}"):
        evalb(TREE, TREE, f"# rules\n{line}\n")


def test_sentences_in_memory(saved):
    trees, params = saved(TREE), saved("DELETE_LABEL TOP", ".prm")
    from_files = evaluate(trees, trees, params=params)
    assert str(evaluate(read(trees), read(trees), params=params)) == str(from_files)


def test_parameters_go_with_brackets_and_no_other_option(saved, conllu):
    trees, arcs, params = saved(TREE), conllu("owl/NOUN/0/root"), saved("", ".prm")
    with pytest.raises(UsageError, match="no other choice"):
        evaluate(trees, trees, params=params, by="label")
    with pytest.raises(InputError, match="no brackets"):
        evaluate(arcs, arcs, params=params)
