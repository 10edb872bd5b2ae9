"""Giving words the tags and lemmas that the parser needs."""

from collections.abc import Sequence

import numpy as np

from treeshift.batches.batch import COLUMN_NAMES, FEATS, LEMMA, UPOS, XPOS, Batch
from treeshift.errors import warn
from treeshift.pipeline.model import Model
from treeshift.tasks.lemmatiser import Lemmatiser
from treeshift.tasks.tagger import Tagger, lacking
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK


def predicted_columns(tagger: Tagger | None, lemmatiser: Lemmatiser | None) -> list[int]:
    return (tagger.columns if tagger else []) + ([LEMMA] if lemmatiser else [])


def untagged(batch: Batch, tagger: Tagger | None, lemmatiser: Lemmatiser | None) -> Batch:
    return batch.without(*predicted_columns(tagger, lemmatiser))


def fill_in(batch: Batch, tagger: Tagger | None, lemmatiser: Lemmatiser | None) -> Batch:
    """Predict what the words lack, and keep what they have."""
    if lemmatiser is None:
        return tagger.tag(batch) if tagger else batch
    lacks = lacking(batch, LEMMA, predicted_columns(tagger, None))
    return lemmatiser.lemmatise(tagger.tag(batch) if tagger else batch, lacks)


def has_untagged(model: Model, batch: Batch) -> bool:
    """Whether `check_tags` would refuse a sentence of the batch."""
    if not (model.needs_tags and len(batch.cells)):
        return False
    untagged_words = batch.is_blank(UPOS) & batch.is_blank(XPOS)
    return bool(np.logical_and.reduceat(untagged_words, batch.starts[:-1]).any())


def check_tags(model: Model, sentence: Sentence) -> None:
    if model.needs_tags and all(word.tag == BLANK for word in sentence.words):
        columns = " and ".join(_names(model.parser_columns & {UPOS, XPOS}))
        raise sentence.error(
            f"this sentence has no tags, but the model needs {columns} and has no tagger: "
            "give it tagged input, or train without --gold-tags",
            0,
        )


def for_parser(model: Model, batch: Batch, source: str | None) -> Batch:
    """Warn of the columns that the parser reads and a batch lacks, and make do where one can."""
    needed = model.parser_columns - {*predicted_columns(model.tagger, model.lemmatiser)}
    if not len(batch.cells):
        return batch
    lacks = {column for column in needed if batch.is_blank(column).all()}
    if FEATS in lacks and not model.tag_map.expects_features(batch):
        lacks.remove(FEATS)
    for name in _names(lacks):
        warn(f"the input lacks {name}, which the model relies on; expect more errors", source)
    return model.tag_map.complete(batch) if needed & {UPOS, XPOS} else batch


def copy_tags(model: Model, batch: Batch, sentences: Sequence[Sentence]) -> None:
    """Write what was predicted into the sentences' words."""
    columns = predicted_columns(model.tagger, model.lemmatiser)
    words = [word for sentence in sentences for word in sentence.words]
    for name, column in COLUMN_NAMES.items():
        if column in columns:
            for word, value in zip(words, batch.strings(column), strict=True):
                setattr(word, name, value)


def _names(columns: set[int]) -> list[str]:
    return [
        name.upper()
        for name, column in COLUMN_NAMES.items()
        if column in columns and name != "form"
    ]
