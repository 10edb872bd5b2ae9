"""Running text, empty input and the smallest treebanks."""

import io
import itertools
import subprocess
import sys
from pathlib import Path

import pytest
from reading import row
from treebanks import OFFLINE_RECIPES

import treeshift
from treeshift.formats.blocks import FORMATS
from treeshift.trees.dependencies import check_tree

TEXTS = {
    "emoji": "Owls 🦉🦉 hunt 👩‍👧👍🏽, 🇫🇷🇩🇪!",
    "tabs": "Owls\thunt.\t\tDo\u00a0you?\u2028No.\x0b\x0c\x1c\x85Yes",
    "bom and crlf": "\ufeffOwls hunt.\r\n\r\nDo you?\rNo.\ufeff",
    "marks of CoNLL": "_ # 1-2\n\n# sent_id = 1\n# text = _\n\n_",
    "controls": "Owls \x01hunt\x7f at \x1b[1mnight, and \u200bso\u00ad do \u202ebats.",
    "brackets": "Owls (not bats\\) hunt :-) (",
    "one word": "Owls",
}


def check_words(text, sentences):
    words = [word for sentence in sentences for word in sentence.words]
    assert "".join(word.form for word in words) == "".join(text.removeprefix("\ufeff").split())
    assert all(text[slice(*word.offsets)] == word.form for word in words)


@pytest.mark.parametrize("name", TEXTS)
def test_no_character_is_lost_and_offsets_are_right(trained, task, name):
    check_words(TEXTS[name], trained(task).parse(TEXTS[name]))


def test_the_output_passes_the_ud_validator(cli, saved, tmp_path):
    text = "\n\n".join(TEXTS.values())
    assert cli("parse", "-m", saved(), "-o", tmp_path / "out.conllu", stdin=text).status == 0
    validator = Path(sys.executable).with_name("udvalidate")
    command = [validator, "--lang", "en", "--level", "2", tmp_path / "out.conllu"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("unit", ["owls hunt ", "a", "n't", "\u0301\u0323", "猫"], ids=ascii)
def test_text_that_never_pauses(trained, unit):
    text = "do" + unit * (30_000 // len(unit))
    check_words(text, trained().parse(text))


def test_offsets_run_on_across_a_megabyte(trained):
    text = "é" * 700_000 + " Owls hunt."
    check_words(text, trained().parse(text))


def test_hundreds_of_words_with_no_structure_make_one_tree(trained, task):
    (parsed,) = trained(task).parse(["of", ",", "the", "zzz"] * 200)
    if task == "dependencies":
        check_tree(parsed)
        assert [word.head for word in parsed.words].count(0) == 1
    else:
        assert parsed.tree.words == parsed.words


@pytest.mark.parametrize("gold_tags", [False, True])
def test_an_empty_file_gives_no_output(cli, saved, trained, capfd, task, gold_tags):
    parser, blank = trained(task, gold_tags), "\ufeff \t\r\n\n"
    options = [{}, {"best": 2}, {"beam": 4}, {"skip_bad": True}, {"to": "conllx"}]
    options += [{"confidence": True}, {"keep_arcs": True}] * (task == "dependencies")
    options += [{"retag": True}] * (not gold_tags)
    for content, format, more in itertools.product(["", blank], [None, *FORMATS], options):
        assert treeshift.parse(io.StringIO(content), model=parser, format=format, **more) == 0
    assert capfd.readouterr() == ("", "")
    assert cli("parse", "-m", saved(task, gold_tags), stdin=blank) == (0, "", "")
    for nothing in ("", blank, []):
        assert list(parser.parse(nothing)) == []


SMALLEST = (row(1), row(1, head=2) + row(2), "(TOP (NN owl))", "(TOP (S (NN owl) (VBZ hunts)))")


def check_training(folder, content, **options):
    path, text = folder / "treebank", "Owls hunt, don't they?"
    path.write_text(content)
    treeshift.train(path, dev=path, **options).save(folder / "m")
    check_words(text, treeshift.load(folder / "m").parse(text))


@pytest.mark.filterwarnings("ignore:.*parses failed")
@pytest.mark.parametrize("recipe", OFFLINE_RECIPES)
def test_any_recipe_trains_on_a_word_or_a_sentence(tmp_path, recipe):
    for content in SMALLEST:
        check_training(tmp_path, content, recipe=recipe, epochs=1)


@pytest.mark.parametrize("word", [row(1).replace("NOUN", "_"), row(1, " ")], ids=ascii)
def test_a_word_with_no_tag_or_no_letter_trains(tmp_path, word):
    check_training(tmp_path, word)
