"""Keeping a user's text as text, where a terminal or a spreadsheet would act on it."""

import re

# What would move a terminal's cursor, reorder the rest of a line, or is forbidden in XML.
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[=+\-@]|-[0-9]+(\.[0-9]+)?")


def visible(text: str) -> str:
    r"""The text with each control character spelt out, as `\x1b` or `\n`."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def spreadsheet_cell(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would take it for a formula.

    A lone sign and a negative number are no formulas, and stay as they are.
    """
    if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
        return f"'{text}"
    return text
