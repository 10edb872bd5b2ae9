import io
import itertools
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from treeshift import load
from treeshift.drawing import draw, draw_pieces
from treeshift.drawing.canvas import Colour
from treeshift.errors import InputError, TreeshiftWarning, UsageError
from treeshift.formats import read
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import Word

FORMATS = ["text", "svg", "html"]
SVG = "{http://www.w3.org/2000/svg}"


def arcs(*rows):
    words = []
    for form, tag, head, label in map(str.split, rows):
        words.append(Word(form, upos=tag, head=None if head == "_" else int(head), deprel=label))
    return Sentence(words, source="x.conllu", line=1)


def brackets(text):
    [sentence] = read(io.StringIO(text), "brackets")
    return sentence


def owls():
    pair = [
        arcs(
            "Owls NOUN 2 nsubj",
            "hunt VERB 0 root",
            "at ADP 4 case",
            "night NOUN 2 obl",
            ". PUNCT 2 punct",
        ),
        brackets("(S (NP (NNS Owls)) (VP (VBP hunt) (PP (IN at) (NP (NN night)))) (. .))"),
    ]
    for sentence in pair:
        sentence.words[3].misc = "SpaceAfter=No"
    return pair


def texts(svg, colour=None):
    found = ElementTree.fromstring(svg).iter(f"{SVG}text")
    return [text.text for text in found if colour in (None, text.get("fill"))]


def test_both_kinds_of_tree_in_the_terminal():
    assert draw(owls()).splitlines() == [
        "  ╭──▸ 1 Owls   NOUN   nsubj",
        "─▸├─── 2 hunt   VERB   root",
        "  │ ╭▸ 3 at     ADP    case",
        "  ├▸╰─ 4 night  NOUN   obl",
        "  ╰──▸ 5 .      PUNCT  punct",
        "",
        "S ┬ NP ─ NNS  Owls",
        "  ├ VP ┬ VBP  hunt",
        "  │    ╰ PP ┬ IN  at",
        "  │         ╰ NP ─ NN  night",
        "  ╰ .  .",
    ]


def test_crossing_arcs_with_wide_and_combining_characters():
    sentence = arcs("猫咪 N 3 a", "e\u0301 V 0 root", "abc N 2 b")
    assert draw(sentence).splitlines() == [
        "    ╭▸ 1 猫咪  N  a",
        "─▸╭─│─ 2 e\u0301     V  root",
        "  ╰▸╰─ 3 abc   N  b",
    ]


def test_the_readme_picture_is_current():
    picture = Path(__file__).parents[2] / "docs" / "images" / "owls.svg"
    text = "Owls catch mice at night."
    parses = [next(load(task).parse(text)) for task in ("dependencies", "constituents")]
    assert picture.read_text("utf-8") == draw(parses, "svg")


@pytest.mark.parametrize("format", FORMATS)
def test_control_characters_are_shown_not_obeyed(format):
    nasty = "a\x1b[2J\n\x00\u202e\ud800"
    sentence = Sentence([Word(nasty, upos=nasty, head=0, deprel=nasty)])
    tree = brackets("(X (Y z))")
    tree.tree.children[0].label = nasty
    picture = draw([sentence, tree], format)
    assert picture.count(r"a\x1b[2J\n\x00\u202e\ud800") >= 4
    assert picture.replace("\n", "").isprintable()


def test_markup_stays_text():
    sentences = [arcs("<script> <b> 0 &amp;", "& X 1 ]]>"), brackets("(<i> (<u> </svg>))")]
    expected = {"<script>", "<b>", "&amp;", "&", "X", "]]>", "<i>", "<u>", "</svg>"}
    assert set(texts(draw(sentences, "svg"))) == expected
    tags, shown, page = set(), set(), HTMLParser()
    page.handle_starttag = lambda tag, attributes: tags.add(tag)
    page.handle_data = shown.add
    page.feed(draw(sentences, "html"))
    assert expected <= shown
    assert not tags & {"script", "b", "i", "u", "link", "img"}


def test_wrong_arcs_are_marked():
    gold = arcs("a X 2 p", "b X 0 root", "c X 2 q", "d X 2 r:sub")
    parsed = arcs("a X 3 p", "b Y 0 root", "c X 2 s", "d X 2 r")
    svg = draw(parsed, "svg", gold)
    assert sorted(texts(svg, Colour.WRONG)) == ["Y ≠ X", "p", "s ≠ q"]
    assert texts(svg, Colour.GOLD) == ["p"]
    lines = draw(parsed, gold=gold).splitlines()
    assert ["✗" in line for line in lines] == [True, True, True, False]
    assert lines[0].endswith("✗ gold: p of 2 b")


def test_wrong_and_missing_brackets_are_marked():
    gold = brackets("(S (NP-SBJ (-NONE- *)) (VP-X (V a) (PP (P b) (N c))))")
    parsed = brackets("(S (VP (NP (V a) (P b)) (N c)))")
    svg = draw(parsed, "svg", gold)
    assert (texts(svg, Colour.WRONG), texts(svg, Colour.GOLD)) == (["NP"], ["PP"])
    assert draw(parsed, gold=gold).endswith("✗ missing: PP over b c\n")
    assert "✗" not in draw(gold, gold=gold)


