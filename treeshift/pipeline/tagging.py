"""Giving words the tags and lemmas that the parser needs."""

from collections.abc import Callable, Sequence

import numpy as np

from treeshift.batches.batch import COLUMN_NAMES, LEMMA, UPOS, XPOS, Batch
from treeshift.errors import warn
from treeshift.pipeline.model import Model
from treeshift.tasks.lemmatiser import Lemmatiser
from treeshift.tasks.tagger import Tagger, lacking
from treeshift.trees.sentence import Sentence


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


def for_parser(
    model: Model, batch: Batch, source: str | None, sentence_at: Callable[[int], Sentence]
) -> Batch:
    """Check that a batch has the columns that the parser reads, and make do where one can."""
    needed = model.parser.predictor.design.features.lexicon.columns_read()
    needed -= {*predicted_columns(model.tagger, model.lemmatiser)}
    if not len(batch.cells):
        return batch
    if needed & {UPOS, XPOS}:
        untagged_words = batch.is_blank(UPOS) & batch.is_blank(XPOS)
        for index in np.flatnonzero(np.logical_and.reduceat(untagged_words, batch.starts[:-1]))[:1]:
            columns = " and ".join(_names(needed & {UPOS, XPOS}))
            raise sentence_at(index).error(
                f"this sentence has no tags, but the model needs {columns} and has no tagger: "
                "give it tagged input, or train without --gold-tags",
                0,
            )
    blank = model.parser.predictor.design.features.blank_columns
    for name in _names([column for column in needed if batch.is_blank(column).all()]):
        if name.lower() not in blank:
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


def _names(columns: Sequence[int] | set[int]) -> list[str]:
    return [
        name.upper()
        for name, column in COLUMN_NAMES.items()
        if column in columns and name != "form"
    ]
