"""CoNLL-U that holds brackets in a comment."""

import pytest

import treeshift

TEXT = "The protein signals cells to divide. Owls (mostly) hunt."


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    folder = tmp_path_factory.mktemp("both")
    (folder / "in.txt").write_text(TEXT)
    treeshift.parse(folder / "in.txt", folder / "both.conllu", model="dependencies", both=True)
    return folder / "both.conllu"


def test_the_brackets_read_back_with_the_tags_that_they_were_built_on(both, cli):
    alone = list(treeshift.load("constituents").parse(TEXT))
    read = list(treeshift.read(both))
    assert [each.tree for each in read] == [each.tree for each in alone]
    assert all(a is b for s in read for a, b in zip(s.tree.words, s.words, strict=True))
    converted = cli("convert", both, "--to", "brackets").out
    assert converted == "".join(f"{each.tree}\n" for each in alone)
    assert treeshift.evaluate(alone, both).f1 == 100


def test_it_is_still_a_file_of_dependencies(both, cli, tmp_path):
    assert cli("convert", both, "--to", "conllu").out == both.read_text()
    treeshift.write(treeshift.read(both), tmp_path / "copy")
    assert (tmp_path / "copy").read_text() == both.read_text()
    assert treeshift.evaluate(treeshift.read(both), both).las == 100
    assert "root" in cli("draw", both).out
    first = next(treeshift.read(both))
    assert both.read_text().split("\n")[first.line_of(2) - 1].startswith("3\t")


def test_a_comment_that_is_no_tree_of_the_words_stays_a_comment(both, tmp_path):
    (tmp_path / "odd.conllu").write_text(both.read_text().replace("(TOP", "(TOP (X y)"))
    assert [each.tree for each in treeshift.read(tmp_path / "odd.conllu")] == [None, None]
