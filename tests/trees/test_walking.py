"""A word's relatives, noun chunks, and the text of spans."""

import copy
import dataclasses
import pickle
import random

import networkx
import nltk
import pytest
from reading import read_skipping

import treeshift
from treeshift import Constituent, Sentence, Word

ROWS = """
    The DET 3 det; old ADJ 3 amod; farmer NOUN 5 nmod:poss; 's PART 3 case; cat NOUN 6 nsubj;
    saw VERB 0 root; two NUM 8 nummod; owls NOUN 6 obj; from ADP 10 case; Ada PROPN 8 nmod;
    Wren PROPN 10 flat:name; . PUNCT 6 punct"""
TREE = "(TOP (S (NP-SBJ (NP (NP (NNP Ada) (POS 's)) (NN cat)) "
TREE += "(PP (IN in) (NP (NN bed)))) (VP (VBD slept))))"


@pytest.fixture
def sentence():
    rows = map(str.split, ROWS.split(";"))
    words = [Word(form, upos=tag, head=int(head), deprel=label) for form, tag, head, label in rows]
    words[2].misc = "SpaceAfter=No"
    return Sentence(words)


def forms(words):
    return " ".join(word.form for word in words)


def test_relatives_agree_with_networkx_on_random_trees():
    chance = random.Random(0)
    for length in range(1, 30):
        order, words = (
            chance.sample(range(1, length + 1), length),
            [Word("w") for _ in range(length)],
        )
        for at, number in enumerate(order):
            words[number - 1].head = chance.choice(order[:at] or [0])
        sentence = Sentence(words)
        graph = sentence.to_networkx()
        assert sentence.root.id == order[0]
        for number, word in enumerate(words, 1):
            assert word.id == number
            assert [w.id for w in word.children] == sorted(graph[number])
            assert [w.id for w in word.subtree] == sorted(
                {number, *networkx.descendants(graph, number)}
            )
            assert [w.id for w in word.ancestors] == networkx.shortest_path(graph, 0, number)[
                -2:0:-1
            ]


@pytest.mark.parametrize(
    "clone", [Sentence.copy, copy.deepcopy, lambda sentence: pickle.loads(pickle.dumps(sentence))]
)
def test_a_copy_has_relatives_of_its_own(sentence, clone):
    twin = clone(sentence)
    twin.words[4].head = 8
    assert twin.words[4].parent is twin.words[7]
    assert forms(twin.root.children) == "owls ."
    assert forms(sentence.root.children) == "cat owls ."
    assert twin.noun_chunks[0].text == "The old farmer's cat"


def test_a_word_keeps_its_sentence(sentence):
    root = pickle.loads(pickle.dumps(sentence.root))
    assert forms(root.children[1].subtree) == "two owls from Ada Wren"


def test_edits_of_the_list_are_followed(sentence):
    old, new, added = sentence.words[-1], Word("!", head=6), Word("?", head=6)
    assert old.id == 12
    sentence.words[-1] = new
    sentence.words.append(added)
    assert (new.id, added.id, added.parent.form) == (12, 13, "saw")
    with pytest.raises(treeshift.UsageError, match="in no sentence"):
        _ = old.id
    sentence.words.insert(0, old)
    assert (old.id, new.id) == (1, 13)
    sentence.words = [added, new]
    assert new.id == 2


def test_a_cycle_ends():
    first, _ = Sentence([Word("a", head=2), Word("b", head=1)]).words
    assert (forms(first.ancestors), forms(first.subtree)) == ("b", "a b")


def test_a_word_is_still_a_plain_dataclass(sentence):
    assert dataclasses.asdict(sentence)["words"][0] == dataclasses.asdict(sentence.words[0])
    assert len(dataclasses.astuple(sentence.words[0])) == 10
    assert repr(sentence.words[4]) == "<Word 'cat' NOUN nsubj head=6>"


def test_features():
    assert Word("a", feats="Case=Nom|Number=Plur").features == {"Case": "Nom", "Number": "Plur"}
    assert Word("a").features == {}


def test_noun_chunks(sentence):
    found = [(chunk.text, chunk.head.form) for chunk in sentence.noun_chunks]
    assert found == [("The old farmer's cat", "cat"), ("two owls", "owls"), ("Ada Wren", "Ada")]


