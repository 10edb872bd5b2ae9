"""Compiled attributes must group words exactly as the same rule in Python does."""

import itertools
import random

import pytest

from treeshift import Sentence, Word
from treeshift.batches.batch import FEATS, FORM, LEMMA, UPOS, Batch
from treeshift.features.attributes import Attribute, View, measure
from treeshift.features.lexicon import FIRST_ATTRIBUTE, UNKNOWN, Lexicon, word_rows


def shape(word):
    classes = (
        "X" if c.isupper() else "x" if c.islower() else "9" if c.isdigit() else c for c in word
    )
    return [symbol for symbol, _ in itertools.groupby(classes)][:6]


def partition(values):
    first = {}
    return [first.setdefault(repr(value), index) for index, value in enumerate(values)]


@pytest.mark.parametrize(
    ("attribute", "rule"),
    [
        (Attribute(FORM), str),
        (Attribute(FORM, View.LOWER), str.lower),
        (Attribute(FORM, View.EXACT, 2), lambda word: word[:2]),
        (Attribute(FORM, View.LOWER, -3), lambda word: word.lower()[-3:]),
        (Attribute(FORM, View.SHAPE), shape),
        (Attribute(FORM, View.LENGTH), len),
        (Attribute(FORM, View.HAS, 0, "é🦉"), lambda word: "é" in word or "🦉" in word),
    ],
)
def test_attribute_agrees_with_python(attribute, rule):
    chance = random.Random(0)
    words = ["".join(chance.choices("aAéÉЖж1-🦉", k=chance.randint(1, 8))) for _ in range(2000)]
    measured = measure(Batch.of([Sentence.from_words(words)]), attribute)
    assert partition(measured.tolist()) == partition(map(rule, words))


def test_a_feature_is_found_by_its_whole_name():
    feats = ["Case=Nom", "A=1|Case=Nom|Z=2", "XCase=Nom", "Case[psor]=Nom", "_", "Case=Acc"]
    batch = Batch.of([Sentence([Word("w", feats=value) for value in feats])])
    measured = measure(batch, Attribute(FEATS, View.FEATURE, argument="Case"))
    assert partition(measured.tolist()) == [0, 0, 2, 2, 2, 5]


def test_unseen_values_are_all_unknown():
    lexicon = Lexicon.learn([(Attribute(FORM),)], Batch.of([Sentence.from_words("ab")]), 3)
    batch = Batch.of([Sentence.from_words("ax"), Sentence.from_words("yb")])
    a, x, y, b = lexicon.encode(batch)[word_rows(batch), FIRST_ATTRIBUTE]
    assert x == y == UNKNOWN
    assert len({a, b, UNKNOWN, 0}) == 4


@pytest.mark.parametrize("columns", [[FORM], [FORM, LEMMA]])
def test_words_have_one_number_just_if_they_are_spelt_alike(columns):
    chance = random.Random(0)
    # These differ only near the eighth byte, or in where one column ends and the next begins.
    spellings = [
        stem + end for stem in ("a", "a" * 7, "é" * 4, "a" * 15) for end in ("", "a", "b", "aa")
    ]
    words = [Word(chance.choice(spellings), lemma=chance.choice(spellings)) for _ in range(3000)]
    batch = Batch.of([Sentence(words)])
    attributes = [tuple(map(Attribute, columns))]
    numbers = Lexicon.learn(attributes, batch, UPOS).encode(batch)[1:, -1].tolist()
    spelt = list(zip(*map(batch.strings, columns), strict=True))
    assert len(set(zip(numbers, spelt, strict=True))) == len(set(numbers)) == len(set(spelt))


def test_counts_differ_between_words_that_are_spelt_alike():
    batch = Batch.of([Sentence.from_words("a,a,a")])
    lexicon = Lexicon.learn([(Attribute(FORM, View.COUNT, argument=","),)], batch, 3)
    assert lexicon.encode(batch)[1:, FIRST_ATTRIBUTE].tolist() == [0, 1, 1, 2, 2]
