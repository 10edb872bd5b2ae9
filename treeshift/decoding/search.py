"""Beam search over one sentence. With a beam of one it is the papers' deterministic parser.

A hypothesis is a row of the lattice, and a beam is a run of rows, best first. Each round extends
by one decision the hypotheses that have made least progress, while the others wait. So a kind of
move competes before its label is chosen, and derivations of different lengths stay in step. A
move then gets its best label only, since a beam is wasted on one structure labelled two ways.
"""

import math
import sys
from typing import NamedTuple

from treeshift.decoding import machine as core
from treeshift.decoding.machine import (
    END_CHOICE,
    FIRST_CHOICE,
    ILLEGAL,
    Machine,
    Workspace,
    label_of,
)
from treeshift.features.lexicon import IS_SETTLED
from treeshift.native import IntRows, inline_kernel, kernel, signed
from treeshift.transitions import moves
from treeshift.transitions.arena import BUFFER, ROWS_PER_MOVE, WORD, first_state, has_room, is_final
from treeshift.transitions.contract import MOVES_PER_WORD

# The columns of the lattice. The first four describe a candidate; the rest are filled in for
# those that survive. FORK is the last gold hypothesis on the way here, if this one is not gold.
PARENT, CHOICE, TAKEN_LABEL, FORK, STATE, QUESTION, PROGRESS, MOVES, BEAM_START = range(9)

Candidate = tuple[int, int, int, int]

WAITED = -1
GOLD = -1
ANY = -1
FINISHED = 2**31 - 1
"""The progress of a hypothesis that has no moves left to make."""

_LOWEST = -sys.float_info.max
"""An empty place in a beam has a lower total still."""

_NEGLIGIBLE = 16
"""A choice whose log-probability trails by more adds nothing that 32 bits could hold."""

COST_WEIGHT = 1e6
"""Keeping what the input gave outweighs any score."""


class Search(NamedTuple):
    """`margin` favours rivals of the gold derivation. `noise` turns the search into sampling.

    Scores that were not trained to be added up need a `temperature`, to become log-probabilities.
    A hypothesis that trails the best by over `threshold` is dropped, even if the beam has room.
    """

    width: int
    margin: float = 0.0
    noise: float = 0.0
    temperature: float = 0.0
    threshold: float = math.inf
    has_settled: bool = False


class Problem(NamedTuple):
    """One sentence to search. `given`, unless empty, is a partial result to keep.

    `path`, unless empty, is the kind and label of each gold move, for training: the gold
    hypothesis then never leaves the beam.
    """

    words: IntRows
    given: IntRows
    path: IntRows


@inline_kernel
def _write(work: Workspace, row: int, candidate: Candidate, total: float) -> None:
    for column in range(STATE):
        work.lattice[row, column] = candidate[column]
    work.totals[row] = total


@inline_kernel
def _offer(work: Workspace, beam: int, width: int, candidate: Candidate, total: float) -> None:
    """Put a candidate in its place in the beam that begins at row `beam`, if it has one.

    The gold one is also written just after the beam, where it stays if it is pushed out.
    """
    lattice, row = work.lattice, beam + width - 1
    if candidate[FORK] == GOLD:
        _write(work, beam + width, candidate, total)
    if total > work.totals[row]:
        while row > beam and work.totals[row - 1] < total:
            for column in range(STATE):
                lattice[row, column] = lattice[row - 1, column]
            work.totals[row] = work.totals[row - 1]
            row -= 1
        _write(work, row, candidate, total)


@inline_kernel
def _has_one_choice(machine: Machine, work: Workspace) -> bool:
    count = 0
    for choice in range(machine.questions[0, END_CHOICE]):
        count += label_of(machine, work, choice) != ILLEGAL
        if count > 1:
            return False
    return count == 1


