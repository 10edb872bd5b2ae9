"""The words of the treebank, for scripts in which spaces do not show where words end.

At each joint it tells the longest listed word that ends there, that begins there, and that crosses.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from treeshift.batches.batch import FORM, Batch, Mask
from treeshift.batches.characters import script_of
from treeshift.batches.joining import Strings, as_array, numerals
from treeshift.batches.scanning import COLUMNS, END, START
from treeshift.features.attributes import Attribute, View, measure
from treeshift.native import Ints
from treeshift.stages.tokenizer.atoms import Atoms
from treeshift.stages.tokenizer.columns import KNOWN_ACROSS, KNOWN_AFTER, KNOWN_BEFORE, SCRIPTS
from treeshift.stages.word_table import WordTable

MOST_COUNTED = 3
_LONGEST = 12
"""In atoms."""


def learn(words: Iterable[str]) -> WordTable:
    """Count how often each word was seen, in lower case, up to `MOST_COUNTED`."""
    counts = Counter(map(str.lower, words))
    return WordTable.of({word: min(n, MOST_COUNTED) for word, n in counts.items()})


def describe(joints: Batch, words: WordTable, atoms: Atoms, gold: Mask | None = None) -> Batch:
    """Fill in its columns. `gold` marks the atoms that begin words, in training.

    There a word does not count as having seen itself, or the list would never be wrong.
    """
    is_joint = atoms.is_joint
    is_edge = np.append(~is_joint, True)
    before, after, across = np.zeros((3, len(is_joint) + 1), np.int32)
    first = np.arange(len(is_joint), dtype=np.int32)
    for size in range(1, _LONGEST + 1):
        counts = _counts(words, atoms, first, size)
        if gold is not None:
            counts -= _is_word(gold, first, size)
        known = first[counts > 0]
        # The lowest bit says that the word reaches a space, and the next that it is common.
        value = 4 * size + 2 * (counts[counts > 0] > 1)
        before[known + size] = value + is_edge[known]
        after[known] = value + is_edge[known + size]
        for inside in range(1, size):
            across[known + inside] = value + (is_edge[known] & is_edge[known + size])
        first = first[~is_edge[first + size]]
    for column, values in {KNOWN_BEFORE: before, KNOWN_AFTER: after, KNOWN_ACROSS: across}.items():
        joints = joints.with_column(column, numerals(4 * _LONGEST + 3), values[:-1][is_joint])
    return joints.with_column(SCRIPTS, *_scripts(atoms))


def _counts(words: WordTable, atoms: Atoms, first: Ints, size: int) -> Ints:
    cells = np.zeros((len(first), COLUMNS, 2), np.int32)
    cells[:, FORM, START] = atoms.rows[first, START]
    cells[:, FORM, END] = atoms.rows[first + size - 1, END]
    runs = Batch(atoms.data, cells, np.array([0, len(first)], np.int32), b"", is_composed=True)
    return words.look_up(measure(runs, Attribute(FORM, View.LOWER))).clip(0)


def _is_word(begins: Mask, first: Ints, size: int) -> Mask:
    words_before = np.append(0, np.cumsum(begins))
    is_one = words_before[first + size] - words_before[first] == 1
    return begins[first] & np.append(begins, True)[first + size] & is_one


def _scripts(atoms: Atoms) -> tuple[Strings, Ints]:
    """Those of the two atoms at each joint, such as `HIRAGANA CJK`."""
    codes = np.frombuffer(atoms.data.decode().encode("utf-32-le"), "<u4")
    places = np.cumsum(as_array(atoms.data) & 0xC0 != 0x80) - 1
    seen, kinds = np.unique(codes[places[atoms.rows[:, START]]], return_inverse=True)
    scripts, numbers = np.unique(list(map(script_of, map(chr, seen))), return_inverse=True)
    right = np.flatnonzero(atoms.is_joint)
    pairs = numbers[kinds[right - 1]] * len(scripts) + numbers[kinds[right]]
    used, chosen = np.unique(pairs, return_inverse=True)
    values = [" ".join(scripts[list(divmod(pair, len(scripts)))]) for pair in used]
    return Strings(values), chosen.astype(np.int32)
