"""One portion of input as a document, by the quickest way that its format allows."""

import numpy as np

from treeshift import limits
from treeshift.batches.batch import FORM, UPOS, XPOS, Batch
from treeshift.batches.characters import composed
from treeshift.batches.columns import BAD_HEAD
from treeshift.errors import InputError, warn
from treeshift.features.attributes import Attribute, View, measure
from treeshift.formats.blocks import Block, as_conllu, read_block
from treeshift.formats.faults import OnError, report
from treeshift.pipeline.arguments import Portion
from treeshift.pipeline.model import Model
from treeshift.stages.contract import Stage, columns_of
from treeshift.stages.document import Document, ParseOptions
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.stages.tree_parser import TreeParser
from treeshift.tasks.constraints import check_given
from treeshift.trees import BLANK, Sentence

_LAST_LETTER = (Attribute(FORM, View.LOWER, -1),)


def read_document(
    model: Model, stages: list[Stage], options: ParseOptions, portion: Portion, on_error: OnError
) -> Document:
    """Find the words. A sentence that the model cannot take is an error, or goes to `on_error`."""
    block = portion if isinstance(portion, Block) else None
    document = Document(options, columns_of(stages), block)
    beam = max((s.beam_for(options) for s in stages if isinstance(s, TreeParser)), default=1)
    needs_tags = model.tags_needed and not options.until
    if (text := document.text) and (tokenizer := model.stage(Tokenizer)):
        if text.fault:
            report(InputError(text.fault, text.source, text.line), on_error)
        _warn_of_script(tokenizer, text)
        tokenizer.annotate(document)
        document.open_documents()
        if _fits(document.given, beam):
            return document
        portion = document.sentences()
    elif text and text.data.decode().strip():
        problem = "this looks like running text, but a model trained with --gold-tags cannot split"
        advice = "for word/TAG input, say --from tagged"
        raise InputError(f"{problem} or tag it; {advice}", text.source, text.line)

    def is_usable(sentence: Sentence) -> bool:
        try:
            _check(model, options, sentence, beam)
        except InputError as error:
            report(error, on_error)
            return False
        return True

    conllu = as_conllu(block) if block and not options.keep_arcs else None
    batch = None if conllu is None else Batch.scan(conllu)
    if batch and ((needs_tags and _has_untagged_sentence(batch)) or not _fits(batch, beam)):
        batch = None
    if batch and not (options.keeps_arcs and _has_bad_head(batch)):
        document.set_words(batch)
    else:
        if isinstance(portion, Block):
            portion = list(read_block(portion, arcs=options.keeps_arcs, on_error=on_error))
        usable = list(filter(is_usable, portion))
        document.set_words(Batch.of(usable), usable)
    if not document.split:
        document.open_documents()
    return document


def _warn_of_script(tokenizer: Tokenizer, text: Block) -> None:
    """Warn if few of the first letters are ASCII, and few ever ended a word in training."""
    letters = list(filter(str.isalpha, composed(text.data[:600].decode(errors="ignore"))))
    known = tokenizer.sentences.labeller.predictor.architecture.features.lexicon
    if 2 * sum(map(str.isascii, letters)) + 4 < len(letters) and _LAST_LETTER in known.attributes:
        seen = known.arrays[f"keys{known.attributes.index(_LAST_LETTER)}"]
        if np.isin(measure(Batch.of_forms(letters), *_LAST_LETTER), seen).mean() < 0.25:
            warn("the model never saw this text's script; `treeshift get` lists other languages")


def _fits(batch: Batch, beam: int) -> bool:
    return int(batch.lengths.max(initial=0)) * beam <= limits.BEAM_WORDS


def _has_untagged_sentence(batch: Batch) -> bool:
    untagged = batch.is_blank(UPOS) & batch.is_blank(XPOS)
    return bool(len(untagged) and np.logical_and.reduceat(untagged, batch.starts[:-1]).any())


def _has_bad_head(batch: Batch) -> bool:
    heads = batch.heads()
    return bool(((heads == BAD_HEAD) | (heads > batch.lengths.repeat(batch.lengths))).any())


def _check(model: Model, options: ParseOptions, sentence: Sentence, beam: int) -> None:
    if len(sentence) > (most := limits.BEAM_WORDS // beam):
        raise sentence.error(f"with a beam of {beam}, the limit on a sentence is {most:,} words")
    if model.tags_needed and not options.until and all(w.tag == BLANK for w in sentence.words):
        raise sentence.error(
            f"this sentence has no tags, but the model needs {' and '.join(model.tags_needed)} "
            "and has no tagger: give it tagged input, or train without --gold-tags",
            0,
        )
    if options.keep_arcs:
        check_given(sentence, model.parser.system)
