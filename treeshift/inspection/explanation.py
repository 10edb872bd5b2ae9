"""What a trained parser makes of one sentence's states: its scores, and the reasons for them."""

import functools
from typing import NamedTuple, Self

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.checks.system import validate
from treeshift.classifiers.contract import DROPPED
from treeshift.decoding import decoder
from treeshift.errors import UsageError
from treeshift.inspection.feature_values import FeatureReader
from treeshift.inspection.walk import Move, Walk, has_gold
from treeshift.native import Floats
from treeshift.pipeline.arguments import Portion
from treeshift.pipeline.parser import Parser
from treeshift.pipeline.reading import read_document
from treeshift.stages.document import ParseOptions
from treeshift.transitions.oracle import Oracle, default_oracle, oracle_for
from treeshift.trees import Sentence

Answer = tuple[int, int]
"""The numbers of a question and of one of its choices."""


class Precedent(NamedTuple):
    """A stored instance. `decisions` number its occurrences among the oracle's training moves."""

    distance: float
    moves: dict[str, int]
    differs_in: list[str]
    decisions: tuple[int, ...]


class ModelWalk(Walk):
    """A walk whose moves a parser judges. `seen` is the one sentence as the parser reads it."""

    def __init__(
        self,
        parser: Parser,
        tagged: Sentence,
        seen: Batch,
        oracle: Oracle | None = None,
        gold: Sentence | None = None,
    ) -> None:
        stage, architecture = parser._model.parser, parser._model.parser.predictor.architecture
        super().__init__(tagged, stage.task, stage.system, oracle, gold, architecture.moves)
        self._stage, self._seen = stage, seen
        self._classifiers = stage.predictor.classifiers_for(seen)
        self.reader = FeatureReader(architecture.features, self, seen)
        self._ask = functools.lru_cache(self.moves.questions)(self._scores_of)
        self._answers: dict[Move, Answer] = {
            (kind, label): (question, choice - self.moves.bounds[question])
            for choice, (question, kind, label, *_) in enumerate(self.moves.choices.tolist())
        }

    @classmethod
    def of(cls, parser: Parser, sentence: Sentence, oracle: Oracle | None = None) -> Self:
        stage, gold = parser._model.parser, None
        if has_gold(sentence, parser.task):
            oracle = oracle_for(stage.system, oracle) if oracle else default_oracle(stage.system)
            validate(stage.system, oracle)
            gold = stage.task.prepare(sentence, stage.system)
        tagged, seen = parser_input(parser, [sentence])
        return cls(parser, tagged[0], seen, oracle, gold)

    def derivation(self) -> list[Move]:
        """The moves that the decoder finds best."""
        steps = self._stage.decode(self._seen).steps
        return [(kind, label) for kind, label in steps[:, : decoder.FACT].tolist()]

    def scores(self, state: int) -> dict[Move, float]:
        """Score the legal moves, best first: in two stages, as the kind less the label's lag."""
        scores: dict[Move, float] = {}
        first = self._ask(state, 0).tolist()
        for kind, forced in self.permits(state).items():
            labels = [forced] if forced else self.moves.label_sets[kind] or [0]
            moves = [(kind, label) for label in labels]
            answers = self._answers_for(moves[0])
            if len(answers) == 2 and not forced:
                second = self._ask(state, answers[1][0])
                totals = first[answers[0][1]] + second - second.max()
                scores.update(zip(moves, totals.tolist(), strict=True))
            elif answers:
                scores.update({move: first[self._answers_for(move)[0][1]] for move in moves})
        return dict(sorted(scores.items(), key=lambda entry: -entry[1]))

    def evidence(self, state: int, move: Move, rival: Move, most: int | None) -> dict[str, float]:
        """How far a move's lead over a rival falls when each feature takes a value never seen."""
        pairs = zip(self._answers_for(move), self._answers_for(rival), strict=False)
        parting = next(((ours, theirs) for ours, theirs in pairs if ours != theirs), None)
        if parting is None:
            return {}
        (question, answer), (_, other) = parting
        keys = self.reader.keys(state, question)
        variants = np.tile(keys, (len(keys) + 1, 1))
        np.fill_diagonal(variants, DROPPED)
        scores = self._classifiers[question].scores(variants)
        leads = scores[:, answer] - scores[:, other]
        weights = leads[-1] - leads[:-1]
        chosen = np.argsort(-np.abs(weights), kind="stable")[:most]
        features = map(" = ".join, self.reader.describe(state, question, chosen.tolist()))
        return dict(zip(features, weights[chosen].tolist(), strict=True))

    def neighbours(self, state: int) -> list[Precedent]:
        classifier, moves = self._classifiers[0], self.moves
        if not hasattr(classifier, "neighbours"):
            raise UsageError("only the `memory` classifier keeps its training instances")
        keys = self.reader.keys(state, 0).tolist()
        templates = self._stage.predictor.architecture.questions[0].templates
        names = [self.name((kind, label)) for _, kind, label, *_ in moves.choices.tolist()]
        return [
            Precedent(
                near.distance,
                {names[answer]: count for answer, count in near.answers.items()},
                [name for name, a, b in zip(templates, keys, near.keys, strict=True) if a != b],
                near.decisions,
            )
            for near in classifier.neighbours(keys, self._is_legal(state, 0))
        ]

    def _scores_of(self, state: int, question: int) -> Floats:
        keys, is_legal = self.reader.keys(state, question), self._is_legal(state, question)
        return self._classifiers[question].scores_among(keys[None], np.array([is_legal]))[0]

    def _is_legal(self, state: int, question: int) -> list[bool]:
        permits, choices = self.permits(state), self.moves.choices.tolist()
        return [kind in permits or question > 0 for q, kind, *_ in choices if q == question]

    def _answers_for(self, move: Move) -> list[Answer]:
        """The answers that lead to a move, or only to its kind if the model lacks its label."""
        stages = [(move[0], 0), move] if move[1] else [move]
        return [self._answers[each] for each in stages if each in self._answers]


def parser_input(parser: Parser, portion: Portion) -> tuple[list[Sentence], Batch]:
    """The sentences as the stages before the parser leave them, and as the parser reads them."""
    model = parser._model
    stages = [stage for stage in model.stages_for([]) if "words" not in stage.provides]
    document = read_document(model, stages, ParseOptions(), portion, None)
    for stage in stages:
        stage.annotate(document)
    return document.sentences(), model.parser.input_of(document)
