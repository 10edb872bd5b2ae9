"""Atoms: the pieces of text that are never split. The model only decides whether to join them."""

import re
import string
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from treeshift.batches import characters
from treeshift.batches.batch import FORM, Batch, Mask
from treeshift.batches.characters import DIGIT, JOINER, LOWER, SPACE, UPPER, class_of
from treeshift.batches.joining import as_array
from treeshift.batches.scanning import END, NEWLINE, START
from treeshift.native import Bytes, IntPairRows, IntRows, Ints, entry, inline_kernel
from treeshift.stages.tokenizer import columns
from treeshift.stages.tokenizer.runs import is_glued, merged, runs
from treeshift.trees import BLANK

ENDINGS = 2**16
"""Endings of words, such as the `n'` of `don't`, are hashed to this many bytes of a table."""

LINE_ENDS, ENDING = END + 1, END + 2

_LONGEST_ENDING = 6
_CONTEXT, _FAR = 4, 9
_ZERO_WIDTH_JOINER = 0x200D
_FIRST_FLAG, _LAST_FLAG = 0x1F1E6, 0x1F1FF
_COMMA, _STOP, _COLON = b",.:"
_SUFFIXES = (
    "com|org|net|edu|gov|mil|info|biz|io|ai|dev|app|co|uk|eu|de|fr|nl|ru|cn|jp|au|nz|ca|ch|tv"
    "|html?|php|pdf|txt|md|csv|tsv|json|xml|ya?ml|toml|docx?|xlsx?|pptx?|zip|gz|tar|exe|sh|py|js"
    "|cpp|java|png|jpe?g|gif|svg|mp[34]"
)
"""Of domains and files. Few are words too, as `it` is, which may follow a stop with no space."""
_ADDRESS_HINT = re.compile(
    rf"@|#|://|\\|/(?<![^\s(~.]/)|\.(?:(?<=www\.)|(?:{_SUFFIXES})\b)".encode()
)
_ADDRESS = re.compile(
    r"(?:\b(?:[a-z]{2,8}://|www\.)(?:[^\s<>\"()\u2018-\u201f\u3000-\u303f\uff00-\uff65]|\(\w*\))*"
    r"(?:[\w/#=&%+~-]|\(\w*\))|(?a:[\w.+%-]+@[\w-]+(?:\.[\w-]+)+)"
    r"|(?<![^(])[@#][^\W\d]\w*"
    r"|(?<![^(\"'])(?:(?:[a-z]:|\\)\\[\w.$\\-]*[\w\\]|(?:~|\.{0,2}/[\w.-]++)/[\w./-]*[\w/])"
    rf"|(?a:(?<![\w-])\w[\w-]*+(?:\.[\w-]++)*?"
    rf"(?-i:\.(?:{_SUFFIXES})\b)+(?:/[\w./?#=&%+~-]*[\w/])?))",
    re.IGNORECASE,
)
_LONGEST_ADDRESS = 2000


class Atoms(NamedTuple):
    """A row for each atom: its span, the line ends before it, and the ending that it begins."""

    data: bytes
    rows: IntRows
    address_ends: Sequence[int] = ()
    has_inner_space: Mask | None = None
    """Whether the space before each atom may be inside a word."""

    @property
    def is_glued(self) -> Mask:
        return is_glued(self.rows)

    @property
    def is_joint(self) -> Mask:
        """Whether each atom may belong with the one before."""
        is_inner = self.has_inner_space
        return self.is_glued if is_inner is None else self.is_glued | is_inner

    def with_inner_spaces(self, between: Collection[str]) -> Self:
        """Let one space be inside a word, if it is `between` "digits" or "letters" as listed."""
        if not (between and len(self.rows)):
            return self
        text, starts, ends = as_array(self.data), self.rows[1:, START], self.rows[:-1, END]
        is_wanted = np.zeros(256, bool)
        is_wanted[list(string.digits.encode())] = "digits" in between
        is_wanted[[*string.ascii_letters.encode(), *range(0x80, 256)]] = "letters" in between
        is_one_space = (starts == ends + 1) & (text[ends] == ord(" "))
        is_inner = is_one_space & is_wanted[text[ends - 1]] & is_wanted[text[starts]]
        return self._replace(has_inner_space=np.append(False, is_inner))


def find_atoms(data: bytes, endings: Bytes) -> Atoms:
    """Letters of a cased script part only before one of `endings`, or where a capital begins."""
    characters.study(data)
    rows = np.empty((len(data), 4), np.int32)
    atoms = Atoms(data, rows[: _find_atoms(as_array(data), characters.CHARACTERS, endings, rows)])
    if not (spans := list(_addresses(atoms))):
        return atoms
    addresses = np.array(spans, np.int32)
    is_kept = np.ones(len(atoms.rows), bool)
    for first, after in np.searchsorted(atoms.rows[:, START], addresses).tolist():
        is_kept[first + 1 : after] = False
    kept = atoms.rows[is_kept]
    kept[:, END] = merged(atoms.rows, is_kept)[:, END]
    return Atoms(data, kept, addresses[:, 1].tolist())


