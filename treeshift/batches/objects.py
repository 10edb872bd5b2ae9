"""A batch as `Sentence` objects, made column by column. Reading its text would be slower."""

import itertools
from collections.abc import Iterable

from treeshift.batches.batch import DEPREL, DEPS, FEATS, FORM, ID, MISC, Batch
from treeshift.batches.scanning import END, START
from treeshift.trees import Sentence, Word

_LONGEST_ID = 3
"""With its line end. A longer cell may hold other lines."""


def sentences_of(batch: Batch, offsets: Iterable[tuple[int, int] | None]) -> list[Sentence]:
    """Make an object of each sentence. `offsets` has the place of each word in the text."""
    heads = [None if head < 0 else head for head in batch.heads().tolist()]
    before_head = map(batch.strings, range(FORM, FEATS + 1))
    after_head = map(batch.strings, (DEPREL, DEPS, MISC))
    words = list(map(Word, *before_head, heads, *after_head, offsets))
    spans = itertools.pairwise(batch.starts.tolist())
    # A batch that is only to learn from has no tail, and no lines but its words.
    other_lines = _other_lines(batch) if batch.tail else [[] for _ in batch.lengths]
    rows = zip(spans, other_lines, strict=True)
    return [Sentence(words[start:end], others) for (start, end), others in rows]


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
