"""One portion of input as a document, by the quickest way that its format allows."""

from collections.abc import Iterable, Sequence

import numpy as np

from treeshift.batches.batch import UPOS, XPOS, Batch
from treeshift.batches.columns import BAD_HEAD
from treeshift.errors import InputError
from treeshift.formats.blocks import Block, as_conllu, read_block
from treeshift.formats.faults import OnError, report
from treeshift.pipeline.arguments import Portion
from treeshift.pipeline.model import Model
from treeshift.stages.contract import Stage, columns_of
from treeshift.stages.document import Document, ParseOptions
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.tasks.constraints import check_given
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK


def read_document(
    model: Model,
    stages: Sequence[Stage],
    options: ParseOptions,
    portion: Portion,
    on_error: OnError = None,
) -> Document:
    """Sentences that the model cannot take are an error, or go to `on_error` and are left out."""
    block = portion if isinstance(portion, Block) else None
    document = Document(options, columns_of(stages), block)
    needs_tags = model.tags_needed and not options.until
    if document.text and model.stage(Tokenizer):
        if document.text.fault:
            report(InputError(document.text.fault, document.source, document.text.line), on_error)
        return document
    if document.text and document.text.data.decode().strip():
        raise InputError(
            "this looks like running text, but a model trained with --gold-tags cannot "
            "split or tag it; for word/TAG input, say --from tagged",
            document.source,
            document.text.line,
        )
    if block and not options.keep_arcs and (conllu := as_conllu(block)) is not None:
        batch = Batch.scan(conllu)
        is_flawed = (
            batch is None
            or (needs_tags and _has_untagged_sentence(batch))
            or (options.keeps_arcs and _has_bad_head(batch))
        )
        if batch is not None and not is_flawed:
            document.set_words(batch)
            return document

    def is_usable(sentence: Sentence) -> bool:
        try:
            _check(model, options, sentence)
        except InputError as error:
            report(error, on_error)
            return False
        return True

    sentences: Iterable[Sentence]
    if isinstance(portion, Block):
        sentences = read_block(portion, arcs=options.keeps_arcs, on_error=on_error)
    else:
        sentences = portion
    usable = list(filter(is_usable, sentences))
    document.set_words(Batch.of(usable), usable)
    return document


def _has_untagged_sentence(batch: Batch) -> bool:
    untagged = batch.is_blank(UPOS) & batch.is_blank(XPOS)
    return bool(len(untagged) and np.logical_and.reduceat(untagged, batch.starts[:-1]).any())


def _has_bad_head(batch: Batch) -> bool:
    heads = batch.heads()
    return bool(((heads == BAD_HEAD) | (heads > batch.lengths.repeat(batch.lengths))).any())


def _check(model: Model, options: ParseOptions, sentence: Sentence) -> None:
    if (
        model.tags_needed
        and not options.until
        and all(word.tag == BLANK for word in sentence.words)
    ):
        raise sentence.error(
            f"this sentence has no tags, but the model needs {' and '.join(model.tags_needed)} "
            "and has no tagger: give it tagged input, or train without --gold-tags",
            0,
        )
    if options.keep_arcs:
        check_given(sentence, model.parser.system)