@pytest.mark.parametrize(
    ("parsed", "gold", "message"),
    [
        (["a", "b"], ["a"], "sentence 2 has no gold"),
        (["a"], ["a", "b"], "gold sentence 2 has no parsed"),
        (["a", "b"], ["a", "c"], "x.conllu:1: sentence 2 has 'b' where the gold sentence has 'c'"),
    ],
)
def test_files_that_do_not_line_up(parsed, gold, message):
    parsed, gold = ([arcs(f"{form} X 0 root") for form in forms] for forms in (parsed, gold))
    with pytest.raises(InputError, match=message):
        draw(parsed, gold=gold)


def test_other_bad_input():
    with pytest.raises(InputError, match="no brackets to compare"):
        draw(owls()[1], gold=owls()[0])
    with pytest.raises(InputError, match="no dependencies to compare"):
        draw(owls()[0], gold=owls()[1])
    with pytest.raises(InputError, match="cycle"):
        draw(arcs("a X 2 p", "b X 1 q"))
    with pytest.raises(InputError, match="too long to draw"):
        draw(Sentence.from_words(["a"] * 10_001))
    with pytest.raises(UsageError, match="did you mean 'svg'"):
        draw([], "svgz")
    with pytest.raises(UsageError, match="not str"):
        draw("Owls hunt.")


def test_sentences_with_little_or_nothing():
    bare, partial = Sentence.from_words(["a", "b"]), arcs("a _ 2 _", "b _ _ _")
    assert draw(bare) == "1 a\n2 b\n"
    assert draw(partial) == "╭▸ 1 a\n╰─ 2 b\n"
    assert draw([]) == draw(Sentence([])) == ""
    assert texts(draw([bare, partial, Sentence([])], "svg")) == ["a", "b", "a", "b"]
    assert texts(draw([], "svg")) == []


def test_long_sentences_and_deep_trees():
    chain = arcs(*(f"w{number} X {number} dep" for number in range(1000)))
    deep = brackets("(A (B w) " * 2000 + ")" * 2000)
    assert len(draw(chain).splitlines()) == 1000
    assert draw(deep).count("B  w") == 2000
    assert max(map(len, draw(deep).splitlines())) < 300
    assert len(texts(draw([chain, deep], "svg"))) == 3000 + 6000


@pytest.mark.parametrize("format", ["text", "html"])
def test_pictures_stream(format):
    pieces = draw_pieces(itertools.cycle(owls()), format, None)
    assert "night" in "".join(itertools.islice(pieces, 3))


def test_a_sentence_draws_itself_in_a_notebook():
    assert "hunt" in texts(owls()[0]._repr_svg_())


def numbers(parsed, gold, **only):
    return list(map(int, re.findall(r'id="s(\d+)"', draw(parsed, "html", gold, **only))))


def test_only_the_sentences_with_errors_or_with_errors_in_one_label():
    root = "b X 0 root"
    gold = [arcs("a X 2 obl:agent", root, "c X 2 obj")] * 4
    parsed = [
        arcs("a X 2 obl", root, "c X 2 obj"),
        arcs("a X 3 obl:agent", root, "c X 2 obj"),
        arcs("a X 2 obl:agent", root, "c X 2 iobj"),
        arcs("a Y 2 obl:agent", root, "c X 2 obj"),
    ]
    assert numbers(parsed, gold) == [1, 2, 3, 4]
    assert numbers(parsed, gold, errors=True) == [2, 3, 4]
    wanted = {"obl": [2], "obl:agent": [2], "obj": [3], "iobj": [3], "Y": [4]}
    assert {label: numbers(parsed, gold, label=label) for label in wanted} == wanted
    with pytest.warns(TreeshiftWarning, match="no sentence has an error in 'obl:tmod'"):
        assert numbers(parsed, gold, label="obl:tmod") == []
    assert draw(parsed, gold=gold, label="obj") == draw(parsed[2], gold=gold[2])
    with pytest.raises(UsageError, match="need the --gold"):
        draw(parsed, errors=True)


def test_a_label_chooses_by_wrong_and_by_missing_brackets():
    gold = brackets("(S (V a) (PP-LOC (P b) (N c)))")
    parsed = [gold, brackets("(S (NP (V a) (P b)) (N c))")]
    with pytest.warns(TreeshiftWarning, match="in 'S'"):
        chosen = [numbers(parsed, [gold, gold], label=label) for label in ("NP", "PP", "S")]
    assert chosen == [[2], [2], []]


def test_the_flags_choose_sentences(cli, tmp_path):
    (gold := tmp_path / "gold.mrg").write_text("(S (A a))\n(S (B b))\n(S (C c))\n")
    parsed = "(S (A a))\n(X (B b))\n(Y (C c))\n"
    assert cli("draw", "--gold", gold, "--errors", stdin=parsed).out.count("missing") == 2
    assert cli("draw", "--gold", gold, "--label", "Y", stdin=parsed).out.startswith("✗Y ─ C  c\n")
    assert cli("draw", "--label", "Y", stdin=parsed).status == 2
