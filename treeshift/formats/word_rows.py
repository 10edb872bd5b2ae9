"""Telling a word a line, with its tag in a column beside it, from prose that holds tabs."""

import re
from collections.abc import Iterable

_TAG = re.compile(r"_|[^\w\s]{1,3}|[$-]?[A-Z](?![a-z]{3})[^\s()]*+|[a-z]++[\d._|+-]++\w[^\s()]*+")
_WORD = re.compile(r"[A-Z]?[a-z]++(['-][a-z]++)*+|I")
_PUNCTUATED = re.compile(r"[A-Za-z][\w'-]++[.,;:!?]++")
_HEAD = re.compile(r"_|-1|\d{1,3}")
_CHUNK_TAG = re.compile(r"O|[BIESLU]-[A-Za-z][\w.-]*+")


def cells_of(line: str) -> list[str]:
    return [cell.strip(" ") for cell in line.split("\t")] if "\t" in line else line.split()


def may_be_row(line: str) -> bool:
    """Whether the lines that follow could show this one to be a word with its columns."""
    cells = cells_of(line)
    if not 2 <= len(cells) <= (9 if "\t" in line else 6) or " " in cells[1]:
        return False
    if "\t" in line:
        return len(cells) == 2 or any(_TAG.fullmatch(c) or _HEAD.fullmatch(c) for c in cells[1:])
    return any(_TAG.fullmatch(cell) and not _WORD.fullmatch(cell) for cell in cells[1:])


def is_malttab(lines: list[str]) -> bool:
    """Most rows decide, so that a treebank with a spoilt line is reported at that line."""
    rows, tabbed = list(map(cells_of, lines)), _is_tabbed(lines)
    if all(row[0] == str(number) for number, row in enumerate(rows[:3], 1)):
        return False  # These are CoNLL's IDs.
    parsed = [row for row in rows if len(row) in (3, 4) and _HEAD.fullmatch(row[2])]
    parsed = [row for row in parsed if " " not in row[1]]
    if 2 * len(parsed) > len(rows) or (tabbed and 2 * len(parsed) == len(rows)):
        has_root, has_tags = any(row[2] == "0" for row in parsed), _are_tags(parsed, 1)
        if tabbed:
            return has_root or has_tags or _has_punctuation(parsed) or _recur(parsed)
        return has_root and has_tags and len(parsed) > 1
    pairs = [row for row in rows if len(row) == 2 and " " not in row[1]]
    if 4 * len(pairs) < 3 * len(rows) or _has_chunk_tags(rows):
        return False
    if tabbed:
        return _are_tags(pairs, 1) or _has_punctuation(pairs) or _recur(pairs)
    return len(pairs) > 2 and _are_tags(pairs, 1) and _has_punctuation(pairs)


def has_tag_column(lines: list[str]) -> bool:
    """Whether these are a word a line, in whatever columns."""
    rows = list(map(cells_of, lines))
    if len(rows) < 2 or any(len(row) != len(rows[0]) or " " in "".join(row) for row in rows):
        return False
    is_plain = (_is_tabbed(lines) and (len(rows) > 2 or len(rows[0]) > 4)) or _has_punctuation(rows)
    has_tags = any(_are_tags(rows, column) for column in range(1, len(rows[0])))
    return _has_chunk_tags(rows) or (is_plain and has_tags)


def _has_chunk_tags(rows: list[list[str]]) -> bool:
    """Whether the last column is that of CoNLL-2003. `U-turn` is a word, but not beside an `O`."""
    tags = [row[-1] if len(row) > 1 else "" for row in rows]
    return "O" in tags and len(tags) > 2 and all(map(_CHUNK_TAG.fullmatch, tags))


def _is_tabbed(lines: list[str]) -> bool:
    return 2 * sum("\t" in line for line in lines) >= len(lines)


def _are_tags(rows: list[list[str]], column: int) -> bool:
    """Short capitalised words have the shape of some tags, so they cannot be all there is."""
    tags = [row[column] for row in rows if _TAG.fullmatch(row[column])]
    tags = [tag for tag in tags if not _PUNCTUATED.fullmatch(tag)]
    is_sure = any(re.search("[A-Za-z_]", tag) and not _WORD.fullmatch(tag) for tag in tags)
    return is_sure and 4 * len(tags) >= 3 * len(rows)


def _recur(rows: list[list[str]]) -> bool:
    """Tags in any script are fewer than the words that they tag."""
    forms, tags = ({row[column] for row in rows} for column in (0, 1))
    return len(rows) >= 10 and len(tags) < len(forms) and not any(map(str.isdigit, tags))


def _has_punctuation(rows: Iterable[list[str]]) -> bool:
    """A stop or a comma on a line of its own is the surest sign of a word a line."""
    return any(row[0] in (".", ",", "?", "!", "。", "，") for row in rows)
