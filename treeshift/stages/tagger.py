"""The tagger. It chooses a word's UPOS, and then its XPOS and features together."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FEATS, UPOS, XPOS, Batch, Mask
from treeshift.batches.columns import EVERY
from treeshift.batches.joining import Strings
from treeshift.learning.trainer import PredictorSpec, Trainer
from treeshift.learning.training_set import Silver
from treeshift.progress import log
from treeshift.stages.contract import ModelSpec, Training
from treeshift.stages.document import Document
from treeshift.stages.encoder import Lesson, ReadsVectors
from treeshift.stages.labeller import LabelConstraints, Labeller
from treeshift.stored import Arrays, nested, require, require_cells, stored_value, within
from treeshift.trees import BLANK

COLUMNS = (UPOS, XPOS, FEATS)
_RICH_IN_FEATURES, _MOST_GROWTH = 100, 4


@dataclass(frozen=True)
class Tagger(ReadsVectors):
    """A second pass sees the tags of the first on both sides (Wang, Sagae and Mitamura 2006)."""

    name = "tagger"
    needs = ("words",)
    provides = ("upos", "xpos", "feats")
    tables = ("tagger",)

    passes: Sequence[Labeller]
    xpos: Labeller | None = None
    """Where it would multiply the labels of the passes, XPOS is chosen after them."""

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        """One for each pass."""
        if saved := model.saved(cls):
            return [model.continuing("tagger", "tagger", each.predictor) for each in saved.passes]
        first = model.labeller("tagger", "tagger", may_be_neural=True)
        second = model.recipe.tables["tagger"].second_features
        return [first, model.labeller("tagger", "tagger", second)] if second else [first]

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        gold = training.gold()
        if not _has_tags(gold).any():
            return None
        if cls in training.taught:
            tagger = cls([Labeller(training.taught[cls])])
        else:
            folds = training.spec.recipe.tables["tagger"].folds
            log.info("training the tagger, and tagging the treebank in %d folds", folds)
            tagger, tagged = cls._learn_passes(training, folds)
            training.hand_on(tagged)
        if not needs_factoring(gold):
            return tagger
        labels = ["" if tag == BLANK else tag for tag in gold.strings(XPOS)]
        group_of = dict(zip(labels, gold.strings(UPOS), strict=True))
        spec = training.spec.labeller("tagger", "lemmas", "xpos")
        groups = [group_of[label] for label in labels]
        return replace(tagger, xpos=Labeller.learn(spec, gold, labels, groups))

    def resume(self, training: Training) -> Self:
        if not self.fits(training.gold()):
            log.warning("the tagger stays as it is, since the treebank fills other columns of tags")
            return self
        if Tagger in training.taught:
            return replace(self, passes=[Labeller(training.taught[Tagger])])
        log.info("training the tagger")
        return replace(self, passes=self._learn_passes(training, 1)[0].passes)

    @property
    def is_neural(self) -> bool:
        return self.passes[0].predictor.reads_vectors

    def fits(self, gold: Batch) -> bool:
        """Whether a treebank fills the same columns of tags as it does."""
        return self.columns == [column for column in COLUMNS if not gold.is_blank(column).all()]

    @classmethod
    def lesson(cls, training: Training, batch: Batch, is_of: Mapping[str, Mask]) -> Lesson | None:
        gold, spec, saved = training.gold(), cls.specs(training.spec)[0], training.spec.saved(cls)
        is_tagged = np.logical_or.reduceat(_has_tags(gold), gold.starts[:-1])
        if not is_tagged.any() or (saved and not saved.fits(gold)):
            return None
        tagged = _joint_tags(training).select(is_tagged)
        examples = Labeller.training_set(tagged, *_labels_and_groups(tagged), spec)
        examples = replace(examples.within(gold, is_tagged), silver=_silver(training, spec))
        trainer = Trainer(spec, examples.within(batch, is_of[training.first_task]))
        return Lesson(trainer, training.first_task, lambda predictor: cls([Labeller(predictor)]))

    @classmethod
    def _learn_passes(cls, training: Training, folds: int) -> tuple[Self, Batch]:
        """Also return the treebank as tagged by cross-validation, for the parser to learn from."""
        batch = _joint_tags(training)
        specs, (labels, groups) = cls.specs(training.spec), _labels_and_groups(batch)
        labels = ["" if g == BLANK else label for label, g in zip(labels, groups, strict=True)]
        passes, silver, jobs = [], _silver(training, specs[0]), training.jobs
        for spec in specs:
            labeller, chosen = Labeller.jackknife(spec, batch, labels, groups, folds, jobs, silver)
            silver = None  # A second pass would read the answers in its columns.
            passes.append(labeller)
            for column, values in zip(COLUMNS, _columns_of(labeller.labels), strict=True):
                batch = batch.with_column(column, Strings(values), chosen)
        return cls(passes), batch

    @cached_property
    def _values(self) -> list[list[str]]:
        """For each column, its value in each label. All passes have the same labels."""
        return _columns_of(self.passes[0].labels)

    @cached_property
    def _strings(self) -> list[Strings]:
        return list(map(Strings, self._values))

    @cached_property
    def columns(self) -> list[int]:
        pairs = zip(COLUMNS, self._values, strict=True)
        joint = {column for column, values in pairs if set(values) != {BLANK}}
        return sorted(joint | {XPOS} if self.xpos else joint)

    def annotate(self, document: Document) -> None:
        """Fill in what the words lack, in agreement with the tags that they have."""
        batch = document.batch
        lacks = {column: lacking(batch, column, self.columns) for column in self.columns}
        if not any(mask.any() for mask in lacks.values()):
            return
        constraints, lacks_xpos = self._constraints(batch), lacks.pop(XPOS) if self.xpos else EVERY
        for labeller in self.passes:
            chosen = labeller.label(batch, constraints)
            for column, mask in lacks.items():
                batch = batch.with_column(column, self._strings[column - UPOS], chosen, mask)
        if self.xpos:
            tags = Strings([BLANK, *self.xpos.labels[1:]])
            batch = batch.with_column(XPOS, tags, self.xpos.label(batch), lacks_xpos)
        document.batch = batch

    def _constraints(self, batch: Batch) -> LabelConstraints | None:
        if all(batch.is_blank(column).all() for column in COLUMNS):
            return None
        patterns: dict[tuple[str, ...], int] = {}
        chosen = [patterns.setdefault(tags, len(patterns)) for tags in batch.rows(*COLUMNS)]
        upos, xpos, feats = (np.array(values) for values in self._values)
        columns = [(upos, xpos), (xpos, upos), (feats, feats)]
        permitted = np.ones((len(patterns), len(upos)), bool)
        for row, tags in zip(permitted, patterns, strict=True):
            # A value that training never saw, or never with the others, constrains nothing.
            for tag, (values, others) in zip(tags, columns, strict=True):
                agrees = row & (values == tag if tag in values else others == tag)
                if tag != BLANK and agrees.any():
                    row &= agrees
        return permitted, np.array(chosen)

    def record(self) -> dict[str, Any]:
        passes = [labeller.record() for labeller in self.passes]
        return {"passes": passes, "xpos": self.xpos and self.xpos.record()}

    def arrays(self) -> Arrays:
        parts = (nested(f"pass{n}", labeller.arrays()) for n, labeller in enumerate(self.passes))
        apart = nested("xpos", self.xpos.arrays() if self.xpos else {})
        return {name: array for part in (*parts, apart) for name, array in part.items()}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        records = enumerate(stored_value(record, "passes", list))
        passes = [Labeller.restore(part, within(f"pass{n}", arrays)) for n, part in records]
        require(passes and all(p.labels == passes[0].labels for p in passes), "the passes differ")
        cells = [label.split("\t") for label in passes[0].labels[1:]]
        require(all(len(row) == len(COLUMNS) and all(row) for row in cells), "a tag is not valid")
        if not record.get("xpos"):
            return cls(passes)
        xpos = Labeller.restore(record["xpos"], within("xpos", arrays))
        require_cells(xpos.labels[1:], "a tag")
        return cls(passes, xpos)


def needs_factoring(batch: Batch) -> bool:
    """Whether XPOS makes many times more labels of a set that is already rich in features."""
    joint = set(batch.rows(*COLUMNS))
    universal = len({(upos, feats) for upos, _, feats in joint})
    return universal >= _RICH_IN_FEATURES and len(joint) > _MOST_GROWTH * universal


def _joint_tags(training: Training) -> Batch:
    """The treebank with the tags that the passes choose. Later stages too may do without XPOS."""
    gold, saved = training.gold(), training.spec.saved(Tagger)
    if not (saved.xpos if saved else needs_factoring(gold)):
        return gold
    if training.silver:
        training.silver.batch = training.silver.batch.without(XPOS)
    return gold.without(XPOS)


def lacking(batch: Batch, column: int, predicted: Collection[int]) -> Mask:
    """The words that need a column predicted.

    In FEATS and LEMMA a blank can be meant, and is taken so where the word has its tags and
    another word of the sentence has a value.
    """
    blank = batch.is_blank(column)
    if column in (UPOS, XPOS) or blank.all():
        return blank
    needs = np.repeat(np.logical_and.reduceat(blank, batch.starts[:-1]), batch.lengths)
    for tags in {UPOS, XPOS} & set(predicted):
        needs |= batch.is_blank(tags)
    return blank & needs


def _has_tags(batch: Batch) -> Mask:
    return ~(batch.is_blank(UPOS) & batch.is_blank(XPOS))


def _silver(training: Training, spec: PredictorSpec) -> Silver | None:
    if not (training.silver and spec.settings.silver_passes):
        return None
    return Labeller.silver(training.silver.batch, lambda part: _labels_and_groups(part)[0])


def _labels_and_groups(batch: Batch) -> tuple[list[str], list[str]]:
    upos, xpos, feats = (batch.strings(column) for column in COLUMNS)
    # Without UPOS, tags that begin alike make a group, as NN and NNS do.
    groups = [x[:2] if u == BLANK else u for u, x in zip(upos, xpos, strict=True)]
    return list(map("\t".join, zip(upos, xpos, feats, strict=True))), groups


def _columns_of(labels: Sequence[str]) -> list[list[str]]:
    rows = [label.split("\t") if label else [BLANK] * len(COLUMNS) for label in labels]
    return [list(column) for column in zip(*rows, strict=True)]
