"""One piece of input as a batch, by the quickest way that its format allows."""

from __future__ import annotations

from treeshift.batches.batch import Batch
from treeshift.errors import InputError
from treeshift.formats import conll
from treeshift.formats.blocks import Block, read_block
from treeshift.formats.faults import OnError, report
from treeshift.pipeline.inputs import Piece
from treeshift.pipeline.model import Model
from treeshift.pipeline.request import Request
from treeshift.pipeline.tagging import check_tags, has_untagged
from treeshift.tasks import given_arcs
from treeshift.tasks.splitting.layout import Split, lay_out
from treeshift.transitions.dependency import DependencySystem
from treeshift.trees.sentence import Sentence


class Intake:
    """Sentences that the model cannot take are an error, or go to `on_error` and are left out."""

    def __init__(self, model: Model, request: Request, piece: Piece, on_error: OnError) -> None:
        self._model, self._request, self._piece, self._on_error = model, request, piece, on_error
        self.source = piece.source if isinstance(piece, Block) else None
        self._split: Split | None = None
        self._sentences: list[Sentence] | None = None
        self.batch = self._read()

    def _read(self) -> Batch:
        piece, batch = self._piece, None
        if isinstance(piece, Block) and piece.format == "text":
            if self._model.splitter is not None:
                self._split = self._model.splitter.split(piece.data, piece.begins_paragraph)
                return lay_out(self._split)
            if piece.data.decode().strip():
                raise InputError(
                    "this looks like running text, but a model trained with --gold-tags cannot "
                    "split or tag it; for word/TAG input, say --from tagged",
                    piece.source,
                    piece.line,
                )
        if isinstance(piece, Block) and piece.format in ("conllu", "conllx"):
            batch = None if self._request.keep_arcs or piece.fault else Batch.scan(piece.data)
        if batch is None or has_untagged(self._model, batch):
            return Batch.of(self.sentences())
        return batch

    def sentences(self) -> list[Sentence]:
        """The input as sentences. These are slow to make, so they are made only if needed."""
        piece, request = self._piece, self._request
        if self._sentences is None:
            if not isinstance(piece, Block):
                self._sentences = list(filter(self._is_usable, piece))
            elif self._split is None:
                sentences = read_block(piece, arcs=request.keep_arcs, on_error=self._on_error)
                self._sentences = list(filter(self._is_usable, sentences))
            else:
                self._sentences = _from_text(piece, self._split, self.batch)
        return self._sentences

    def _is_usable(self, sentence: Sentence) -> bool:
        system = self._model.parser.system
        try:
            check_tags(self._model, sentence)
            if self._request.keep_arcs and isinstance(system, DependencySystem):
                given_arcs.check_given(
                    sentence, system.name, system.projective, system.several_roots
                )
        except InputError as error:
            report(error, self._on_error)
            return False
        return True


def _from_text(block: Block, split: Split, batch: Batch) -> list[Sentence]:
    sentences = list(conll.read(batch.render().decode(), block.source, 1, False, None))
    words = (word for sentence in sentences for word in sentence.words)
    for word, (start, end) in zip(words, (split.offsets() + block.offset).tolist(), strict=True):
        word.offsets = start, end
    for sentence in sentences:
        sentence.line = None
    return sentences
