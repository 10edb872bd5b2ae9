"""Stepping a parser by hand, through the same kernels as the decoder."""

from __future__ import annotations

import copy
import itertools
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from treeshift.errors import UsageError, unknown
from treeshift.inspection.feature_values import describe_features
from treeshift.inspection.walk import Walk, has_gold
from treeshift.oracles.contract import Oracle, oracle_for
from treeshift.parsing import stepping
from treeshift.parsing.machine import ILLEGAL
from treeshift.pipeline.analysis import Analysis, Request
from treeshift.pipeline.inputs import as_sentence
from treeshift.pipeline.parser import Parser
from treeshift.pipeline.planning import as_system
from treeshift.transitions import arena, moves
from treeshift.transitions.contract import ANY_LABEL
from treeshift.trees.sentence import Sentence

_SHOWN_ITEMS = 5
_UNSEEN_KEY = -(2**62)


class _Move(NamedTuple):
    """`choices` are the answers that make the move: to the first question, and perhaps a second."""

    kind: int
    label: int
    choices: tuple[int, ...]


class State:
    """A stack and a buffer. `apply` gives the next state, and leaves this one as it is.

    `State(sentence, "arc-eager")` takes a system's name or object, and `State(sentence, parser)`
    a trained parser, which adds scores. Moves are named as in `SHIFT` and `LEFT-ARC-nsubj`.
    """

    def __init__(
        self,
        sentence: Any,
        system: Any = None,
        *,
        oracle: Oracle | None = None,
        features: str | os.PathLike[str] = "basic",
    ) -> None:
        sentence = as_sentence(sentence)
        if isinstance(system, Parser):
            self._begin(walk_with_model(sentence, system, oracle))
        else:
            system = as_system(system or ("shift-reduce" if sentence.tree else "arc-eager"))
            oracle = oracle or oracle_for(system)
            self._begin(Walk.without_model(sentence, system, oracle, os.fspath(features)))

    @classmethod
    def _of(cls, walk: Walk) -> State:
        state = cls.__new__(cls)
        state._begin(walk)
        return state

    def _begin(self, walk: Walk) -> None:
        self._walk, self._row = walk, walk.do(stepping.START)
        self._before: State | None = None
        self._count, self._is_on_path = 0, walk.gold is not None

    @property
    def stack(self) -> list[str]:
        """From the bottom to the top."""
        return list(self._items(arena.STACK))[::-1]

    @property
    def buffer(self) -> list[str]:
        return list(self._items(arena.BUFFER))

    @property
    def is_final(self) -> bool:
        return not self._walk.work.arena[self._row, [arena.STACK, arena.BUFFER]].any()

    def legal(self) -> list[str]:
        """The moves that may come next, with the labels of the model or of the gold tree."""
        return list(self._legal())

    def apply(self, move: str) -> State:
        """Make a legal move. It may have a label that `legal` does not list."""
        made = self._find(move)
        after = copy.copy(self)
        after._row = self._walk.do(stepping.MOVE, self._row, made.choices[0], made.label)
        after._before, after._count = self, self._count + 1
        after._is_on_path = self._is_on_path and move == self._next_on_path()
        return after

    def oracle(self) -> str:
        """The move that leads to the gold tree; after a mistake, a dynamic oracle's cheapest."""
        if move := self._is_on_path and self._next_on_path():
            return move
        if self.is_final:
            raise UsageError("there is no move to make in a final state")
        costs = self.costs()
        return min(costs, key=costs.__getitem__)

    def costs(self) -> dict[str, int]:
        """How many gold arcs each legal move would put out of reach."""
        if self._walk.gold is None:
            raise UsageError("the oracle needs a sentence with a gold tree")
        if not self._walk.is_dynamic:
            raise UsageError("this system's oracle is static: it knows only the gold derivation")
        return {
            name: self._walk.do(stepping.COST, self._row, move.choices[0], move.label)
            for name, move in self._legal().items()
        }

    def features(self) -> dict[str, str]:
        """The value of each template for choosing a move."""
        return describe_features(self._walk, self._row, 0)

    def scores(self) -> dict[str, float]:
        """The model's score for each legal move, best first.

        In two stages, a move scores what its kind does, less its label's gap to the best label.
        """
        legal, scores = self._legal(), self._choice_scores()
        totals = {name: float(scores[list(move.choices)].sum()) for name, move in legal.items()}
        return dict(sorted(totals.items(), key=lambda entry: -entry[1]))

    def evidence(self, move: str, rival: str) -> dict[str, float]:
        """How much each feature favours a move over a rival, most weighty first.

        That is how far the move's lead falls when the feature takes a value never seen.
        """
        ours, theirs = self._find(move).choices, self._find(rival).choices
        differing = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b]
        if not differing:
            return {}
        walk, (choice, other) = self._walk, differing[0]
        question = int(walk.design.moves.choices[choice, moves.QUESTION])
        count, first = self._ask(question), walk.design.moves.bounds[question]
        keys = np.tile(walk.work.keys[:count], (count + 1, 1))
        np.fill_diagonal(keys, _UNSEEN_KEY)
        assert walk.predictor is not None
        scores = walk.predictor.classifiers[question].scores(keys)
        leads = scores[:, choice - first] - scores[:, other - first]
        features = map(" = ".join, describe_features(walk, self._row, question).items())
        weights = dict(zip(features, (leads[-1] - leads[:-1]).tolist(), strict=True))
        return dict(sorted(weights.items(), key=lambda entry: -abs(entry[1])))

    def result(self) -> Sentence:
        """The parsed sentence, once the state is final."""
        if not self.is_final:
            raise UsageError("there is no result until the stack and the buffer are empty")
        steps, state = [], self
        while state._before is not None:
            row = self._walk.work.arena[state._row]
            steps.append(row[arena.KIND : arena.FIRST_STATE_FIELD].tolist())
            state = state._before
        parsed = self._walk.sentence.unparsed()
        self._walk.task.build(parsed, steps[::-1], self._walk.labels)
        return parsed

    def __repr__(self) -> str:
        return "[{}] [{}]".format(*self._sides())

    def _sides(self) -> tuple[str, str]:
        """The ends of the stack and of the buffer that moves work on."""
        shown = []
        for column in (arena.STACK, arena.BUFFER):
            items = list(itertools.islice(self._items(column), _SHOWN_ITEMS + 1))
            shown.append(items[:_SHOWN_ITEMS] + ["…"] * (len(items) > _SHOWN_ITEMS))
        return " ".join(reversed(shown[0])), " ".join(shown[1])

    def _items(self, column: int) -> Iterator[str]:
        walk, rows = self._walk, self._walk.work.arena
        item = rows[self._row, column]
        fields = walk.design.system.item_fields
        for _ in range(rows[arena.HEADER, arena.FREE]):  # A faulty system's list may be a loop.
            if item == arena.NOTHING:
                return
            word = rows[item, arena.WORD]
            text = walk.sentence.words[word - 1].form if 0 < word <= len(walk.sentence) else "?"
            if "unfinished" in fields and (label := rows[item, fields["label"].column]):
                text = (
                    f"{walk.labels[label]}{'*' * rows[item, fields['unfinished'].column]}({text})"
                )
            yield text
            item = rows[item, arena.NEXT]

    def _name(self, kind: int, label: str | None) -> str:
        return self._walk.design.system.kinds[kind].describe(label)

    def _next_on_path(self) -> str | None:
        path = self._walk.path
        return self._name(*path[self._count]) if self._count < len(path) else None

    def _legal(self) -> dict[str, _Move]:
        if self.is_final:
            return {}
        walk, table = self._walk, self._walk.design.moves
        walk.do(stepping.LIST, self._row)
        labels, legal = walk.work.totals[: len(table.choices)].astype(int).tolist(), {}
        for first in range(table.bounds[1]):
            _, kind, _, question, _ = table.choices[first].tolist()
            answers: list[tuple[int, ...]] = [(first,)]
            if question and labels[first] == 0:
                answers = [
                    (first, second) for second in range(*table.bounds[question : question + 2])
                ]
            for choices in answers if labels[first] != ILLEGAL else ():
                label = labels[choices[-1]]
                legal[self._name(kind, walk.labels[label])] = _Move(kind, label, choices)
        return legal

    def _find(self, name: str) -> _Move:
        legal = self._legal()
        if name in legal:
            return legal[name]
        for move in sorted(legal.values(), key=lambda move: -len(self._name(move.kind, None))):
            kind = self._walk.design.system.kinds[move.kind]
            label = name.removeprefix(kind.name + "-").removesuffix(kind.suffix)
            is_open = kind.labelled and self._walk.work.allowed[move.kind] == ANY_LABEL
            if is_open and label and kind.describe(label) == name and not label.endswith("*"):
                return move._replace(label=self._walk.number_of(label), choices=move.choices[:1])
        raise UsageError(unknown("or illegal move", name, legal))

    def _ask(self, question: int) -> int:
        if self._walk.predictor is None:
            raise UsageError("scores need a model: make the state with State(sentence, parser)")
        return self._walk.do(stepping.ASK, self._row, question)

    def _choice_scores(self) -> np.typing.NDArray[np.float32]:
        table, parts = self._walk.design.moves, []
        for question in range(table.questions):
            self._ask(question)
            scores = self._walk.work.scores[: table.choice_count(question)]
            parts.append(scores - (scores.max() if question else 0))
        return np.concatenate(parts)


def walk_with_model(sentence: Sentence, parser: Parser, oracle: Oracle | None = None) -> Walk:
    stage = parser._model.parser
    tagged, seen = Analysis(parser._model, Request(), [sentence]).tagged_sentences()
    gold = stage.task.prepare(sentence, stage.system) if has_gold(sentence, parser.task) else None
    oracle = oracle or oracle_for(stage.system)
    return Walk(tagged[0], stage.task, stage.predictor.design, oracle, gold, seen, stage.predictor)
