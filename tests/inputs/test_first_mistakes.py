"""A newcomer's slips are answered with the remedy."""

import pytest
from reading import EXAMPLES

from treeshift.errors import TreeshiftWarning


def test_text_in_place_of_a_file_name(cli):
    status, _, errors = cli("parse", "Owls catch mice.")
    assert status == 1
    assert "standard input" in errors
    assert "standard input" not in cli("parse", "my owls.txt").err


def test_a_guess_at_the_name_of_a_bundled_model(cli):
    assert "dependencies and constituents" in cli("parse", "-m", "english").err
    assert "bundled" not in cli("parse", "-m", "english.model").err


def test_an_output_named_for_the_other_kind_of_tree(cli, saved, tmp_path):
    command = ("parse", EXAMPLES / "owls-dev.conllu", "-m", saved(), "-o")
    status, _, errors = cli(*command, tmp_path / "out.mrg")
    assert status == 0
    assert "written as conllu" in errors
    assert "written as" not in cli(*command, tmp_path / "out.conll").err


def test_a_list_of_texts_in_place_of_words(trained):
    with pytest.warns(TreeshiftWarning, match="words of one sentence"):
        [sentence] = trained().parse(["Owls hunt.", "They sleep."])
    assert len(sentence) == 2
