"""One sentence's arena, stepped from Python through the same kernels as the decoder."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from treeshift.checks.arguments import as_system, check_system_task
from treeshift.checks.system import validate
from treeshift.errors import UsageError
from treeshift.native.calling import direct
from treeshift.native.methods import within_bounds
from treeshift.tasks import prepare_treebank, task_of
from treeshift.tasks.contract import Steps, TreeTask
from treeshift.tasks.dependencies import Dependencies
from treeshift.transitions import arena
from treeshift.transitions.arena import BUFFER, FREE, HEADER, ROWS_PER_MOVE, STACK
from treeshift.transitions.contract import ANY_LABEL, Apply, Legal, TransitionSystem
from treeshift.transitions.moves import Moves
from treeshift.transitions.oracle import Cost, Oracle, derivation, oracle_for
from treeshift.trees import TOP, Constituent, HeadRules, Sentence

Move = tuple[int, int]
"""The numbers of a kind and of a label."""

_SHOWN_ITEMS = 5


class Walk:
    """States are rows of `arena`, from `start` on. `gold` is the tree as the oracle sees it."""

    def __init__(
        self,
        sentence: Sentence,
        task: TreeTask,
        system: TransitionSystem,
        oracle: Oracle | None = None,
        gold: Sentence | None = None,
        moves: Moves | None = None,
    ) -> None:
        self.sentence, self.task, self.system = sentence, task, system
        self.oracle, self.gold = oracle, gold
        steps = derivation(oracle, gold, system) if oracle and gold else []
        self.moves = moves or Moves.learn(system, steps, two_stage=True)
        self.labels = list(self.moves.labels)
        self.path = [(kind, self.number_of(label)) for kind, label in steps]
        self.arena = np.zeros((8 * len(sentence) + 2 * ROWS_PER_MOVE, arena.WIDTH), np.int32)
        self.start = arena.first_state(self.arena, len(sentence), system.option_row())
        self._before: dict[int, int] = {}
        self._legal, self._apply = direct(system.legal, Legal), direct(system.apply, Apply)

    def is_final(self, state: int) -> bool:
        return bool(arena.is_final(self.arena, state))

    def permits(self, state: int) -> dict[int, int]:
        """Each legal kind, with the one label that it must have, or 0 if it is free."""
        allowed = np.zeros(len(self.system.kinds), np.int32)
        if not self.is_final(state):
            with within_bounds():
                self._legal(self.arena, state, allowed)
        return {kind: each - ANY_LABEL for kind, each in enumerate(allowed.tolist()) if each > 0}

    def legal(self, state: int) -> list[Move]:
        return [
            (kind, label)
            for kind, forced in self.permits(state).items()
            for label in ([forced] if forced else self.moves.label_sets[kind] or [0])
        ]

    def allows(self, state: int, move: Move) -> bool:
        return self.permits(state).get(move[0]) in (0, move[1])

    def apply(self, before: int, move: Move) -> int:
        if not arena.has_room(self.arena, 1):
            self.arena = np.concatenate([self.arena, self.arena])
        state = int(arena.successor(self.arena, before, *move))
        self._before[state] = before
        with within_bounds():
            self._apply(self.arena, state, *move)
        return state

    def steps_to(self, state: int) -> Steps:
        """Each move that led to a state, with what it recorded."""
        states = []
        while state != self.start:
            states.append(state)
            state = self._before[state]
        return self.arena[states[::-1], arena.KIND : arena.FIRST_STATE_FIELD].tolist()

    def costs(self, state: int) -> dict[Move, int]:
        if self.gold is None or self.oracle is None:
            raise UsageError("this needs an oracle, and a sentence with a gold tree")
        if self.oracle.cost is None:
            raise UsageError("this system's oracle is static: it knows only the gold derivation")
        cost, costs = direct(self.oracle.cost, Cost), {}
        gold, free = self.task.gold([self.gold], self.moves), self.arena[HEADER, FREE]
        for move in self.legal(state):
            after = self.apply(state, move)
            with within_bounds():
                costs[move] = int(cost(self.arena, state, after, gold))
            self.arena[HEADER, FREE] = free
        return costs

    def result(self, state: int) -> Sentence:
        parsed = self.sentence.unparsed()
        self.task.build(parsed, self.steps_to(state), self.labels)
        return parsed

    def name(self, move: Move) -> str:
        return self.system.kinds[move[0]].describe(self.labels[move[1]])

    def number_of(self, label: str | None) -> int:
        """Any label can be tried by hand, even one that the moves lack."""
        if label and label not in self.labels:
            self.labels.append(label)
        return self.labels.index(label or "")

    def items(self, state: int, side: int) -> Iterator[str]:
        """The stack from its top, or the buffer from its front."""
        item, words = self.arena[state, side], self.sentence.words
        for _ in range(self.arena[HEADER, FREE]):  # A faulty system's list may be a loop.
            if item == arena.NOTHING:
                return
            row = self.arena[item]
            word = int(row[arena.WORD])
            text = words[word - 1].form if 0 < word <= len(words) else ""
            yield self.system.describe_item(row, text, self.labels)
            item = row[arena.NEXT]

    def sides(self, state: int) -> tuple[str, str]:
        """The ends of the stack and of the buffer that moves work on."""
        stack, buffer = _first_few(self.items(state, STACK)), _first_few(self.items(state, BUFFER))
        return " ".join(reversed(stack)), " ".join(buffer)


def walk_without_model(
    sentence: Sentence, system: Any, oracle: Oracle | None, rules: HeadRules | None
) -> Walk:
    usual = "arc-eager" if task_of(sentence) == Dependencies.name else "shift-reduce"
    system = as_system(system or usual)
    oracle = oracle_for(system, oracle)
    validate(system, oracle)
    if has_gold(sentence, system.task):
        prepared = prepare_treebank([sentence], system, rules)
        validate(prepared.system, oracle)
        return Walk(sentence, prepared.task, prepared.system, oracle, prepared.sentences[0])
    if has_gold(sentence, task_of(sentence)):
        check_system_task(system, task_of(sentence))
    if system.task == Dependencies.name:
        return Walk(sentence, Dependencies(), system)
    leaves = [Constituent(w.tag, (i, i + 1), [], w) for i, w in enumerate(sentence.words)]
    flat = Sentence(sentence.words, tree=Constituent(TOP, (0, len(leaves)), leaves))
    return Walk(sentence, prepare_treebank([flat], system, rules).task, system)


def _first_few(items: Iterator[str]) -> list[str]:
    shown = list(islice(items, _SHOWN_ITEMS))
    return shown if next(items, None) is None else [*shown, "…"]


def has_gold(sentence: Sentence, task: str) -> bool:
    if task == Dependencies.name:
        return any(word.head is not None for word in sentence.words)
    return sentence.tree is not None
