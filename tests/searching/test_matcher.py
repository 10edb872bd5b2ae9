"""The matcher against brute force and Stanford's counts, and on patterns that could run away."""

import random

import pytest
from brute_force import TreePatterns, WordPatterns
from reading import read_skipping
from treebanks import shared

import treeshift
from treeshift import Sentence, Word, limits


@pytest.mark.parametrize("language", ["tregex", "semgrex", "enhanced"])
def test_random_patterns_find_what_brute_force_does(language):
    chance, enhanced, found = random.Random(0), language == "enhanced", 0
    maker = TreePatterns(chance) if language == "tregex" else WordPatterns(chance, enhanced)
    for _ in range(600):
        sentence, (text, solve) = maker.sentence(), maker.pattern()
        expected = {id(node.item): ways for node in maker.world if (ways := solve(node, {}))}
        matches = list(treeshift.search(text, sentence, enhanced=enhanced))
        assert sorted(id(match.node) for match in matches) == sorted(expected), text
        for match in matches:
            named = {name: id(node) for name, node in match.names.items() if node is not None}
            ways = expected[id(match.node)]
            assert named in [{n: id(way[n].item) for n in way if n != "~r"} for way in ways], text
        found += bool(matches)
    assert 150 < found < 500


OUR_HEADS = {"@NP <# NNS": (2905, 1573)}
"""Our rules count NML as a noun, so it can be the head where Stanford's take an earlier NNS."""


@pytest.mark.parametrize(
    ("language", "treebank"), [("tregex", "masc-dev.mrg"), ("semgrex", "en_ewt-dev.conllu")]
)
def test_stanfords_counts(language, treebank):
    sentences = list(treeshift.read(shared(f"data/{treebank}")))
    for row in shared(f"formats/search/{language}-dev.tsv").read_text("utf-8").splitlines():
        pattern, *counts = row.split("\t")
        holders = [id(match.sentence) for match in treeshift.search(pattern, sentences)]
        expected = OUR_HEADS.get(pattern, tuple(map(int, counts)))
        assert (len(holders), len(set(holders))) == expected, pattern


def tree(text):
    return read_skipping(text, "brackets")[0][0]


def flat(length):
    return Sentence([Word("w", head=min(place, 1), deprel="dep") for place in range(length)])


def count(pattern, sentence, **options):
    return len(list(treeshift.search(pattern, sentence, **options)))


TREE = r"""(ROOT (S (NP-SBJ-1 (PRP$ Its) (JJ old) (NNS owls)) (VP (VBD were) (VP (VBN seen)
    (NP (-NONE- \*-1)) (NP=2 (CD 1\/2)))) (. .)))"""


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("ROOT < S", 1),
        ("/P$/", 3),
        ("PRP$ $+ JJ", 1),
        ('"." , /1.2/', 2),
        ('CD < "1/2"', 1),
        ("@NP", 3),
        ("@/^NP$/ <: -NONE-", 1),
        ("NNS|/^VB/", 3),
        ("/^(?i)its$/", 1),
        ("/^[a-z&&[^s]]+$/", 2),
        (r"/^\p{Lu}\p{Ll}/", 1),
        ("@NP <... { PRP$ ; JJ ; (NNS < owls) }", 1),
        ("@NP <... { PRP$ ; JJ }", 0),
        (r"/-(\d)$/#1%i .. /^\*-(\d)/#1%i", 1),
        (r"/-(\d)$/#1%i .. /^NP=(\d)/#1%i", 0),
        ("NNS ,+(JJ) PRP$", 1),
        ("S <+(!S) CD", 1),
        ("VP (< VBD | < VBN) & !> S", 1),
        ("(VP < VBD) | (S <# VP)", 2),
        ("(VP < VBD) > S", 1),
        ("S<VP<@NP", 1),
    ],
)
def test_tregex_descriptions(pattern, expected):
    assert count(pattern, tree(TREE)) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{xpos:PRP$}", ["Its"]),
        ("{deprel:nmod:poss}", ["Its"]),
        ("{deprel:root}", ["left"]),
        ("{} <root {}", []),
        ("{word:/.t/}", []),
        ('{word:";"}', [";"]),
        ("{morphofeatures:{Number:Sing;Person:/[23]/}}", ["Its"]),
        ("{feats:{Number!:Sing}} > {}", ["owls", "left"]),
        ("{} > nsubj|nmod:poss {}", ["owls", "left"]),
        ("{} >=e {} >=e {word:owls} >=e {id:2}", ["left"]),
        ("{} >=e {word:owls} >=e {idx:4}", []),
        ("({word:Its} . {}) | ({$})", ["Its", "left"]),
        ("[{upos:X} | !{pos:_} & !{$}]", ["Its"]),
    ],
)
def test_semgrex_descriptions(pattern, expected):
    words = [
        Word("Its", xpos="PRP$", feats="Number=Sing|Person=3", head=2, deprel="nmod:poss"),
        Word("owls", feats="Number=Plur", head=3, deprel="nsubj"),
        Word("left", head=0, deprel="root"),
        Word(";", head=3, deprel="punct"),
    ]
    assert [match.node.form for match in treeshift.search(pattern, Sentence(words))] == expected


