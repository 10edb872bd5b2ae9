import copy
import itertools
import random

import pytest

from treeshift.errors import InputError
from treeshift.trees.dependencies import check_tree, heads_of
from treeshift.trees.projectivity import (
    SEPARATOR,
    decode,
    encode,
    is_projective,
    lift,
    maximal_projective_components,
    projective_order,
)
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import Word

# "A hearing is scheduled on the issue today .", the example of Nivre, Kuhlmann and Hall (2009).
HEARING = [2, 3, 0, 3, 2, 7, 5, 4, 3]


def sentence_of(heads, labels=None):
    labels = labels or [f"l{number}" for number in range(len(heads))]
    words = [Word("w", head=head, deprel=label) for head, label in zip(heads, labels, strict=True)]
    return Sentence(words, source="x.conllu", line=10)


def random_heads(rng, length, reach=None):
    order = rng.sample(range(1, length + 1), length)
    heads = [0] * length
    for place, word in enumerate(order[1:], 1):
        if reach or rng.random() > 0.05:
            heads[word - 1] = order[rng.randrange(max(0, place - (reach or length)), place)]
    return heads


def small_trees():
    rng = random.Random(1)
    return [random_heads(rng, rng.randint(1, 10)) for _ in range(600)]


def crosses(heads):
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    return any(a < c < b < d for (a, b), (c, d) in itertools.permutations(arcs, 2))


def lifted_by_definition(heads):
    def dominates(head, word):
        while word not in (head, 0):
            word = heads[word - 1]
        return word == head

    heads = list(heads)
    while crossing := [
        (abs(head - word), word)
        for word, head in enumerate(heads, 1)
        if not all(dominates(head, w) for w in range(min(head, word) + 1, max(head, word)))
    ]:
        _, word = min(crossing)
        heads[word - 1] = heads[heads[word - 1] - 1]
    return heads


@pytest.mark.parametrize(
    ("heads", "labels", "message"),
    [
        ([0, None], None, "x.conllu:11: 'w' has no HEAD"),
        ([0, 1], ["root", "_"], "x.conllu:11: 'w' has no DEPREL"),
        ([0, 1, 4], None, "x.conllu:12: the HEAD of 'w' is 4"),
        ([0, -1], None, "x.conllu:11: the HEAD of 'w' is -1"),
        ([0, 2], None, "x.conllu:11: the heads form a cycle: 2 'w' -> 2 'w'$"),
        ([0, 4, 4, 3], None, "x.conllu:12: the heads form a cycle: 3 'w' -> 4 'w' -> 3 'w'$"),
        ([*range(2, 5001), 1], None, r"10 'w' -> \.\.\. -> 1 'w'$"),
    ],
)
def test_a_bad_tree_is_refused_with_its_line(heads, labels, message):
    with pytest.raises(InputError, match=message):
        check_tree(sentence_of(heads, labels))


def test_projectivity_and_lifting_follow_their_definitions():
    for heads in small_trees():
        sentence = sentence_of(heads)
        check_tree(sentence)
        assert is_projective(heads) != crosses(heads)
        assert heads_of(lift(sentence)) == lifted_by_definition(heads)
        assert (lift(sentence) is sentence) == is_projective(heads)
        assert heads_of(sentence) == heads


def test_the_projective_order_uncrosses_every_tree():
    for heads in small_trees():
        place = [0, *projective_order(heads)]
        moved = sorted((place[word], place[head]) for word, head in enumerate(heads, 1))
        assert not crosses([head for _, head in moved])


def test_order_and_components_of_the_hearing():
    assert projective_order(HEARING) == [1, 2, 6, 7, 3, 4, 5, 8, 9]
    assert maximal_projective_components(HEARING) == [2, 2, 3, 4, 5, 5, 5, 8, 9]


def test_decoding_undoes_encoding():
    sentence = sentence_of(HEARING)
    before = copy.deepcopy(sentence)
    encoded = encode(sentence)
    heads, labels = heads_of(encoded), [word.deprel for word in encoded.words]
    assert is_projective(heads)
    assert [number for number, label in enumerate(labels, 1) if SEPARATOR in label] == [5, 8]
    decode(heads, labels)
    assert sentence_of(heads, labels) == sentence == before


def test_a_word_lifted_to_the_root_is_not_marked():
    assert encode(sentence_of([3, 0, 0])) == sentence_of([0, 0, 0])


def test_any_marks_decode_to_a_tree_with_the_same_roots():
    rng = random.Random(2)
    for original in small_trees():
        heads = list(original)
        labels = [SEPARATOR.join(rng.choices("abc", k=rng.randint(1, 2))) for _ in heads]
        decode(heads, labels)
        check_tree(sentence_of(heads, labels))
        assert [head == 0 for head in heads] == [head == 0 for head in original]
        assert SEPARATOR not in "".join(labels)


def test_a_long_tangled_sentence():
    encoded = encode(sentence_of(random_heads(random.Random(3), 5000, reach=5000)))
    heads, labels = heads_of(encoded), [word.deprel for word in encoded.words]
    assert is_projective(heads)
    decode(heads, labels)
    check_tree(sentence_of(heads, labels))
