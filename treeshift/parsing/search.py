"""Beam search over one sentence. With a beam of one it is the papers' deterministic parser.

A hypothesis is a row of the lattice, and a beam is a run of rows, best first. Each round extends
by one decision the hypotheses that have made least progress, while the others wait. So a kind of
move competes before its label is chosen, and derivations of different lengths stay in step. A
move then gets its best label only, since a beam is wasted on one structure labelled two ways.
"""

import math
from typing import NamedTuple

from treeshift.native import inline_kernel, kernel
from treeshift.native.types import IntRows
from treeshift.parsing.machine import (
    DEAD_END,
    DONE,
    END_CHOICE,
    ENDLESS,
    FIRST_CHOICE,
    FULL,
    ILLEGAL,
    Machine,
    Workspace,
    advance,
    ask,
    cost_of,
    find_legal,
    follow_up,
    label_of,
    uniform,
)
from treeshift.transitions import moves
from treeshift.transitions.arena import FREE, HEADER, ROWS_PER_MOVE, first_state, is_final
from treeshift.transitions.contract import MOVES_PER_WORD

# The columns of the lattice. The first four describe a candidate; the rest are filled in for
# those that survive. FORK is the last gold hypothesis on the way here, if this one is not gold.
PARENT, CHOICE, LABEL, FORK, STATE, QUESTION, PROGRESS, MOVES, BEAM_START = range(9)

WAITED = -1
GOLD = -1
FINISHED = 2**31 - 1
"""The progress of a hypothesis that has no moves left to make."""

COST_WEIGHT = 1e6
"""Keeping what the input gave outweighs any score."""


class Search(NamedTuple):
    """`margin` favours rivals of the gold derivation. `noise` turns the search into sampling.
    Scores that were not trained to be added up need a `temperature`, to become log-probabilities.
    """

    width: int
    margin: float = 0.0
    noise: float = 0.0
    temperature: float = 0.0


@inline_kernel
def _place(work: Workspace, row: int, parent: int, choice: int, label: int, fork: int) -> None:
    work.lattice[row, PARENT], work.lattice[row, CHOICE] = parent, choice
    work.lattice[row, LABEL], work.lattice[row, FORK] = label, fork


@inline_kernel
def _make_room(work: Workspace, start: int, count: int, width: int, total: float) -> int:
    """The row for a candidate in a beam of `count` rows, pushing the worse ones down."""
    lattice, row = work.lattice, start + min(count, width - 1)
    while row > start and work.totals[row - 1] < total:
        for column in range(STATE):
            lattice[row, column] = lattice[row - 1, column]
        work.totals[row] = work.totals[row - 1]
        row -= 1
    work.totals[row] = total
    return row


@inline_kernel
def _has_one_choice(machine: Machine, work: Workspace) -> bool:
    count = 0
    for choice in range(machine.questions[0, END_CHOICE]):
        count += label_of(machine, work, choice) != ILLEGAL
    return count == 1


@inline_kernel
def _normalise(machine: Machine, work: Workspace, question: int, temperature: float) -> None:
    first, end = machine.questions[question, FIRST_CHOICE], machine.questions[question, END_CHOICE]
    best, mass = -math.inf, 0.0
    for choice in range(first, end):
        if question or label_of(machine, work, choice) != ILLEGAL:
            score = work.scores[choice - first] / temperature
            top = max(best, score)
            best, mass = top, mass * math.exp(best - top) + math.exp(score - top)
    for index in range(end - first):
        work.scores[index] = work.scores[index] / temperature - best - math.log(mass)


@inline_kernel
def _best_label(
    machine: Machine, work: Workspace, first: int, end: int, gold_label: int, margin: float
) -> int:
    best, top = first, -math.inf
    for choice in range(first, end):
        score = work.scores[choice - first] - margin * (
            machine.choices[choice, moves.LABEL] == gold_label if gold_label else 0
        )
        best, top = (choice, score) if score > top else (best, top)
    return best


@inline_kernel
def _realise(machine: Machine, work: Workspace, row: int) -> None:
    """Make the move of a candidate that has survived, unless its label is still open."""
    lattice = work.lattice
    parent, choice, label = lattice[row, PARENT], lattice[row, CHOICE], int(lattice[row, LABEL])
    for column in range(STATE, BEAM_START):
        lattice[row, column] = lattice[parent, column]
    if choice != WAITED:
        lattice[row, QUESTION] = follow_up(machine, choice, label)
        if lattice[row, QUESTION] == 0:
            state = advance(machine, work.arena, int(lattice[parent, STATE]), choice, label)
            lattice[row, STATE] = state
            lattice[row, MOVES] += 1
            lattice[row, PROGRESS] += machine.choices[choice, moves.PROGRESS]
            if is_final(work.arena, state):
                lattice[row, PROGRESS] = FINISHED


