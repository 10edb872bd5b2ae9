"""Running a model over one piece of input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from treeshift import formats, limits
from treeshift.batches.batch import Batch
from treeshift.errors import InputError, UsageError
from treeshift.formats import conll
from treeshift.formats.blocks import Block, read_block
from treeshift.formats.faults import OnError, report
from treeshift.oracles.contract import default_oracle
from treeshift.oracles.gold_arcs import evident_cost
from treeshift.parsing.predictor import Given
from treeshift.pipeline.inputs import Piece
from treeshift.pipeline.model import Model
from treeshift.pipeline.tagging import (
    check_tags,
    copy_tags,
    fill_in,
    for_parser,
    has_untagged,
    untagged,
)
from treeshift.tasks import given_arcs
from treeshift.tasks.splitting.layout import Split, lay_out
from treeshift.transitions.dependency import DependencySystem
from treeshift.trees.conversion import with_dependencies
from treeshift.trees.sentence import Sentence

_SAMPLES = 24
_BEAM_FOR_GIVEN_ARCS = 4


@dataclass(frozen=True)
class Request:
    """What to do with the input. `Parser.parse` explains each."""

    retag: bool = False
    beam: int | None = None
    best: int | None = None
    confidence: bool = False
    keep_arcs: bool = False
    skip_bad: bool = False

    def check(self, model: Model) -> None:
        for name, value in (("beam", self.beam), ("best", self.best)):
            if value is not None and not (isinstance(value, int) and 1 <= value <= limits.BEAM):
                raise UsageError(
                    f"{name} must be from 1 to the limit of {limits.BEAM}, not {value}"
                )
        if self.retag and model.tagger is None:
            raise UsageError("this model cannot retag: it has no tagger")
        if self.keep_arcs and not isinstance(model.parser.system, DependencySystem):
            raise UsageError("only a dependency model can keep arcs")


@dataclass
class Tally:
    """What became of a piece's sentences."""

    sentences: int = 0
    failed: int = 0
    skipped: list[InputError] = field(default_factory=list)


