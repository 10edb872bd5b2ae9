"""One derivation, made in plain Python with every change to the arena watched."""

from collections.abc import Callable
from typing import Any

import numpy as np

from treeshift.checks.rules import require, supervised
from treeshift.native import IntRows
from treeshift.native.methods import interpreted
from treeshift.transitions import arena
from treeshift.transitions.arena import BUFFER, DEPTH, FREE, HEADER, STACK
from treeshift.transitions.contract import ANY_LABEL, MOVES_PER_WORD, TransitionSystem
from treeshift.transitions.moves import Moves
from treeshift.transitions.oracle import Cost

_UNUSED = 2**30
"""Fills the rows that are not yet made, so that reading or writing one shows."""

_OWN_ROWS = "a move changes only its state, and the items that it got from pop, take or copy_row"
_PERMITS = "`legal` allows a kind with True, or with `only` and one of that kind's labels"


class PlainSystem:
    """A system and its oracle's `cost`, as plain Python."""

    def __init__(self, system: TransitionSystem, moves: Moves, cost: Cost | None) -> None:
        self.system, self.moves = system, moves
        self.legal: Callable[..., Any] = interpreted(system.legal)
        self.apply: Callable[..., Any] = interpreted(system.apply)
        self.cost = None if cost is None else interpreted(cost)


class CheckedRun:
    """`made` names the moves so far. `steps` has what they recorded, as a task reads it."""

    def __init__(self, plain: PlainSystem, length: int) -> None:
        self._plain, self._length = plain, length
        self._rows = np.full((length + arena.ROWS_PER_MOVE, arena.WIDTH), _UNUSED, np.int32)
        self._state = arena.first_state(self._rows, length, plain.system.option_row())
        self.made: list[str] = []
        self.steps: list[list[int]] = []

    @property
    def is_final(self) -> bool:
        return arena.is_final(self._rows, self._state)

    def legal(self) -> dict[int, list[int]]:
        """The labels of each legal kind. A kind that takes no label has the label 0."""
        moves, rows = self._plain.moves, self._open_rows()
        allowed, before = np.zeros(len(moves.kinds), np.int32), rows.tobytes()
        with supervised("legal"):
            result = self._plain.legal(rows, self._state, allowed)
        require(result is None, "`legal` returns nothing: it sets `allowed[kind]`")
        require(rows.tobytes() == before, "`legal` leaves the arena as it is")
        legal = {}
        for kind, permit in enumerate(allowed.tolist()):
            if permit == ANY_LABEL:
                legal[kind] = list(moves.label_sets[kind]) or [0]
            elif permit:
                is_own, name = permit - ANY_LABEL in moves.label_sets[kind], moves.kinds[kind].name
                require(is_own, _PERMITS, f"{name} has {permit}")
                legal[kind] = [permit - ANY_LABEL]
        require(legal, "a system never meets a dead end", "items remain, but no move is legal")
        return legal

    def make(self, kind: int, label: int) -> None:
        self.made.append(self._plain.moves.describe(kind, label))
        ends = len(self.made) <= MOVES_PER_WORD * self._length
        require(ends, f"a system ends, within {MOVES_PER_WORD} moves a word")
        self._rows = self._open_rows()
        self._state = self._applied(self._rows, kind, label)
        self._check_lists()
        self.steps.append(self._rows[self._state, arena.KIND : arena.FIRST_STATE_FIELD].tolist())

    def cost(self, kind: int, label: int, gold: IntRows) -> int:
        assert self._plain.cost is not None
        self.made.append(self._plain.moves.describe(kind, label))
        rows = self._open_rows()
        after = self._applied(rows, kind, label)
        before = rows.tobytes(), gold.tobytes()
        with supervised("cost"):
            cost = self._plain.cost(rows, self._state, after, gold)
        require((rows.tobytes(), gold.tobytes()) == before, "`cost` changes nothing")
        is_count = isinstance(cost, int | np.integer | np.bool_) and cost >= 0
        require(is_count, "a cost is a whole number, 0 or more", f"it is {cost}")
        self.made.pop()
        return int(cost)

    def _open_rows(self) -> IntRows:
        """A copy of the rows in use, and as many more as one move may make."""
        spare = np.full((arena.ROWS_PER_MOVE + self._length, arena.WIDTH), _UNUSED, np.int32)
        return np.concatenate([self._rows[: self._rows[HEADER, FREE]], spare])

    def _applied(self, rows: IntRows, kind: int, label: int) -> int:
        shared = rows[: rows[HEADER, FREE]].copy()
        state = int(arena.successor(rows, self._state, kind, label))
        with supervised("apply"):
            result = self._plain.apply(rows, state, kind, label)
        require(result is None, "`apply` returns nothing: it changes `state` in place")
        shared[HEADER, FREE] = free = rows[HEADER, FREE]
        is_intact = rows[: len(shared)].tobytes() == shared.tobytes()
        require(is_intact, _OWN_ROWS, "it changed a row that earlier states share")
        is_tidy = state < free <= len(rows) and (rows[free:] == _UNUSED).all()
        require(is_tidy, _OWN_ROWS, "it wrote to a row that is not yet made")
        return state

    def _check_lists(self) -> None:
        rows, state = self._rows, self._state
        free, seen = rows[HEADER, FREE], set()
        for column in (STACK, BUFFER):
            item = int(rows[state, column])
            while item != arena.NOTHING:
                is_item = HEADER < item < free and 0 <= rows[item, arena.WORD] <= self._length
                require(is_item and item != state, "the stack and the buffer hold only items")
                require(item not in seen, "an item is on the stack or in the buffer only once")
                seen.add(item)
                item = int(rows[item, arena.NEXT])
            if column == STACK:
                rule = "a move pops only what is there, and leaves DEPTH to pop and push"
                evidence = f"the stack holds {len(seen)}, but DEPTH is {rows[state, DEPTH]}"
                require(rows[state, DEPTH] == len(seen), rule, evidence)
