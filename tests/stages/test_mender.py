from types import SimpleNamespace

import pytest

import treeshift
from treeshift import Sentence, Word
from treeshift.batches.batch import LEMMA, UPOS, XPOS, Batch
from treeshift.stages.document import Document, ParseOptions
from treeshift.stages.mender import Mender

GOLD = [
    "it/it/PRON/4/nsubj is/be/AUX/4/cop the/the/DET/4/det owl/owl/NOUN/0/root",
    "they/they/PRON/4/nsubj are/be/AUX/4/cop that/that/DET/4/det kind/kind/NOUN/0/root",
]


def tree(text):
    rows = (word.split("/") for word in text.split())
    return Sentence([Word(a, b, upos, head=int(h), deprel=x) for a, b, upos, h, x in rows])


def learnt(texts):
    return Mender.learn(SimpleNamespace(gold=lambda: Batch.of(map(tree, texts))))


def mended(mender, text, blank=(LEMMA, UPOS, XPOS), **options):
    document = Document(ParseOptions(**options), predicted=blank)
    parsed = Batch.of([tree(text)])
    document.set_words(parsed.without(*blank) if blank else parsed)
    document.batch = Batch.joined([parsed])
    Mender.restore(mender.record(), mender.arrays()).annotate(document)
    return " ".join("/".join(row) for row in document.batch.rows(1, 2, 3, 6, 7))


@pytest.mark.parametrize(
    ("parsed", "expected"),
    [
        ("that/that/SCONJ/2/det x/x/X/0/root", "that/that/DET/2/det x/x/X/0/root"),
        ("thee/thou/X/2/det x/x/X/0/root", "thee/thou/DET/2/det x/x/X/0/root"),
        ("iss/iss/AUX/2/cop x/x/X/0/root", "iss/be/AUX/2/cop x/x/X/0/root"),
        (
            "a/a/DET/2/det is/be/AUX/3/cop x/x/X/0/root",
            "a/a/DET/3/det is/be/AUX/3/cop x/x/X/0/root",
        ),
        *((each, each) for each in GOLD),
    ],
)
def test_what_the_treebank_never_shows_is_mended(parsed, expected):
    assert mended(learnt(GOLD * 50), parsed) == expected


def test_given_tags_and_arcs_stay():
    mender, odd = learnt(GOLD * 50), "a/a/X/2/det is/be/AUX/3/cop x/x/X/0/root"
    assert mended(mender, odd, keep_arcs=True) == odd
    assert mended(mender, odd, blank=(LEMMA,)).startswith("a/a/X/3/det")


def test_a_small_treebank_rules_nothing_out():
    assert learnt(GOLD * 49) is None


def test_more_training_allows_what_the_new_treebank_shows():
    odd = "a/a/X/2/det is/be/AUX/3/cop x/x/X/0/root"
    parser = treeshift.train([tree(each) for each in GOLD * 50], recipe="fast", epochs=1)
    assert mended(parser._model.stage(Mender), odd) != odd
    parser = treeshift.train([tree(odd)], init=parser, epochs=1)
    assert mended(parser._model.stage(Mender), odd) == odd