@inline_kernel
def _normalise(machine: Machine, work: Workspace, question: int, temperature: float) -> None:
    first, end = machine.questions[question, FIRST_CHOICE], machine.questions[question, END_CHOICE]
    scores, best, mass = work.scores[: end - first], -math.inf, 0.0
    for index in range(len(scores)):
        if scores[index] > best and (question or label_of(machine, work, first + index) != ILLEGAL):
            best = scores[index]
    least = best - _NEGLIGIBLE * temperature
    for index in range(len(scores)):
        if scores[index] > least and (
            question or label_of(machine, work, first + index) != ILLEGAL
        ):
            mass += math.exp((float(scores[index]) - best) / temperature)
    coolness, total = 1 / temperature, math.log(mass)
    for index in range(len(scores)):
        scores[index] = (scores[index] - best) * coolness - total


@inline_kernel
def _score(machine: Machine, work: Workspace, how: Search, problem: Problem, parent: int) -> None:
    state, question = work.lattice[parent, STATE], work.lattice[parent, QUESTION]
    count = machine.questions[question, END_CHOICE] - machine.questions[question, FIRST_CHOICE]
    if question == 0:
        core.find_legal(machine, work, state)
        if how.width == 1 and len(problem.path) == 0 and _has_one_choice(machine, work):
            for index in range(count):
                work.scores[index] = 0
            return
    if how.has_settled and problem.words[work.arena[work.arena[state, BUFFER], WORD], IS_SETTLED]:
        for index in range(count):
            work.scores[index] = -math.inf if index else 0
        return
    core.ask(machine, work, problem.words, state, question)
    if how.temperature:
        _normalise(machine, work, question, how.temperature)
    for index in range(count if how.noise else 0):
        work.scores[index] -= how.noise * math.log(-math.log(core.uniform(work.random)))


@inline_kernel
def _loss(
    machine: Machine, work: Workspace, given: IntRows, parent: int, choice: int, label: int
) -> float:
    """What a choice loses of the given result. A label is not charged for its kind again."""
    if machine.charges_labels_only and label == 0:
        return 0.0
    state = work.lattice[parent, STATE]
    cost = core.cost_of(machine, work.arena, state, choice, label, given)
    if work.lattice[parent, QUESTION] and not machine.charges_labels_only:
        cost -= core.cost_of(machine, work.arena, state, choice, 0, given)
    return COST_WEIGHT * cost


@inline_kernel
def score_of(machine: Machine, work: Workspace, given: IntRows, row: int) -> float:
    """A hypothesis's total, without what it was charged for losing given arcs or tags."""
    total, lattice = work.totals[row], work.lattice
    while row and len(given) and not machine.charges_labels_only:
        parent, choice = signed(lattice[row, PARENT]), signed(lattice[row, CHOICE])
        if choice != WAITED:
            total += _loss(machine, work, given, parent, choice, lattice[row, TAKEN_LABEL])
        row = parent
    return total


@inline_kernel
def _best_label(
    machine: Machine, work: Workspace, given: IntRows, parent: int, gold: int, margin: float
) -> int:
    """Costs are slow to work out, so they count only if the best label by score has one."""
    bounds = machine.questions[work.lattice[parent, QUESTION]]
    first, end = bounds[FIRST_CHOICE], bounds[END_CHOICE]
    best, top = first, -math.inf
    for choice in range(first, end):
        score = float(work.scores[choice - first])
        if gold and machine.choices[choice, moves.CHOICE_LABEL] == gold:
            score -= margin
        best, top = (choice, score) if score > top else (best, top)
    label = machine.choices[best, moves.CHOICE_LABEL]
    if len(given) == 0 or _loss(machine, work, given, parent, best, label) == 0:
        return best
    top = -math.inf
    for choice in range(first, end):
        label = machine.choices[choice, moves.CHOICE_LABEL]
        score = work.scores[choice - first] - _loss(machine, work, given, parent, choice, label)
        best, top = (choice, score) if score > top else (best, top)
    return best


