"""The stage that mends what a treebank never shows, such as a pronoun as a copula."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import DEPREL, FEATS, FORM, HEAD, LEMMA, UPOS, XPOS, Batch
from treeshift.batches.joining import numerals
from treeshift.features.attributes import Attribute, View, hash_text, measure
from treeshift.native import Ints, Longs
from treeshift.stages.contract import Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.word_table import WordTable
from treeshift.stored import Arrays, require, require_cells, stored_value

_TAGS = (LEMMA, UPOS, XPOS, FEATS)
_LEAST_USES, _MOST_READINGS, _MIXER = 100, 1500, 1_000_003
_SHARES = (0.15, 0.05)
"""A label's level is how many of these exceed the share of its words that have dependents."""
_CLOSED = ("aux", "aux:pass", "cop", "goeswith")
"""Universal Dependencies allows these labels only a fixed list of lemmas."""
_CLOSED_HASHES = np.array([[hash_text(label)] for label in _CLOSED])


@dataclass(frozen=True)
class Mender(Stage):
    """A label of level 1 keeps to the classes of word `seen`, and of level 2 to the dependents."""

    name = "mender"
    needs = provides = ("head", "deprel")

    seen: WordTable
    readings: dict[str, dict[str, str]]

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        treebank = training.gold()
        labels, readings = treebank.strings(DEPREL), dict[str, dict[str, str]]()
        uses = {label: count for label, count in Counter(labels).items() if count >= _LEAST_USES}
        heads = Counter(labels[word] for word in np.unique(treebank.parents()).tolist())
        levels = {each: sum(heads[each] < share * uses[each] for share in _SHARES) for each in uses}
        if not any(levels.values()) or treebank.is_blank(UPOS).any():
            return None
        words = Counter(word for word in treebank.rows(DEPREL, FORM, *_TAGS) if levels.get(word[0]))
        for (label, form, *tags), _ in words.most_common(_MOST_READINGS):
            readings.setdefault(label, {}).setdefault(form.lower(), "\t".join(tags))
        return cls(WordTable.of(levels), readings)._having_seen(treebank)

    def resume(self, training: Training) -> Self:
        return self._having_seen(training.gold())

    def _having_seen(self, treebank: Batch) -> Self:
        labels = measure(treebank.composed, Attribute(DEPREL))
        new = np.unique([_with_class(treebank, labels), _with_head(labels, treebank.parents())])
        return replace(self, seen=self.seen.updated(new, np.zeros(len(new), np.int32)))

    def annotate(self, document: Document) -> None:
        """Give a stray word its head's head, and a misfit the tags that its label calls for."""
        if document.options.keep_arcs or (document.options.best or 1) > 1:
            return
        batch, parents = document.batch, document.batch.parents()
        labels = measure(batch.composed, Attribute(DEPREL))
        level = self.seen.look_up(labels)
        strays = level.take(parents) >= 2
        if strays.any():
            strays[strays] = self.seen.look_up(_with_head(labels, parents)[strays]) < 0
        if strays.any():
            higher = batch.heads()[parents]
            batch = batch.with_column(
                HEAD, numerals(int(higher.max())), higher, strays & (higher > 0)
            )
        misfits = level >= 1
        for column in _TAGS:
            if misfits.any():  # Given tags are kept.
                misfits &= document.given.is_blank(column)
        if misfits.any():
            classes = _with_class(batch.select_words(misfits), labels[misfits])
            misfits[misfits] = self.seen.look_up(classes) < 0
        if misfits.any():
            rows = [self._reading(*row) for row in batch.rows(DEPREL, FORM, *_TAGS, words=misfits)]
            for place, column in enumerate(_TAGS):
                batch = batch.with_lines(column, "".join(f"{r[place]}\n" for r in rows), misfits)
        document.batch = batch

    def _reading(self, label: str, form: str, *tags: str) -> list[str]:
        """Take the tags of the label's form that is spelt most like this one."""
        form, forms = form.lower(), self.readings.get(label) or {"": "\t".join(tags)}
        like = form if form in forms else min(forms, key=lambda each: len({*each} ^ {*form}))
        lemma, *others = forms[like].split("\t")
        return [lemma if like == form or label in _CLOSED else tags[0], *others, *tags[1:]]

    def record(self) -> dict[str, Any]:
        return {"readings": self.readings}

    def arrays(self) -> Arrays:
        return self.seen.arrays()

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        readings = stored_value(record, "readings", dict)
        rows = [row.split("\t") for forms in readings.values() for row in forms.values()]
        require(all(len(row) == len(_TAGS) for row in rows), "a reading is not valid")
        require_cells(set().union(*rows), "a reading")
        return cls(WordTable.restore(arrays, len(_SHARES) + 1), readings)


def _with_class(batch: Batch, labels: Longs) -> Longs:
    """Hash each word's label with its class of word."""
    lemmas, tags = (measure(batch.composed, Attribute(column)) for column in (LEMMA, UPOS))
    tags += measure(batch, Attribute(FEATS, View.FEATURE, 0, "ExtPos"))
    tags += lemmas * (labels == _CLOSED_HASHES).any(axis=0)
    return labels + _MIXER * tags


def _with_head(labels: Longs, parents: Ints) -> Longs:
    return labels + _MIXER * labels[parents]
