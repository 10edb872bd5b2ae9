"""Scores of differently split text, against the official scorer."""

import random

import pytest
from treebanks import shared

from treeshift.evaluation import evaluate
from treeshift.formats import read, write
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import Word

udeval = pytest.importorskip("udtools.udeval")

NAMES = ["Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas"]
NAMES += ["UAS", "LAS", "CLAS", "MLAS", "BLEX", "ELAS", "EULAS"]
EDGES = ["obl", "obl:in", "conj:and>obl:in", "conj>obl"]


def assert_same_as_udeval(gold, system):
    theirs = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, system)))
    ours = evaluate(gold, system).to_dict()
    ours["ufeats"] = ours["features"]
    expected = {name: 100 * theirs[name].f1 for name in NAMES}
    assert {name: ours[name.lower()] or 0 for name in NAMES} == pytest.approx(expected)


def random_tokens(rng, text):
    """Pairs of a token and its words. A small alphabet makes the matching by form ambiguous."""
    tokens = []
    while text:
        size = rng.randint(1, 3)
        token, text = text[:size], text[size:]
        if rng.random() < 0.25:
            tokens.append((token, rng.choices(["a", "A", "b", "ab", "a b"], k=rng.randint(2, 3))))
        else:
            token = " ".join(token) if rng.random() < 0.1 else token
            tokens.append((token, [token]))
    return tokens


def random_sentence(rng, tokens):
    sentence = Sentence([])
    for token, forms in tokens:
        at = len(sentence)
        if len(forms) > 1:
            sentence.other_lines.append((at, f"{at + 1}-{at + len(forms)}\t{token}" + "\t_" * 8))
        for form in forms:
            before = len(sentence)
            word = Word(form, rng.choice("xxy_"), rng.choice(["X"] * 5 + ["ADP"]), rng.choice("PQ"))
            word.feats = rng.choice(["_"] * 5 + ["Typo=Yes", "Case=Nom", "Case=Nom|Typo=Yes"])
            word.head = before if rng.random() < 0.8 or not before else rng.randint(1, before)
            word.deprel = rng.choice(["obl", "obl:tmod", "obl", "case", "case", "punct"])
            edges = {(word.head, word.deprel), (rng.randint(0, before), rng.choice(EDGES))}
            word.deps = "|".join(f"{head}:{label}" for head, label in sorted(edges))
            word.deps += rng.choice(["", "", "|1.1:obl"])
            sentence.words.append(word)
    return sentence


def random_sentences(rng, tokens):
    while tokens:
        size = rng.randint(1, 5)
        yield random_sentence(rng, tokens[:size])
        tokens = tokens[size:]


@pytest.mark.parametrize("seed", range(40))
def test_random_splits_score_as_in_udeval(tmp_path, seed):
    rng = random.Random(seed)
    gold, system = [], []
    for _ in range(25):
        text = "".join(rng.choices("abA", k=rng.randint(1, 14)))
        tokens = random_tokens(rng, text)
        if rng.random() < 0.3:
            gold.append(random_sentence(rng, tokens))
            system.append(random_sentence(rng, tokens))
        else:
            gold += random_sentences(rng, tokens)
            system += random_sentences(rng, rng.choice([tokens, random_tokens(rng, text)]))
    write(gold, tmp_path / "gold.conllu")
    write(system, tmp_path / "system.conllu")
    assert_same_as_udeval(tmp_path / "gold.conllu", tmp_path / "system.conllu")


def test_a_perturbed_treebank_scores_as_in_udeval(tmp_path):
    rng = random.Random(1)
    gold = list(read(shared("data/en_ewt-dev.conllu")))[:500]
    write(gold, tmp_path / "gold.conllu")
    for sentence in gold:
        root = next(number for number, word in enumerate(sentence.words, 1) if word.head == 0)
        for word in sentence.words:
            word.deps = word.deps if rng.random() < 0.8 else f"{root}:obl"
            if word.head and rng.random() < 0.1:
                word.head = root
            if rng.random() < 0.2:
                column = rng.choice(["lemma", "upos", "xpos", "feats", "deprel"])
                setattr(word, column, getattr(rng.choice(sentence.words), column))
    write(gold, tmp_path / "system.conllu")
    assert_same_as_udeval(tmp_path / "gold.conllu", tmp_path / "system.conllu")


def test_the_same_words_without_their_range_line_are_scored():
    words = [Word("de", head=2, deprel="case"), Word("le", head=0, deprel="root")]
    gold = Sentence(words, [(0, "1-2\tdu" + "\t_" * 8)])
    assert evaluate([gold], [Sentence(words)]).las == 100


def test_punctuation_is_left_out_of_differently_split_text(conllu):
    gold = conllu("Go/VERB/0/root home/ADV/1/advmod !!/PUNCT/1/punct")
    system = conllu("Go/VERB/0/root home/ADV/1/advmod !/PUNCT/1/punct !/PUNCT/1/punct")
    assert evaluate(gold, system).las == pytest.approx(400 / 7)
    assert evaluate(gold, system, punctuation=False).las == 100