@inline_kernel
def _extend(
    machine: Machine, work: Workspace, how: Search, problem: Problem, parent: int, beam: int
) -> None:
    """Offer the next beam each answer to the question that a hypothesis has reached."""
    _score(machine, work, how, problem, parent)
    question, fork = work.lattice[parent, QUESTION], signed(work.lattice[parent, FORK])
    first, end = machine.questions[question, FIRST_CHOICE], machine.questions[question, END_CHOICE]
    gold_kind, gold_label, best = 0, 0, ANY
    if fork == GOLD:
        gold_kind, gold_label = problem.path[work.lattice[parent, MOVES]]
    if question:
        best = _best_label(machine, work, problem.given, parent, gold_label, how.margin)
    start, stop = (first, end) if best == ANY or fork == GOLD else (best, best + 1)
    so_far, worst = work.totals[parent], work.totals[beam + how.width - 1]
    scores = work.scores[start - first : stop - first]
    for index in range(len(scores)):
        choice, total = start + index, so_far + scores[index]
        if total <= worst and fork != GOLD:
            continue
        own_label = machine.choices[choice, moves.CHOICE_LABEL]
        label = own_label if question else label_of(machine, work, choice)
        if label == ILLEGAL:
            continue
        if len(problem.given):
            total -= _loss(machine, work, problem.given, parent, choice, label)
        is_gold_kind = machine.choices[choice, moves.KIND] == gold_kind
        if fork != GOLD or (is_gold_kind and (label == 0 or label == gold_label)):
            _offer(work, beam, how.width, (parent, choice, signed(label), fork), total)
        elif best == ANY or choice == best:
            rival = parent, choice, signed(label), parent
            _offer(work, beam, how.width, rival, total + how.margin)
        worst = work.totals[beam + how.width - 1]


@inline_kernel
def _realise(machine: Machine, work: Workspace, row: int) -> None:
    """Make the move of a candidate that has survived, unless its label is still open."""
    lattice = work.lattice
    parent, choice = lattice[row, PARENT], lattice[row, CHOICE]
    label = int(lattice[row, TAKEN_LABEL])
    for column in range(STATE, BEAM_START):
        lattice[row, column] = lattice[parent, column]
    if choice != WAITED:
        lattice[row, QUESTION] = core.follow_up(machine, choice, label)
        if lattice[row, QUESTION] == 0:
            state = core.advance(machine, work.arena, int(lattice[parent, STATE]), choice, label)
            lattice[row, STATE] = state
            lattice[row, MOVES] += 1
            lattice[row, PROGRESS] += machine.choices[choice, moves.PROGRESS]
            if is_final(work.arena, state):
                lattice[row, PROGRESS] = FINISHED


@kernel
def search(
    machine: Machine, work: Workspace, how: Search, problem: Problem
) -> tuple[int, int, int]:
    """Return how the search ended, and the first and end rows of its last beam."""
    arena, lattice, width, size = work.arena, work.lattice, how.width, len(problem.words)
    if size + ROWS_PER_MOVE > len(arena):
        return core.FULL, 0, 0
    for column in range(lattice.shape[1]):
        lattice[0, column] = 0
    lattice[0, FORK] = GOLD if len(problem.path) else 0
    lattice[0, STATE] = first_state(arena, size - 1, machine.options)
    work.totals[0] = 0.0
    start, end, least = 0, 1, 0
    while least != FINISHED:
        if end + width >= len(lattice) or not has_room(arena, width + 1):
            return core.FULL, 0, 0
        for row in range(end, end + width + 1):
            work.totals[row] = -math.inf
        for parent in range(start, end):
            if lattice[parent, PROGRESS] == least:
                _extend(machine, work, how, problem, parent, end)
            else:
                waiting = parent, signed(WAITED), signed(0), signed(lattice[parent, FORK])
                _offer(work, end, width, waiting, work.totals[parent])
        start, least, lacks_gold = end, FINISHED, len(problem.path) > 0
        floor = max(work.totals[start] - how.threshold, _LOWEST)
        while end < start + width + lacks_gold and work.totals[end] >= floor:
            _realise(machine, work, end)
            lattice[end, BEAM_START] = start
            lacks_gold &= lattice[end, FORK] != GOLD
            least = min(least, lattice[end, PROGRESS])
            if lattice[end, MOVES] > MOVES_PER_WORD * size:
                return core.ENDLESS, start, end
            end += 1
        if start == end or lacks_gold:
            return core.DEAD_END, start, end
    return core.DONE, start, end