def test_a_chunk_takes_a_following_adjective_but_not_its_complement():
    rows = zip(
        "un homme très fier de son fils".split(),
        "DET NOUN ADV ADJ ADP DET NOUN".split(),
        [2, 0, 4, 2, 7, 7, 4],
        "det root advmod amod case det obl".split(),
        strict=True,
    )
    sentence = Sentence(
        [Word(form, upos=tag, head=at, deprel=label) for form, tag, at, label in rows]
    )
    assert list(map(str, sentence.noun_chunks)) == ["un homme très fier", "son fils"]


def test_noun_chunks_and_phrases_of_brackets():
    ((sentence,), _) = read_skipping(TREE, "brackets")
    assert [chunk.text for chunk in sentence.noun_chunks] == ["Ada 's cat", "bed"]
    assert [node.span for node in sentence.tree.find_all("NP")] == [(0, 5), (0, 3), (0, 2), (4, 5)]
    assert str(sentence.tree) == TREE
    assert str(sentence.tree.find_all("PP")[0]) == "(PP (IN in) (NP (NN bed)))"


def test_text_and_offsets_are_those_of_the_input(trained, task):
    text = "  The  old\nowl (a “bird”) didn’t see\tthe farmer's mouse. We left."
    for sentence in trained(task).parse(text):
        spans = [*sentence.noun_chunks, *(sentence.tree.walk() if sentence.tree else ())]
        assert spans
        assert [span.text for span in spans] == [text[slice(*span.offsets)] for span in spans]


def test_to_nltk_and_back():
    ((sentence,), _) = read_skipping(TREE, "brackets")
    assert sentence.tree.to_nltk() == nltk.Tree.fromstring(TREE)
    sentence.words[0].form = "a (b)"
    assert Sentence.from_nltk(sentence.tree.to_nltk()) == sentence
    assert Constituent.from_nltk(nltk.Tree.fromstring("(S (NP (PRP I)))")).label == "TOP"
    with pytest.raises(treeshift.UsageError, match=r"nltk\.Tree"):
        Sentence.from_nltk(TREE)


def conllu(rows):
    """Each row has an ID and a FORM, and perhaps a HEAD, DEPS and MISC."""
    lines = []
    for row in rows.split(";"):
        number, form, head, deps, misc = [*row.split(), "_", "_", "_"][:5]
        lines.append(f"{number}\t{form}\t_\t_\t_\t_\t{head}\tdep\t{deps}\t{misc}\n")
    ((sentence,), _) = read_skipping("".join(lines), "conllu")
    return sentence


def test_a_span_reads_as_it_was_typed():
    said = conllu("1 Say 0; 2 I 5; 3-4 don't; 3 do 5; 4 n't 5; 5 go 1 _ SpaceAfter=No; 6 ! 1")
    texts = [word.span.text for word in said.words]
    assert texts == ["Say I don't go!", "I", "do", "n't", "I don't go", "!"]
    assert (said.words[4].span.head, said.words[4].span.words) == (said.words[4], said.words[1:5])
    fused = conllu("1 prix 0; 2-3 du; 2 de 4; 3 le 4; 4 pain 1")
    assert [word.span.text for word in fused.words] == ["prix du pain", "du", "du", "du pain"]


def test_a_span_leaves_out_the_words_that_cross_it():
    crossed = conllu("1 A 2; 2 man 3; 3 came 0; 4 who 5; 5 sang 2")
    assert crossed.words[1].span.text == "A man who sang"


def test_enhanced_edges():
    sentence = conllu(
        "1 She 2 2:nsubj|3:nsubj|3.1:nsubj; 2 came 0 0:root; 3 left 2 2:conj:and|2:dep; 3.1 went"
    )
    she, came, left = sentence.words
    assert she.enhanced_parents == [(came, "nsubj"), (left, "nsubj")]
    assert came.enhanced_parents == []
    assert came.enhanced_children == [(she, "nsubj"), (left, "conj:and"), (left, "dep")]
    assert sorted(sentence.to_networkx(enhanced=True).edges(data="deprel")) == [
        (0, 2, "root"),
        (2, 1, "nsubj"),
        (2, 3, "conj:and"),
        (2, 3, "dep"),
        (3, 1, "nsubj"),
    ]


@pytest.mark.parametrize("deps", ["nsubj", "1", "1:", "3:nsubj", "-1:dep"])
def test_bad_deps_are_reported_at_their_line(deps):
    with pytest.raises(treeshift.InputError, match=":2: expected a word's number"):
        _ = conllu(f"1 Go 0 0:root; 2 on 1 {deps}").root.enhanced_children