def test_many_nodes_on_a_flat_sentence_stay_within_a_few_steps(monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_STEPS", 100_000)
    sentence, names = flat(40), [f"n{number}" for number in range(30)]
    each = " ".join(f"> {{}}={name}" for name in names)
    assert count(f"{{}}=top {each} > {{}}=top", sentence) == 0
    assert count("{}" + "".join(f" > ({{}}={n} . ({{}} - {{}}={n}))" for n in names), sentence) == 1
    assert count("{}=top" + " .. ({}" * 30 + "=top" + ")" * 30, sentence) == 0
    assert count("{}" + " .. ({}" * 30 + ")" * 30, flat(2000)) == 1970
    assert count("{} ![> {} ![> {} | < {}]]", sentence) == 40


def all_different(size):
    """So many dependents, of which no two are the same."""
    others = ["".join(f" !== {{}}=n{other}" for other in range(n)) for n in range(size)]
    return "{}" + "".join(f" > ({{}}=n{n}{others[n]})" for n in range(size))


def test_a_hopeless_search_is_stopped(monkeypatch):
    assert count(all_different(15), flat(200)) == 1
    with pytest.raises(treeshift.UsageError, match=r"longer than its timeout of 0\.05 s"):
        count(all_different(15), flat(15), timeout=0.05)
    monkeypatch.setattr(limits, "SEARCH_STEPS", 1000)
    with pytest.raises(treeshift.UsageError, match="limit of 1,000 steps"):
        count(all_different(15), flat(15))


def test_a_runaway_regex_is_stopped(monkeypatch):
    sentence = tree(f"(NN {'a' * 80}b)")
    with pytest.raises(treeshift.UsageError, match="timeout of"):
        count("/(a|aa)+$/", sentence, timeout=0.05)
    monkeypatch.setattr(limits, "REGEX_SECONDS", 0.05)
    with pytest.raises(treeshift.UsageError, match="takes too long"):
        count("/(a|aa)+$/", sentence)


def test_the_largest_patterns_and_deep_trees_need_no_deep_recursion():
    depth, rest = limits.PATTERN_NESTING, limits.PATTERN_NODES - limits.PATTERN_NESTING - 1
    pattern = "{}=a" + " <>~r=e ({}=b" * depth + " == {}=b" * rest + ")" * depth
    assert count(pattern.replace("=b", "=a").replace("=e", ""), flat(2)) == 0
    assert count(pattern.replace(" ({}=b", " ({}"), flat(2)) == 2
    assert count("X <<# a <<<1 a >> _ROOT_", tree("(X " * 3000 + "a" + ")" * 3000)) == 3000
