"""A bad pattern is refused with its place, and with what was expected there."""

import pytest

import treeshift
from treeshift import limits


@pytest.mark.parametrize(
    ("before", "after", "problem"),
    [
        ("", "", "expected a node"),
        ("NP < ", "", "expected a node"),
        ("NP < ", "< VP", "expected a node"),
        ("NP < (PP < IN", "", "expected a relation or ')'"),
        ("NP [< PP ", ") VP", "expected a relation or ']'"),
        ("NP ", "VP", "expected a relation"),
        ("NP < NN ", "| NNS", "expected a relation"),
        ("NP ", "<0 NN", "counted from 1"),
        ("NP < ", "/^N", "expected another /"),
        ("NP < ", "/(N/", "this regex cannot be read"),
        ("NP < ", "/(a{999}){999}/", "repeats too much"),
        ("NP < ", "/(?x)a/", "the flag x"),
        ("NP < ~", "a", "no node before this has the name 'a'"),
        ("NP !< NN=", "a", "under a negation"),
        ("NP <... { DT ; NN ", "NN }", "expected ';' or '}'"),
        ("{", "lema:be}", "did you mean 'lemma'"),
        ("{lemma", "=be}", "expected ':'"),
        ("{lemma:", "}", "expected a value"),
        ("{lemma:be ", ">obj {}", "expected ';' or '}'"),
        ("{} >obj ", "NOUN", "expected a word in braces"),
        ("{} >obj {} ", "& >nsubj {}", "expected a relation"),
        ("{} .", "obj {}", "expected a word in braces"),
    ],
)
def test_the_message_points_at_the_fault(before, after, problem):
    with pytest.raises(treeshift.UsageError) as raised:
        treeshift.search(before + after, [])
    message, shown, pointer = str(raised.value).split("\n")
    assert problem in message
    assert f"at character {len(before) + 1}:" in message
    assert (shown, pointer) == (f"  {before}{after}", " " * (len(before) + 2) + "^")


@pytest.mark.parametrize(
    "pattern",
    [
        "(" * 5000 + "NP",
        "NP " + "!" * 5000 + "< NN",
        "NP " + "[" * 5000 + "< NN",
        "NP" + " <... { NP" * 500,
        "[" * 5000 + "{}",
        "NP" + " < NN" * limits.PATTERN_NODES,
        "N" * (limits.PATTERN_CHARACTERS + 1),
    ],
    ids=len,
)
def test_size_and_nesting_are_limited(pattern):
    with pytest.raises(treeshift.UsageError, match="the limit of") as raised:
        treeshift.search(pattern, [])
    assert len(str(raised.value)) < 400


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": "1"}, {"enhanced": True}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(treeshift.UsageError):
        treeshift.search("NP", [], **options)
