"""Running a model over one piece of input."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable

from treeshift import formats, limits
from treeshift.batches.batch import Batch
from treeshift.errors import InputError
from treeshift.formats.faults import OnError, report
from treeshift.oracles.contract import default_oracle
from treeshift.oracles.gold_arcs import evident_cost
from treeshift.parsing.predictor import Given
from treeshift.pipeline.inputs import Piece
from treeshift.pipeline.intake import Intake
from treeshift.pipeline.model import Model
from treeshift.pipeline.request import Request, Tally
from treeshift.pipeline.tagging import copy_tags, fill_in, for_parser, untagged
from treeshift.tasks import given_arcs
from treeshift.transitions.dependency import DependencySystem
from treeshift.trees.sentence import Sentence

_SAMPLES = 24
_BEAM_FOR_GIVEN_ARCS = 4
_RANKING = re.compile(r"# rank = \d+|# score = -?\d+\.\d{4}")
"""The comments that `best` adds. Those of an earlier run give way to the new ones."""


class Analysis:
    """One piece of input on its way through a model. Ask it for `trees` or `text`, once."""

    def __init__(self, model: Model, request: Request, piece: Piece) -> None:
        self._model, self._request = model, request
        self._task, self._predictor = model.parser.task, model.parser.predictor
        self.tally = Tally()
        self._on_error: OnError = self.tally.skipped.append if request.skip_bad else None
        self._intake = Intake(model, request, piece, self._on_error)

    def _tagged(self) -> tuple[Batch, Batch]:
        """The batch with its tags filled in: as it is written, and as the parser reads it."""
        model, batch = self._model, self._task.as_seen(self._intake.batch)
        if self._request.retag:
            batch = untagged(batch, model.tagger, model.lemmatiser)
        batch = fill_in(batch, model.tagger, model.lemmatiser)
        self.tally.sentences = len(batch.lengths)
        return batch, for_parser(model, batch, self._intake.source)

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
        if not self._request.best:
            return formats.render(sentence, format)
        comments = [f"# rank = {rank}", f"# score = {sentence.score:.4f}"]
        if format == "brackets":
            return "\n".join([*comments, formats.render(sentence, format)])
        kept = [(at, line) for at, line in sentence.other_lines if not _RANKING.fullmatch(line)]
        place = sum(not at and line.startswith("#") for at, line in kept)
        sentence.other_lines = kept[:place] + [(0, comment) for comment in comments] + kept[place:]
        return formats.render(sentence, format)

    def tagged_sentences(self) -> tuple[list[Sentence], Batch]:
        """Copies of the sentences with their tags but no trees, and the batch for the parser."""
        tagged, seen = self._tagged()
        sentences = [sentence.unparsed() for sentence in self._intake.sentences()]
        copy_tags(self._model, tagged, sentences)
        return sentences, seen

    def trees(self) -> list[list[Sentence]]:
        """For each sentence, its best distinct trees."""
        request, (blanks, seen) = self._request, self.tagged_sentences()
        given = self._given_arcs() if request.keep_arcs and blanks else None
        best = request.best or 1
        # Several derivations may give one tree, so more are kept than trees are wanted.
        least = _BEAM_FOR_GIVEN_ARCS if given else 1 if best == 1 else 4 * best
        beam = min(max(request.beam or max(self._predictor.beam, least), best), limits.BEAM)
        ranks = 1 if best == 1 else beam
        found = self._predictor.decode(seen, given, beam, ranks)
        winners = found._replace(steps=found.steps[found.owners % ranks == 0])
        self.tally.failed = self._task.count_failures(winners)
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
            given_arcs.restore_given(
                sentence, self._intake.sentences()[index], system.several_roots
            )
        return sentence

    def _given_arcs(self) -> Given:
        system = self._model.parser.system
        gold = self._task.gold(self._intake.sentences(), self._predictor.design.moves)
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
