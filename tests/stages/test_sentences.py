"""What the sentence splitter learns from a treebank, and from text that is already split."""

import random

import pytest
from treebanks import shared

import treeshift
from treeshift import Sentence, Word
from treeshift.formats.blocks import Block
from treeshift.stages.tokenizer.tokenizer import Tokenizer

NOUNS, VERBS = ["owls", "mice", "hens", "foxes", "bats"], ["hunt", "see", "fear", "chase"]


def sentence(forms, spaced=True):
    words = [Word(form, form, "X", head=place, deprel="dep") for place, form in enumerate(forms)]
    for word, following in zip(words, [*forms[1:], ""], strict=True):
        if not spaced or following in (".", "?"):
            word.misc = "SpaceAfter=No"
    return Sentence(words)


def clause(chance):
    return [chance.choice(NOUNS), chance.choice(VERBS), "the", chance.choice(NOUNS)]


def tidy(forms):
    return [forms[0].capitalize(), *forms[1:], "."]


def texts(parser, text):
    return [each.text for each in parser.parse(text, until="words")]


def test_a_break_with_no_mark_is_made_only_in_untidy_text():
    chance, treebank = random.Random(0), []
    for number in range(150):
        if number % 2:
            paragraph = [sentence(clause(chance)) for _ in range(3)]
        else:
            clauses = (clause(chance) + clause(chance) + clause(chance) for _ in range(2))
            paragraph = [sentence(tidy(forms)) for forms in clauses]
        paragraph[0].other_lines.append((0, "# newpar"))
        treebank += paragraph
    parser = treeshift.train(treebank, recipe="fast", epochs=1)
    words = "owls see the mice hens fear the bats foxes hunt the owls"
    assert len(texts(parser, words)) == 3
    assert len(texts(parser, f"{words.capitalize()}.")) == 1


def test_text_that_is_already_split_teaches_it_too(tmp_path):
    chance = random.Random(0)
    lines = [" ".join(clause(chance)) + " ;" + "\n" * (n % 4 == 0) for n in range(200)]
    (tmp_path / "split.txt").write_text("\n".join(lines))
    (tmp_path / "recipe.toml").write_text('[language]\nsentences = "split.txt"\n')
    treebank = [sentence(tidy(clause(chance))) for _ in range(30)]
    parser = treeshift.train(treebank, recipe=tmp_path / "recipe.toml", epochs=1)
    expected = ["owls see the mice ;", "bats fear the hens ;"]
    assert texts(parser, " ".join(expected)) == expected


def test_ordinals_and_spaced_guillemets_end_no_sentence():
    chance = random.Random(0)
    treebank = [sentence(tidy(clause(chance) + ["at", "dusk"] * (n % 2))) for n in range(100)]
    treebank += [sentence(["Owls", "see", "the", "5.", "mice", "."])]
    parser = treeshift.train(treebank, recipe="fast", epochs=1)
    expected = [
        "Bats fear the 12. owls.",
        "Hens see the XIV. mice.",
        "« Owls hunt the mice. »",
        "Foxes see « the hens » at dusk.",
        "« Mice fear? » the owls see.",
    ]
    assert texts(parser, " ".join(expected)) == expected


def test_a_script_with_no_spaces_may_be_wrapped_anywhere():
    sentences = [["猫头鹰", "晚上", "吃", "老鼠", "。"], ["老鼠", "白天", "怕", "猫头鹰", "。"]]
    parser = treeshift.train([sentence(s, spaced=False) for s in sentences * 5], epochs=1)
    expected = [form for forms in sentences * 4 for form in forms]
    plain = "".join(expected)
    for width in range(10, 20):
        text = "\n".join(plain[start : start + width] for start in range(0, len(plain), width))
        words = [word for each in parser.parse(text) for word in each.words]
        assert [word.form for word in words] == expected
        assert [text[slice(*word.offsets)].replace("\n", "") for word in words] == expected
    assert "猫头鹰猫" not in texts(parser, "猫头鹰\n" + plain[:18])[0]  # A heading is too short.


def test_a_paragraph_is_split_alike_whatever_stands_round_it(trained):
    chance, tokenizer = random.Random(0), trained()._model.stage(Tokenizer)
    units = ["Owls", "hunt", "mice.", "The", "owl", "?", "«", "»", '"', "[3]", "7", "hu-\nnt", "!!"]
    paragraphs = [" ".join(chance.choices(units, k=chance.randint(1, 12))) for _ in range(200)]

    def beginnings(text):
        return tokenizer.split(Block(text.encode(), "text", "", 1)).begins_sentence.tolist()

    apart = [begins for paragraph in paragraphs for begins in beginnings(paragraph)]
    assert beginnings("\n\n".join(paragraphs)) == apart


@pytest.mark.parametrize("ordinal", ["4.", "17.", "XVI."])
def test_hungarian_ordinals(hungarian, ordinal):
    expected = [f"Péter a {ordinal} kerületben dolgozik.", "Este hazamegy."]
    assert texts(hungarian, " ".join(expected)) == expected


@pytest.fixture(scope="module")
def hungarian():
    treebank = list(treeshift.read(shared("data/hu_szeged-train.conllu")))
    for word in (word for each in treebank for word in each.words):
        word.lemma = word.feats = "_"
    return treeshift.train(treebank, recipe="fast", epochs=1)