class Analysis:
    """One piece of input on its way through a model. Ask it for `trees` or `text`, once."""

    def __init__(self, model: Model, request: Request, piece: Piece) -> None:
        self._model, self._request, self._piece = model, request, piece
        self._task, self._predictor = model.parser.task, model.parser.predictor
        self.tally = Tally()
        self._on_error: OnError = self.tally.skipped.append if request.skip_bad else None
        self._split: Split | None = None
        self._sentences: list[Sentence] | None = None
        self._batch = self._read()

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
            return Batch.of(self._given())
        return batch

    def _given(self) -> list[Sentence]:
        """The input as sentences. These are slow to make, so they are made only if needed."""
        piece, request = self._piece, self._request
        if self._sentences is None:
            if not isinstance(piece, Block):
                self._sentences = list(filter(self._is_usable, piece))
            elif self._split is None:
                sentences = read_block(piece, arcs=request.keep_arcs, on_error=self._on_error)
                self._sentences = list(filter(self._is_usable, sentences))
            else:
                self._sentences = _from_text(piece, self._split, self._batch)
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

    def _tagged(self) -> tuple[Batch, Batch]:
        """The batch with its tags filled in: as it is written, and as the parser reads it."""
        model, batch = self._model, self._task.as_seen(self._batch)
        if self._request.retag:
            batch = untagged(batch, model.tagger, model.lemmatiser)
        batch = fill_in(batch, model.tagger, model.lemmatiser)
        source = self._piece.source if isinstance(self._piece, Block) else None
        self.tally.sentences = len(batch.lengths)
        return batch, for_parser(model, batch, source)

    def text(self, format: str) -> bytes:
        request = self._request
        if format != self._task.format or request.best or request.confidence or request.keep_arcs:
            return "".join(self._written(trees, format) for trees in self.trees()).encode()
        tagged, seen = self._tagged()
        found = self._predictor.decode(seen, beam=request.beam)
        self.tally.failed = self._task.count_failures(found)
        return self._task.render(tagged, found, self._model.parser.labels)

    def _written(self, trees: list[Sentence], format: str) -> str:
        try:
            return "".join(self._rendered(tree, rank, format) for rank, tree in enumerate(trees, 1))
        except InputError as error:
            report(error, self._on_error)
            self.tally.sentences -= 1
            return ""

    def _rendered(self, sentence: Sentence, rank: int, format: str) -> str:
        if sentence.tree is not None and format in ("conllu", "conllx"):
            sentence = with_dependencies(sentence, None)
        if not self._request.best:
            return formats.render(sentence, format)
        comments = [f"# rank = {rank}", f"# score = {sentence.score:.4f}"]
        if format == "brackets":
            return "\n".join([*comments, formats.render(sentence, format)])
        place = sum(not at and line.startswith("#") for at, line in sentence.other_lines)
        sentence.other_lines[place:place] = [(0, comment) for comment in comments]
        return formats.render(sentence, format)

    def tagged_sentences(self) -> tuple[list[Sentence], Batch]:
        """Copies of the sentences with their tags but no trees, and the batch for the parser."""
        tagged, seen = self._tagged()
        sentences = [sentence.unparsed() for sentence in self._given()]
        copy_tags(self._model, tagged, sentences)
        return sentences, seen

    def trees(self) -> list[list[Sentence]]:
        """For each sentence, its best distinct trees."""
        request, (blanks, seen) = self._request, self.tagged_sentences()
        given = self._given_arcs() if request.keep_arcs and blanks else None
        best = request.best or 1
        # Several derivations may give one tree, so more are kept than trees are wanted.
        least = _BEAM_FOR_GIVEN_ARCS if given else 1 if best == 1 else 4 * best
        beam = max(request.beam or max(self._predictor.beam, least), best)
        ranks = 1 if best == 1 else min(beam, limits.BEAM)
        found = self._predictor.decode(seen, given, min(beam, limits.BEAM), ranks)
        self.tally.failed = self._task.count_failures(found)
        derivations = list(zip(found.split(), found.scores.tolist(), strict=True))
        results = []
        for index, blank in enumerate(blanks):
            trees: dict[Hashable, Sentence] = {}
            for steps, score in derivations[index * ranks : (index + 1) * ranks]:
                if steps and len(trees) < best:
                    tree = self._built(blank if ranks == 1 else blank.copy(), steps, index)
                    tree.score = score
                    trees.setdefault(ranks == 1 or tuple(self._task.parts(tree)), tree)
            results.append(list(trees.values()))
        if request.confidence:
            self._add_confidence(results, seen, given)
        return results

    def _built(self, sentence: Sentence, steps: list[list[int]], index: int) -> Sentence:
        self._task.build(sentence, steps, self._model.parser.labels)
        system = self._model.parser.system
        if self._request.keep_arcs and isinstance(system, DependencySystem):
            given_arcs.restore_given(sentence, self._given()[index], system.several_roots)
        return sentence

    def _given_arcs(self) -> Given:
        system = self._model.parser.system
        gold = self._task.gold(self._given(), self._predictor.design.moves)
        return getattr(default_oracle(system), "cost", None) or evident_cost, gold

    def _add_confidence(
        self, results: list[list[Sentence]], seen: Batch, given: Given | None
    ) -> None:
        """A part's probability is its share of the noisy parses (Mejer and Crammer 2012)."""
        votes: list[Counter[Hashable]] = [Counter() for _ in results]
        scratch = [trees[0].unparsed() for trees in results]
        for found in self._predictor.sample(seen, _SAMPLES, given):
            for index, steps in enumerate(found.split()):
                votes[index].update(
                    set(self._task.parts(self._built(scratch[index], steps, index)))
                )
        for trees, counts in zip(results, votes, strict=True):
            for tree in trees:
                shares = [(counts[part] + 0.5) / (_SAMPLES + 1) for part in self._task.parts(tree)]
                self._task.note_confidence(tree, shares)


def _from_text(block: Block, split: Split, batch: Batch) -> list[Sentence]:
    sentences = list(conll.read(batch.render().decode(), block.source, 1, False, None))
    words = (word for sentence in sentences for word in sentence.words)
    for word, (start, end) in zip(words, (split.offsets() + block.offset).tolist(), strict=True):
        word.offsets = start, end
    for sentence in sentences:
        sentence.line = None
    return sentences
