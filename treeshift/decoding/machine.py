"""A system, its features and its classifiers as kernels see them, and the steps that they share."""

from typing import NamedTuple

import numpy as np

from treeshift.classifiers.contract import DROPPED, Score
from treeshift.features.program import DROPPED_SLOT, FIRST_SLOT, Program, extract
from treeshift.native import (
    Bytes,
    Doubles,
    Floats,
    IntRows,
    Ints,
    LongRows,
    Longs,
    inline_kernel,
    kernel,
)
from treeshift.transitions.arena import FREE, HEADER, ROWS_PER_MOVE, WIDTH, Arena, successor
from treeshift.transitions.contract import ANY_LABEL, Apply, Legal
from treeshift.transitions.moves import CHOICE_LABEL, FOLLOW_UP, KIND
from treeshift.transitions.oracle import Cost

# The columns of `Machine.questions`.
FIRST_CHOICE, END_CHOICE, TABLE_START, TABLE_END = range(4)

LATTICE_WIDTH = 10
ILLEGAL = -1

# How a kernel's work on a sentence ended.
DONE, FULL, DEAD_END, ENDLESS = range(4)


class Machine(NamedTuple):
    legal: Legal
    apply: Apply
    cost: Cost
    score: Score
    options: Ints
    kinds: int
    choices: IntRows
    questions: LongRows
    program: Program
    table: Bytes
    legal_only: bool = False
    charges_labels_only: bool = False


class Workspace(NamedTuple):
    """All that kernels write to. Each call has its own, so threads can share a machine."""

    arena: Arena
    lattice: IntRows
    totals: Doubles
    allowed: Ints
    slots: Longs
    keys: Longs
    scores: Floats
    random: Longs


class EncodedBatch(NamedTuple):
    """Sentence `s` has the rows `starts[s]:starts[s + 1]` of `words`, and of `gold` if any."""

    words: IntRows
    gold: IntRows
    starts: Ints


def workspace(machine: Machine, rows: int) -> Workspace:
    slots = np.zeros(FIRST_SLOT + len(machine.program.rows), np.int64)
    slots[DROPPED_SLOT] = DROPPED
    return Workspace(
        arena=np.empty((2 * rows + 2 * ROWS_PER_MOVE, WIDTH), np.int32),
        lattice=np.empty((rows, LATTICE_WIDTH), np.int32),
        totals=np.empty(rows, np.float64),
        allowed=np.zeros(machine.kinds, np.int32),
        slots=slots,
        keys=np.zeros(len(machine.program.rows), np.int64),
        scores=np.zeros(len(machine.choices), np.float32),
        random=np.zeros(1, np.int64),
    )


@kernel
def no_cost(arena: Arena, before: int, after: int, gold: IntRows) -> int:
    return 0


@kernel
def no_scores(table: Bytes, keys: Longs, scores: Floats) -> None:
    for choice in range(len(scores)):
        scores[choice] = 0


@inline_kernel
def find_legal(machine: Machine, work: Workspace, state: int) -> None:
    for kind in range(len(work.allowed)):
        work.allowed[kind] = 0
    machine.legal(work.arena, state, work.allowed)


@inline_kernel
def label_of(machine: Machine, work: Workspace, choice: int) -> int:
    """After `find_legal`: the label that a choice would give, 0 if none yet, or `ILLEGAL`."""
    permit = work.allowed[machine.choices[choice, KIND]]
    label = machine.choices[choice, CHOICE_LABEL]
    if permit == ANY_LABEL:
        return label
    forced = permit - ANY_LABEL
    is_open = machine.choices[choice, FOLLOW_UP] != 0
    return forced if forced > 0 and (is_open or label == forced) else ILLEGAL


@inline_kernel
def follow_up(machine: Machine, choice: int, label: int) -> int:
    """The question that must still choose the label, or 0."""
    return machine.choices[choice, FOLLOW_UP] if label == 0 else 0


@inline_kernel
def find_keys(machine: Machine, work: Workspace, words: IntRows, state: int, question: int) -> int:
    return extract(machine.program, question, work.arena, state, words, work.slots, work.keys)


@inline_kernel
def ask(machine: Machine, work: Workspace, words: IntRows, state: int, question: int) -> int:
    """Score the choices of a question, from `work.scores[0]` on. Count the keys that it used."""
    count = find_keys(machine, work, words, state, question)
    bounds = machine.questions[question]
    table = machine.table[bounds[TABLE_START] : bounds[TABLE_END]]
    scores = work.scores[: bounds[END_CHOICE] - bounds[FIRST_CHOICE]]
    if machine.legal_only:
        for choice in range(len(scores)):
            is_legal = question != 0 or label_of(machine, work, choice) != ILLEGAL
            scores[choice] = 0 if is_legal else -np.inf
    machine.score(table, work.keys[:count], scores)
    return count


@inline_kernel
def advance(machine: Machine, arena: Arena, before: int, choice: int, label: int) -> int:
    kind = int(machine.choices[choice, KIND])
    state = successor(arena, before, kind, label)
    machine.apply(arena, state, kind, label)
    return state


@inline_kernel
def cost_of(
    machine: Machine, arena: Arena, before: int, choice: int, label: int, gold: IntRows
) -> int:
    """Try a move, ask what it cost, and take it back."""
    free = arena[HEADER, FREE]
    cost = machine.cost(arena, before, advance(machine, arena, before, choice, label), gold)
    arena[HEADER, FREE] = free
    return cost


@inline_kernel
def reseed(random: Longs, seed: int) -> None:
    random[0] = seed
    random[0] *= 0x2545F4914F6CDD1D  # In the array, so that it wraps round in plain Python too.


@inline_kernel
def uniform(random: Longs) -> float:
    """A number strictly between 0 and 1, from a linear congruential generator."""
    random[0] = random[0] * 6364136223846793005 + 1442695040888963407
    return ((random[0] >> 40 & 0xFFFFFF) + 0.5) / 2**24
