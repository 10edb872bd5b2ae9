"""Edited prose, through the tokenizer and the lemmatiser of the bundled models."""

import functools
import random

import pytest

import treeshift

load = functools.cache(treeshift.load)

SENTENCES = [
    "Later surveys [12] showed a decline.",
    "Salt hardens the skin.4| The harm is slight.",
    "The court followed Brandt v. Ellery on this point.",
    '"Are you cold?" I asked.',
    "“Who sent you?” Marta asked.| Nobody spoke.",
    "They staged Oliver! in the barn.",
    "She hoped . . . that it would snow.",
    "Copy it to D:\\Backup\\Mail before you leave.",
    "3.1 The lender may end this contract.|\n3.2 The borrower may not.",
]

PLAIN = [
    "The council met on Tuesday to discuss the new bridge.",
    "Most of the samples were stored in a cold room.",
    "She walked along the river until the light failed.",
    "Prices rose sharply after the harvest was lost.",
    "The tenant shall keep the garden in good order.",
    "Older children often learn a second language with ease.",
    "We measured the depth of the lake at several points.",
    "His brother had never seen the sea before that summer.",
]

INSERTIONS = {
    "citation": [" [4]", " [17]", " [2,9]", " [5-8]", " (Okafor 1998)", " (Lind et al., 2011)"],
    "footnote mark": ["¹", "³", "*", "†", "[6]"],
    "list number": [" (1)", " (c)", " (iv)", " 2)"],
    "path": [" E:\\Maps\\North", " /srv/data/maps", " ~/maps/north.png"],
    "aside": [" (see below)", " (or so we thought)", " (who knew?)", " (at last!)", " [sic]"],
}


def texts(text):
    return [sentence.text for sentence in load().parse(text, until="words")]


@pytest.mark.parametrize("marked", SENTENCES)
def test_sentence_ends(marked):
    assert texts(marked.replace("|", "")) == [part.strip() for part in marked.split("|")]


@pytest.mark.parametrize("kind", INSERTIONS)
def test_an_insertion_does_not_split_a_sentence(kind):
    chance, paragraphs = random.Random(0), []
    for _ in range(100):
        paragraph = chance.sample(PLAIN, chance.randint(1, 3))
        words = paragraph.pop().split()
        words[chance.randrange(len(words) - 1)] += chance.choice(INSERTIONS[kind])
        paragraph.insert(chance.randint(0, len(paragraph)), " ".join(words))
        paragraphs.append(paragraph)
    found = texts("\n\n".join(map(" ".join, paragraphs)))
    assert found == [sentence for paragraph in paragraphs for sentence in paragraph]


@pytest.mark.parametrize("mark", ["[8]", "[3][14]", "5", "23", "²"])
def test_a_mark_after_a_stop_stays_with_its_sentence(mark):
    sentences = [sentence + mark for sentence in PLAIN]
    assert texts(" ".join(sentences)) == sentences


def test_a_year_keeps_its_apostrophe():
    (sentence,) = load().parse("They married in '74.")
    assert [word.form for word in sentence.words] == ["They", "married", "in", "'74", "."]


@pytest.mark.parametrize(
    ("tagged", "place", "lemma"),
    [
        ("He/PRP 's/VBZ been/VBN away/RB", 1, "have"),
        ("He/PRP 's/VBZ away/RB", 1, "be"),
        ("We/PRP 'd/VBD left/VBN", 1, "have"),
        ("Storm/NN Closes/VBZ Harbour/NN", 1, "close"),
        ("We/PRP sold/VBD the/DT GPUs/NNS", 3, "gpu"),
    ],
)
def test_a_lemma_follows_its_context(tagged, place, lemma):
    (sentence,) = load().parse([tuple(word.split("/")) for word in tagged.split()])
    assert sentence.words[place].lemma == lemma
