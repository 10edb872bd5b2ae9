"""Text that a spreadsheet or a terminal would act on."""

import pytest

from treeshift.formats.output import csv_row, visible


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1+1", "-LRB-", "@cmd", "-2+3", " =A1", "\tx"])
def test_a_formula_gets_an_apostrophe(text):
    assert csv_row([text, 1]) == f"'{text},1\n"


@pytest.mark.parametrize("text", ["", "owl", "a=b", "-", "=", "-5", "-0.25", "'s"])
def test_other_cells_are_unchanged(text):
    assert csv_row([text, 1]) == f"{text},1\n"


def test_only_control_characters_are_spelt_out():
    assert (
        visible("é\u00a0猫\u200d\x1b[2J\x9b\n\u202e") == "é\u00a0猫\u200d" + r"\x1b[2J\x9b\n\u202e"
    )