def _addresses(atoms: Atoms) -> Iterator[list[int]]:
    data, rows = atoms.data, atoms.rows
    hints = [hint.start() for hint in _ADDRESS_HINT.finditer(data)]
    if not hints:
        return
    chunks = np.append(np.flatnonzero(~atoms.is_glued), len(rows))
    for chunk in set(np.searchsorted(rows[chunks[:-1], START], hints, "right").tolist()):
        start, end = int(rows[chunks[chunk - 1], START]), int(rows[chunks[chunk] - 1, END])
        text = data[start:end].decode() if end - start <= _LONGEST_ADDRESS else ""
        for address in _ADDRESS.finditer(text):
            yield [start + len(text[:place].encode()) for place in address.span()]


def joints(atoms: Atoms) -> Batch:
    """The places where two atoms may join, as the "words" of a batch. See `tokens-rich.txt`."""
    data, is_joint = atoms.data, atoms.is_joint
    cells = columns.JOINT_COLUMNS.empty_cells(int(is_joint.sum()))
    cells[:, columns.KNOWN_BEFORE : columns.SCRIPTS + 1] = len(data), len(data) + 1
    is_first = np.empty(len(cells), bool)
    _describe_joints(atoms.rows, runs(~is_joint, len(is_joint)), cells, is_first)
    cells[:, FORM] = cells[:, columns.TEXT_BEFORE]  # It is the form of a joint.
    return Batch(data + BLANK.encode(), cells, runs(is_first), b"", is_composed=True)


@inline_kernel
def _span(cells: IntPairRows, joint: int, column: int, rows: IntRows, first: int, end: int) -> None:
    cells[joint, column, START] = rows[first, START]
    cells[joint, column, END] = rows[end - 1, END]


@entry
def _describe_joints(atoms: IntRows, chunks: Ints, cells: IntPairRows, is_first: Mask) -> None:
    """A chunk is a run of atoms that may all join. `is_first` marks its first joint."""
    joint = 0
    for chunk in range(len(chunks) - 1):
        first, after = chunks[chunk], chunks[chunk + 1]
        for right in range(first + 1, after):
            cells[joint, columns.TEXT_BEFORE, START] = atoms[max(right - _CONTEXT, first), START]
            cells[joint, columns.TEXT_BEFORE, END] = atoms[right, START]
            _span(cells, joint, columns.TEXT_AFTER, atoms, right, min(right + _CONTEXT, after))
            _span(cells, joint, columns.TO_SPACE, atoms, right, min(right + _FAR, after))
            _span(cells, joint, columns.ATOM_BEFORE, atoms, right - 1, right)
            _span(cells, joint, columns.ATOM_AFTER, atoms, right, right + 1)
            if after < len(atoms) and atoms[after, LINE_ENDS] < 2:
                _span(cells, joint, columns.NEXT_ATOM, atoms, after, after + 1)
            is_first[joint] = right == first + 1
            joint += 1


@inline_kernel
def _ending_at(data: Bytes, table: Ints, place: int) -> int:
    """A hash of the letters from here to the end of their run, and of a mark that follows."""
    value = 0
    for _ in range(_LONGEST_ENDING):
        code = NEWLINE
        if place < len(data):
            code, place = characters.read_character(data, place)
        kind = class_of(table, code)
        if kind != UPPER and kind != LOWER:
            is_apostrophe = code == 0x27 or code == 0x2019
            return 1 + (value * 2 + is_apostrophe) % (ENDINGS - 1)
        value = value * 1_000_003 % 2**31 + characters.lower_case(table, code)
    return 0


@inline_kernel
def _is_digit_at(data: Bytes, table: Ints, place: int) -> bool:
    return place < len(data) and class_of(table, characters.read_character(data, place)[0]) == DIGIT


@entry
def _find_atoms(data: Bytes, table: Ints, endings: Bytes, rows: IntRows) -> int:
    count = place = line_ends = last_code = flag_letters = 0
    last_kind = SPACE
    while place < len(data):
        code, after = characters.read_character(data, place)
        kind, ending = class_of(table, code), 0
        flag_letters = flag_letters + 1 if _FIRST_FLAG <= code <= _LAST_FLAG else 0
        is_separator = code == _COMMA or code == _STOP or code == _COLON
        if last_kind == DIGIT and is_separator and _is_digit_at(data, table, after):
            kind = DIGIT
        if kind == SPACE:
            line_ends += code == NEWLINE
        else:
            if last_kind == SPACE:
                begins = True
            elif kind == JOINER or last_code == _ZERO_WIDTH_JOINER:
                begins = False
            elif (kind == LOWER or kind == UPPER) and (last_kind == kind or last_kind == UPPER):
                ending = _ending_at(data, table, place)
                begins = ending != 0 and endings[ending] != 0
            else:
                begins = flag_letters % 2 == 1 if flag_letters else not kind == last_kind == DIGIT
            if begins:
                rows[count, START], rows[count, LINE_ENDS] = place, line_ends
                rows[count, ENDING] = ending
                count += 1
                line_ends = 0
            rows[count - 1, END] = after
        last_kind = last_kind if kind == JOINER and last_kind != SPACE else kind
        place, last_code = after, code
    return count
