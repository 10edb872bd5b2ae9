"""Text as it comes from PDFs, web pages and word processors."""

import functools
import random

import pytest

import treeshift

load = functools.cache(treeshift.load)


def words_of(parser, text, **options):
    return [word for sentence in parser.parse(text, **options) for word in sentence.words]


def texts(parser, text):
    return [sentence.text for sentence in parser.parse(text, until="words")]


def analysis(text):
    return [(w.upos, w.xpos, w.head, w.deprel) for w in words_of(load(), text)]


@pytest.mark.parametrize(
    ("wrapped", "plain"),
    [
        ("Our govern-\nment fell.", "Our government fell."),
        ("Our govern\xad\n  ment fell.", "Our government fell."),
        ("OUR GOVERN-\nMENT FELL.", "OUR GOVERNMENT FELL."),
        ("A photolumines-\ncent dye.", "A photoluminescent dye."),
        ("A long-\nforgotten tune.", "A long-forgotten tune."),
        ("An Anglo-\nSaxon hoard.", "An Anglo-Saxon hoard."),
        ("Hens \ufeff lay&nbsp;eggs.", "Hens lay eggs."),
    ],
)
def test_a_line_end_or_a_stray_mark_makes_no_word(wrapped, plain):
    found, expected = (words_of(load(), text) for text in (wrapped, plain))
    assert [(w.form, w.lemma, w.head) for w in found] == [
        (w.form, w.lemma, w.head) for w in expected
    ]
    assert texts(load(), wrapped)[0].split() == plain.split()


def test_offsets_of_hyphenated_words_point_into_the_source():
    chance = random.Random(0)
    words = chance.choices(["government", "café", "hospital", "of", "—", "different"], k=400)
    typed = [w[:3] + "-\n" + w[3:] if len(w) > 4 and chance.random() < 0.3 else w for w in words]
    text = " ".join(typed)
    found = words_of(load(), text, until="words")
    assert [word.form for word in found] == words
    assert [text[slice(*word.offsets)] for word in found] == typed


def test_a_hyphen_does_not_join_paragraphs_or_given_lines():
    assert texts(load(), "govern-\n\nment") == ["govern-", "ment"]
    assert len(list(load().parse("govern-\nment", format="lines"))) == 2


def test_a_hyphenated_word_does_not_make_the_lines_near_it_look_short():
    text = (
        "The papers that she had kept were read by the govern-\n"
        "ment of the day, which had sent a clerk all the way to\n"
        "Dublin to fetch them."
    )
    assert len(texts(load(), text)) == 1


def test_a_byte_order_mark_inside_the_text_leaves_output_that_reads_back(tmp_path):
    (tmp_path / "in.txt").write_text("Hens \ufeff lay.\n\n\ufeff\n\n\ufeffEggs hatch.\n", "utf-8")
    treeshift.parse(tmp_path / "in.txt", tmp_path / "out.conllu", model=load())
    assert [len(sentence) for sentence in treeshift.read(tmp_path / "out.conllu")] == [3, 3]


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("They serve tea &amp; cake.", "They serve tea & cake."),
        ("It&#8217;s a caf&eacute;.", "It's a café."),
        ("We didn`t know it`s here.", "We didn't know it's here."),
        ('Read <a href="x.html">this</a> now.', 'Read "this" now.'),
        ("It was <em>far</em> too hot.", 'It was "far" too hot.'),
        ("Use ¾ cup of milk.", "Use 0.75 cup of milk."),
    ],
)
def test_pasted_marks_are_read_as_plain_ones_and_written_as_typed(typed, plain):
    assert analysis(typed) == analysis(plain)
    assert all(typed[slice(*word.offsets)] == word.form for word in words_of(load(), typed))


@pytest.mark.parametrize("path", [r"D:\Work\old.txt", r"\\host\share", "/var/log/app", "~/a/b.c"])
def test_a_path_is_one_word(trained, path):
    assert [word.form for word in words_of(trained(), f"Owls like {path}.")][2:] == [path, "."]


@pytest.mark.parametrize(
    "lines",
    [
        ["4.1 The tenant pays the rent.", "4.2 The owner mends the roof."],
        ["A. The tenant pays.", "B. The owner mends."],
        ["II. The rent", "III. The roof"],
        ["\uf0a7 Feed the hens", "\uf0a7 Mend the gate"],
    ],
)
def test_each_item_of_a_list_is_a_sentence(lines):
    assert texts(load(), "\n".join(lines)) == lines


def test_a_backtick_in_a_treebank_is_not_taught_as_a_spelling():
    rows = [("The", 2, "det"), ("hen", 4, "nmod:poss"), ("`s", 2, "case"), ("nest", 0, "root")]
    words = [treeshift.Word(form, upos="X", head=head, deprel=label) for form, head, label in rows]
    lines = [(0, "# text = The hen`s nest"), (1, "2-3\then`s" + "\t_" * 8)]
    parser = treeshift.train([treeshift.Sentence(words, lines)] * 5, recipe="fast")
    assert [word.form for word in words_of(parser, "The hen's nest")] == [
        "The",
        "hen",
        "'s",
        "nest",
    ]
