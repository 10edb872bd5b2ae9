"""Lemmas made letter by letter, for languages whose words each need an edit of their own.

In Korean, `행사는` has the lemma `행사+는`, and `간` has `가+ㄴ`. Each letter is labelled with
what it becomes, so a new compound needs no new label.
"""

import difflib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treeshift.batches.batch import FORM, LEMMA, UPOS, XPOS, Batch, Mask
from treeshift.learning.trainer import PredictorSpec
from treeshift.stages.labeller import Labeller

_KEEP, _REPLACE = "=", ">"
"""A label is one of these, and then the text to add."""

_LONGEST_WORD = 100


def learn(spec: PredictorSpec, gold: Batch, tagged: Batch, words: Mask) -> Labeller:
    """Each distinct word counts once, since new words are more like rare ones than common."""
    pairs = list(gold.rows(FORM, LEMMA))
    first = {pair: at for at, pair in enumerate(pairs) if words[at]}
    chosen = np.isin(np.arange(len(pairs)), list(first.values())) & are_short(gold)
    labels = [label for at in np.flatnonzero(chosen) for label in _labels(*pairs[at])]
    groups = [label[0] + "+" * (len(label) > 1) for label in labels]
    return Labeller.learn(spec, _letters(tagged, chosen), labels, groups)


def lemmas(labeller: Labeller, batch: Batch, words: Mask) -> Iterator[str]:
    labels = map(labeller.labels.__getitem__, labeller.label(_letters(batch, words)))
    for form in batch.strings(FORM, words):
        pairs = zip(form, labels, strict=False)
        yield "".join(letter * (label[0] == _KEEP) + label[1:] for letter, label in pairs) or form


def are_short(batch: Batch) -> Mask:
    return np.diff(batch.cells[:, FORM])[:, 0] <= _LONGEST_WORD


def _letters(batch: Batch, words: Mask) -> Batch:
    """A sentence for each word, in which each letter has the word's tags."""
    forms = batch.strings(FORM, words)
    lengths = list(map(len, forms))
    letters = Batch.of_forms(list("".join(forms)))
    for column in (UPOS, XPOS):
        tags = zip(batch.strings(column, words), lengths, strict=True)
        letters = letters.with_lines(column, "".join(f"{tag}\n" * length for tag, length in tags))
    return replace(letters, starts=np.cumsum([0, *lengths], dtype=np.int32))


def _labels(form: str, lemma: str) -> list[str]:
    labels, opening = [_REPLACE] * len(form), ""
    for change, start, end, first, last in difflib.SequenceMatcher(None, form, lemma).get_opcodes():
        if change == "equal":
            labels[start:end] = [_KEEP] * (end - start)
        elif change == "replace":
            labels[start] += lemma[first:last]
        elif change == "insert" and start:
            labels[start - 1] += lemma[first:last]
        elif change == "insert":
            opening = lemma[first:last]
    if opening:  # No letter comes before the first to carry it.
        labels[0] = _REPLACE + opening + form[0] + labels[0][1:]
    return labels
