import pickle

import pytest

import treeshift

EXCEPTIONS = {
    "abbreviations": ["Twp.", "tech"],
    "words": ["B-cell", "F#", "can’t", "ad hoc"],
    "lemmas": {"data": "data", "Hens": "Hens"},
}


@pytest.fixture(scope="module")
def parser():
    return treeshift.load(exceptions=EXCEPTIONS)


def forms(parser, text):
    return [" ".join(w.form.replace(" ", "_") for w in s.words) for s in parser.parse(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We met the Twp. Council today.", ["We met the Twp. Council today ."]),
        ("We left the Twp. Our friends stayed.", ["We left the Twp.", "Our friends stayed ."]),
        ("Tech. Sgt. Ames came.", ["Tech. Sgt. Ames came ."]),
        ("A B-cell (in F#) is ad hoc.", ["A B-cell ( in F# ) is ad_hoc ."]),
        ("Can't we?", ["Can't we ?"]),
        ("See www.a.org/F#/x now.", ["See www.a.org/F#/x now ."]),
    ],
)
def test_abbreviations_and_words(parser, text, expected):
    assert forms(parser, text) == expected


def test_a_listed_word_is_not_found_inside_a_longer_one(parser):
    text = "The SUB-cell and the biotech. We left."
    assert forms(parser, text) == forms(treeshift.load(), text)


def test_lemmas_in_lower_case_suit_any_case_and_given_ones_are_kept(parser):
    (sentence,) = parser.parse(["Data", "on", "Hens", "and", "hens"])
    assert [word.lemma for word in sentence.words] == ["data", "on", "Hens", "and", "hen"]
    sentence.words[0].lemma = "datum"
    assert next(iter(parser.parse([sentence]))).words[0].lemma == "datum"


def test_they_stay_with_a_model_that_is_saved_or_sent(saved, tmp_path):
    parser = treeshift.load(saved(), exceptions={"words": ["owls,mice"], "lemmas": {"hunt": "h"}})
    parser.save(tmp_path / "m")
    for copy in (treeshift.load(tmp_path / "m"), pickle.loads(pickle.dumps(parser))):
        (sentence,) = copy.parse("owls,mice hunt", format="lines")
        assert (sentence.words[0].form, sentence.words[1].lemma) == ("owls,mice", "h")


def test_the_command_takes_a_file(saved, tmp_path, cli):
    (tmp_path / "own.toml").write_text('words = ["owls,mice"]\n[lemmas]\nhunt = "h"\n')
    (tmp_path / "in.txt").write_text("owls,mice hunt\n")
    out = cli(
        "parse", tmp_path / "in.txt", "-m", saved(), "--exceptions", tmp_path / "own.toml"
    ).out
    assert "1\towls,mice\t" in out
    assert "2\thunt\th\t" in out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word = []", "unknown key.*words"),
        ('words = "C++"', "are lists"),
        ('words = [""]', "expected a word"),
        ('[lemmas]\na = "b\\tc"', "expected a word"),
        ('[lemmas]\ne.g = "x"', "expected a word"),
        ("lemmas = 1", "is a table"),
        ("\nwords = [C++]", "not valid TOML.*line 2"),
    ],
)
def test_a_bad_file_is_refused_by_name(saved, tmp_path, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(treeshift.InputError, match=f"own.toml.*{message}"):
        treeshift.load(saved(), exceptions=tmp_path / "own.toml")


def test_a_model_without_the_stage_refuses_them(saved):
    with pytest.raises(treeshift.UsageError, match="no tokenizer"):
        treeshift.load(saved(gold_tags=True), exceptions={"words": ["a-b"]})
