"""A batch as `Sentence` objects, made column by column. Reading its text would be slower."""

import itertools

from treeshift.batches.batch import DEPS, FEATS, FORM, ID, MISC, Batch
from treeshift.batches.scanning import END, START
from treeshift.native.types import IntRows
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK, Word

_COLUMNS = (*range(FORM, FEATS + 1), DEPS, MISC)

_LONGEST_ID = 3
"""With its line end. A longer cell may hold other lines."""


def unparsed_sentences(
    batch: Batch, source: str, line: int | None, offsets: IntRows | None
) -> list[Sentence]:
    """`line` is that of the first, if they were lines of a file. `offsets` has a row for a word."""
    form, lemma, upos, xpos, feats, deps, misc = map(batch.strings, _COLUMNS)
    arcs = itertools.repeat(None), itertools.repeat(BLANK)
    places = itertools.repeat(None) if offsets is None else zip(*offsets.T.tolist(), strict=True)
    words = list(map(Word, form, lemma, upos, xpos, feats, *arcs, deps, misc, places))
    sentences = []
    for (start, end), others in zip(
        itertools.pairwise(batch.starts.tolist()), _other_lines(batch), strict=True
    ):
        sentences.append(Sentence(words[start:end], others, None, source, line))
        line = line and line + end - start + len(others) + 1
    return sentences


def _other_lines(batch: Batch) -> list[list[tuple[int, str]]]:
    """A word's first cell has all the text since the word before, which may end a sentence."""
    spans, positions = batch.cells[:, ID], batch.positions
    has_lines = (positions == 1) | (spans[:, END] - spans[:, START] > _LONGEST_ID)
    texts = [batch.data[start:end] for start, end in spans[has_lines].tolist()]
    # The tail ends the last sentence as the start of another would, and that other is dropped.
    # The first sentence is read as if an empty one had ended before it.
    before = [*(positions[has_lines] - 1).tolist(), 0]
    found: list[list[tuple[int, str]]] = []
    lengths = iter([0, *batch.lengths.tolist()])
    for count, text in zip(before, [*texts, batch.tail], strict=True):
        lines = (text if found else b"\n\n" + text).decode().split("\n")[1:-1]
        if not count:
            blank, length = lines.index(""), next(lengths)
            if blank:
                found[-1] += [(length, each) for each in lines[:blank]]
            found.append([])
            del lines[: blank + 1]
        found[-1] += [(count, each) for each in lines]
    return found[:-1]
