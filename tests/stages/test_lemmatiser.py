import random

import pytest

import treeshift
from treeshift.stages.edits import Edit


def test_an_edit_gives_back_the_lemma_that_it_came_from():
    chance = random.Random(0)
    for _ in range(2000):
        form, lemma = ("".join(chance.choices("abABßİé", k=chance.randint(1, 7))) for _ in "ab")
        assert Edit.parse(str(Edit.between(form, lemma))).apply(form) == lemma


@pytest.mark.parametrize(
    ("seen", "new"),
    [
        (("flies", "fly"), ("Cries", "cry")),
        (("gesagt", "sagen"), ("gefragt", "fragen")),
        (("Owls", "Owl"), ("McOwls", "McOwl")),
    ],
)
def test_an_edit_carries_over_to_other_words(seen, new):
    assert Edit.between(*seen).apply(new[0]) == new[1]


def test_an_edit_fits_only_words_that_end_as_its_examples_did():
    plural = Edit.between("flies", "fly").narrowed(["flies", "cries"])
    assert [plural.fits(form) for form in ("Pies", "cats", "ie")] == [True, False, False]
    weekday = Edit.between("sat", "saturday").narrowed(["sat", "Sat"])
    assert [weekday.fits(form) for form in ("SAT", "rat", "—")] == [True, False, False]


@pytest.mark.parametrize("far", ["b0.prev.form", "b0.prev.prev.prev.prev.form", "b0.position"])
def test_a_new_word_gets_the_lemma_that_its_features_point_to(tmp_path, far):
    def sentence(noun, is_plural):
        forms = ["many"] * 5 + [noun] if is_plural else ["one"] * 4 + [noun]
        lemmas = [*forms[:-1], noun[:-1] if is_plural else noun]
        return treeshift.Sentence(
            [
                treeshift.Word(form, lemma, "X", head=i - 1, deprel="dep" if i > 1 else "root")
                for i, (form, lemma) in enumerate(zip(forms, lemmas, strict=True), 1)
            ]
        )

    (tmp_path / "far.txt").write_text(f"b0.lower.suffix1 + {far}\n")
    (recipe := tmp_path / "far.toml").write_text('[lemmas]\nfeatures = "./far.txt"\n')
    nouns = [f"{a}{b}ts" for a in "bcdfghjk" for b in "aeiou"]
    parser = treeshift.train([sentence(n, i % 2) for i, n in enumerate(nouns)], recipe=recipe)
    parsed = parser.parse([sentence("zits", True), sentence("zots", False)], retag=True)
    assert [each.words[-1].lemma for each in parsed] == ["zit", "zots"]


def test_a_form_with_two_lemmas_for_one_tag_follows_its_context():
    def sentence(following, lemma):
        pairs = [("she", "she"), ("'s", lemma), (following, following)]
        return treeshift.Sentence(
            [treeshift.Word(*pair, "X", head=i, deprel="dep") for i, pair in enumerate(pairs)]
        )

    treebank = [sentence("here", "be")] * 30 + [sentence("been", "have")] * 6
    parsed = treeshift.train(treebank).parse([treebank[0], treebank[-1]], retag=True)
    assert [each.words[1].lemma for each in parsed] == ["be", "have"]
