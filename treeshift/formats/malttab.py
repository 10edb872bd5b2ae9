"""Malt-TAB: a word a line, as its form, its tag, and perhaps its head and label."""

import re
from itertools import takewhile

from treeshift.errors import InputError
from treeshift.formats.conll import breaks_line
from treeshift.formats.faults import quoted
from treeshift.trees import BLANK
from treeshift.trees.sentence import UNIVERSAL_TAGS, Sentence

_LINES_SEEN = 200
_NO_EVIDENCE = {"", BLANK, "SYM", "X"}
"""Tags that many tag sets share with the universal one."""


def columns_of(start: str) -> tuple[str, ...]:
    """The columns of a file that begins so. One choice of UPOS or XPOS holds for all of it."""
    lines = start.split("\n", _LINES_SEEN)[:_LINES_SEEN]
    rows = (_cells(line) for line in lines if not _may_be_comment(line))
    tags = {cells[1] for cells in rows if len(cells) > 1} - _NO_EVIDENCE
    return "FORM", "UPOS" if tags and tags <= UNIVERSAL_TAGS else "XPOS", "HEAD", "DEPREL"


def standard_lines(
    columns: tuple[str, ...], source: str, lines: list[str], start: int
) -> list[str]:
    """Rewrite a sentence as CoNLL-U, line for line."""
    standard = list(takewhile(_is_comment, lines))
    first = len(standard)
    rows = [_cells(line) for line in lines[first:]]
    width = max((len(cells) for cells in rows if len(cells) <= 4), default=4)
    before, after = ("_\t", "\t_\t_") if "UPOS" in columns else ("_\t_\t", "\t_")
    for index, cells in enumerate(rows, first):
        if len(cells) == 3 and (width == 3 or cells[2] == "0"):
            # Training and scoring need labels, and these are UD's for a relation left unnamed.
            cells.append({"0": "root", BLANK: BLANK}.get(cells[2], "dep"))
        elif len(cells) == width == 2:
            cells += BLANK, BLANK
        if problem := _fault(cells, width):
            advice = "" if "\t" in lines[index] else ". If this is prose, say --from text"
            raise InputError(f"{problem}: {quoted(lines[index])}{advice}", source, start + index)
        form, tag, head, label = cells
        number = index - first + 1
        standard.append(f"{number}\t{form}\t{before}{tag}{after}\t{head}\t{label}\t_\t_")
    return standard


def _may_be_comment(line: str) -> bool:
    return line.startswith("#") and "\t" not in line


def _is_comment(line: str) -> bool:
    """Tell a comment from the word `#` with spaces between its columns."""
    return _may_be_comment(line) and not re.fullmatch(r"#\S* +(#|[A-Z]+|\S+ +\d+ +\S+) *", line)


def _cells(line: str) -> list[str]:
    if " " not in line:
        return line.rstrip("\t").split("\t")
    if "\t" not in line.rstrip(" \t"):
        cells = re.split(" +", line.strip(" \t"))
        is_title = len(cells) == 2 and not cells[1].isupper() and re.search(r"[^\W_]", cells[1])
        return [line] if is_title else cells
    form, *rest = line.rstrip(" \t").split("\t")
    return [form, *(cell.strip(" ") for cell in rest)]


def _fault(cells: list[str], width: int) -> str | None:
    if len(cells) != 4:
        if 2 <= len(cells) < width:
            return f"expected {width} columns, as the sentence's other words have"
        return "expected Malt-TAB's form, tag, and perhaps head and label, separated by tabs"
    if " " in cells[1]:
        return "the second column of Malt-TAB is a tag, which holds no space"
    if not (cells[2].isdigit() or cells[2] in (BLANK, "")):
        return "the third column of Malt-TAB is the head's number, counted from 1, or 0 for a root"
    return None


def render(sentence: Sentence) -> str:
    """Four columns, or two if no word has a head."""
    is_parsed = any(word.head is not None for word in sentence.words)
    lines = []
    for index, word in enumerate(sentence.words):
        cells = [word.form, word.tag]
        if is_parsed:
            cells += BLANK if word.head is None else str(word.head), word.deprel
        line = "\t".join(cells)
        if not all(cells) or line.count("\t") >= len(cells) or breaks_line(line) or " " in word.tag:
            raise sentence.error(
                f"cannot write {quoted(line)} as Malt-TAB: a column cannot be empty, "
                "or hold a tab or a line break, and a tag cannot hold a space",
                index,
            )
        lines.append(line)
    return "\n".join(lines) + "\n\n"