@kernel
def search(
    machine: Machine, work: Workspace, how: Search, words: IntRows, given: IntRows, path: IntRows
) -> tuple[int, int, int]:
    """Return how the search ended, and the first and end rows of its last beam.

    `given`, unless empty, is a partial result to keep. `path`, unless empty, is the kind and
    label of each gold move, for training: the gold hypothesis then never leaves the beam.
    """
    arena, lattice, totals, width = work.arena, work.lattice, work.totals, how.width
    if len(words) + ROWS_PER_MOVE > len(arena):
        return FULL, 0, 0
    for column in range(lattice.shape[1]):
        lattice[0, column] = 0
    lattice[0, FORK] = GOLD if len(path) else 0
    lattice[0, STATE] = first_state(arena, len(words) - 1, machine.options)
    totals[0] = 0.0
    is_greedy = width == 1 and len(path) == 0
    start, end, least = 0, 1, 0
    while least != FINISHED:
        spare = end + width
        if spare >= len(lattice) or arena[HEADER, FREE] + (width + 1) * ROWS_PER_MOVE > len(arena):
            return FULL, 0, 0
        count, worst = 0, -math.inf
        for parent in range(start, end):
            state, question = int(lattice[parent, STATE]), int(lattice[parent, QUESTION])
            is_gold = lattice[parent, FORK] == GOLD
            first, last, is_scored = WAITED, WAITED + 1, False
            if lattice[parent, PROGRESS] == least:
                first = machine.questions[question, FIRST_CHOICE]
                last = machine.questions[question, END_CHOICE]
                is_scored = True
                if question == 0:
                    find_legal(machine, work, state)
                    is_scored = not (is_greedy and _has_one_choice(machine, work))
                if is_scored:
                    ask(machine, work, words, state, question)
                    if how.temperature:
                        _normalise(machine, work, question, how.temperature)
                    for index in range(last - first if how.noise else 0):
                        work.scores[index] -= how.noise * math.log(-math.log(uniform(work.random)))
            gold_kind, gold_label, only, zero = 0, 0, WAITED, first
            if is_gold and first != WAITED:
                gold_kind, gold_label = path[lattice[parent, MOVES]]
            if is_scored and question and not len(given):
                only = _best_label(machine, work, first, last, gold_label, how.margin)
                first, last = (first, last) if is_gold else (only, only + 1)
            for choice in range(first, last):
                total, label, fork = totals[parent], 0, int(lattice[parent, FORK])
                if is_scored:
                    total += work.scores[choice - zero]
                if total <= worst and not is_gold:
                    continue
                if choice != WAITED:
                    label = machine.choices[choice, moves.LABEL]
                    if question == 0:
                        label = label_of(machine, work, choice)
                    if label == ILLEGAL:
                        continue
                    if len(given):
                        cost = cost_of(machine, arena, state, choice, label, given)
                        if question:  # The kind has been charged for already.
                            cost -= cost_of(machine, arena, state, choice, 0, given)
                        total -= COST_WEIGHT * cost
                    is_right_kind = machine.choices[choice, moves.KIND] == gold_kind
                    if is_gold and not (is_right_kind and (label == 0 or label == gold_label)):
                        if only != WAITED and choice != only:
                            continue
                        total, fork = total + how.margin, parent
                if fork == GOLD:
                    _place(work, spare, parent, choice, label, fork)
                    totals[spare] = total
                if total > worst:
                    row = _make_room(work, end, count, width, total)
                    _place(work, row, parent, choice, label, fork)
                    count = min(count + 1, width)
                    worst = totals[spare - 1] if count == width else worst
        if count == 0:
            return DEAD_END, start, end
        has_gold = len(path) == 0
        for row in range(end, end + count):
            has_gold |= lattice[row, FORK] == GOLD
        start, end, least = end, end + count + (not has_gold), FINISHED
        for row in range(start, end):
            _realise(machine, work, row)
            lattice[row, BEAM_START] = start
            least = min(least, lattice[row, PROGRESS])
            if lattice[row, MOVES] > MOVES_PER_WORD * len(words):
                return ENDLESS, start, end
    return DONE, start, end
