"""Finding where a sentence ends in a buffer of bytes, without reading the sentences."""

import re
from itertools import islice

from treeshift import limits
from treeshift.formats.brackets import ASIDE, WRAPPER_START
from treeshift.formats.encodings import count_lines
from treeshift.formats.faults import too_many_words

WORD_A_LINE = ("conllu", "conllx", "malttab")
"""The formats of dependencies, in which a blank line ends a sentence."""

_ROW = r'(?:(?<![^%s\n])"(?:[^"]++|"")*+"?|[^\n])*+\n?'
TABLE_ROWS = {"csv": re.compile(_ROW % ",;|"), "tsv": re.compile(_ROW % "\t")}
"""Line ends in a quoted cell do not count. Only a mark that begins a cell opens one."""

_BLANK_LINE = re.compile(rb"\n[ \t]*+(?=\n)")
_WORD_LINE = rb" *+(?:\d++[ \t]|(?!#|\d++[-.]\d)[^\t\n]++\t)"
_OTHER_LINES = rb"(?:(?!%s|[ \t]*+\n).++\n)*+" % _WORD_LINE
_INDENT = re.compile(rb"^[ \t]*+(?=\()", re.MULTILINE)
_LEAF = re.compile(rb"[^\s()]\s*+\)")
_ASIDE = re.compile(ASIDE.pattern.encode(), re.MULTILINE)
_WRAPPER_START = re.compile(WRAPPER_START.pattern.encode())


def _after_line(data: bytes) -> int:
    return data.rfind(b"\n") + 1


def after_last_sentence(data: bytes, format: str) -> int:
    if format in TABLE_ROWS:
        # The letter that is added makes a row of its own, or joins one that is not yet whole.
        return len(data) + 1 - len(TABLE_ROWS[format].findall(data.decode() + "x")[-2].encode())
    if format in WORD_A_LINE:
        return after_conll_sentence(data)
    return _after_tree(data) if format == "brackets" else _after_line(data)


def after_blank_line(data: bytes, end: int) -> int:
    """The end of the last blank line within `data[:end]`, or 0."""
    blanks = _BLANK_LINE.finditer(data, max(data.rfind(b"\n\n", 0, end), 0), end)
    return max((blank.end() + 1 for blank in blanks), default=0)


def after_first_sentence(data: bytes, format: str) -> int:
    """The end of the first blank line in columns, and of the first line otherwise; or 0."""
    if format not in WORD_A_LINE:
        return data.find(b"\n") + 1
    blank = _BLANK_LINE.search(data)
    return blank.end() + 1 if blank else 0


def after_conll_sentence(data: bytes) -> int:
    """Comments that a blank line parts from their sentence stay with it."""
    cut = after_blank_line(data, len(data))
    end = cut
    while end:
        start = data.rfind(b"\n", 0, end - 1) + 1
        line = data[start:end].strip()
        if line and not line.startswith(b"#"):
            blank = _BLANK_LINE.search(data, end - 1)
            return blank.end() + 1 if blank else cut
        end = start
    return 0 if data[:cut].strip() else cut


def _after_tree(data: bytes) -> int:
    end = _after_line(data)
    if b"#" in data or b"<" in data or b"*x*" in data:
        data = _ASIDE.sub(lambda aside: b" " * len(aside[0]), data)
    depth = _depth(data, 0, end)
    # The last tree is asked too, since a bracket too many in an earlier one offsets an open one.
    if depth == 0 and end == len(data) and _depth(data, data.rfind(b"\n(") + 1, end) <= 0:
        return end
    margin = _indent(data, 0)
    # A line at the margin is the safer cut: an indented one may follow a bracket too many.
    for line_start in (b"\n(", b"\n"):
        cut, open_brackets = end, depth
        while (start := data.rfind(line_start, 0, max(cut - 1, 0)) + 1) > 0:
            open_brackets -= _depth(data, start, cut)
            cut = start
            if open_brackets <= 0 and line_start == b"\n(":
                return cut
            if open_brackets == 0 and data[cut : cut + 200].lstrip().startswith(b"("):
                return cut
            # Further in than the margin, a bracket with no label is inside a tree.
            is_wrapper = _WRAPPER_START.match(data, cut) and _indent(data, cut) <= margin
            if is_wrapper and data.find(b")", 0, cut) >= 0:
                return cut
    return 0


def _indent(data: bytes, start: int) -> int:
    """That of the first line from `start` on that begins with a bracket."""
    found = _INDENT.search(data, start)
    return len(found[0]) if found else 0


def _depth(data: bytes, start: int, end: int) -> int:
    return data.count(b"(", start, end) - data.count(b")", start, end)


def after_runaway(data: bytes, format: str) -> int:
    """Give up on a sentence that cannot end well, and leave its reader to say why; or give 0."""
    end = _after_line(data)
    if format == "brackets" and (
        any(islice(_LEAF.finditer(data, 0, end), limits.SENTENCE_WORDS, None))
        or _depth(data, 0, end) > limits.NESTING
    ):
        return data.rfind(b"\n(") + 1 or end
    return end if len(data) > 4 * limits.LINE_BYTES else 0


def overlong(data: bytes, format: str) -> tuple[int, str] | None:
    """The position of a line or a sentence that is past its limit, and what to say of it."""
    size, most = limits.LINE_BYTES, limits.SENTENCE_WORDS
    if len(data) > size and (line := re.search(rb"(?m)^.{%d}." % size, data)):
        return line.start(), f"this line is longer than the limit of {size:,} bytes"
    if format in WORD_A_LINE and len(data) > most and count_lines(data) >= most:
        start, word = rb"\A|^[ \t]*+\n", _OTHER_LINES + _WORD_LINE + rb".*+\n?"
    elif format in ("tagged", "tokens") and len(data) > 2 * most:
        start, word = rb"^", rb"[^\S\n]*+\S++"
    else:
        return None
    sentence = re.search(rb"(?m)(?:%s)()(?:%s){%d}+" % (start, word, most + 1), data)
    return sentence and (sentence.start(1), too_many_words())
