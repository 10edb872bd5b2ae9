"""Learning from the parser's own mistakes, a sentence at a time.

With a beam, a sentence's update is made where a rival led the gold derivation by most (Huang,
Fayong and Guo 2012). With a dynamic oracle, a greedy parser learns at every step and may follow
its wrong choices (Goldberg and Nivre 2012).
"""

import math
from typing import NamedTuple

from treeshift.classifiers.contract import Update
from treeshift.decoding import machine as core
from treeshift.decoding import search
from treeshift.decoding.machine import END_CHOICE, FIRST_CHOICE, Machine, Workspace, label_of
from treeshift.features.program import DROPPED_SLOT, END, TEMPLATES, ZERO_SLOT
from treeshift.learning.examples import Examples
from treeshift.native import IndexRows, IntRows, Longs, entry, inline_kernel
from treeshift.transitions.arena import ROWS_PER_MOVE, first_state, has_room, is_final
from treeshift.transitions.contract import MOVES_PER_WORD
from treeshift.transitions.moves import QUESTION


class Epoch(NamedTuple):
    """One pass, through the sentences in `order`. `time` counts those of earlier passes.

    For each sentence, `dropout` is the chance that a template is left out; `all_rows` is the
    program with none left out. `exploration` is the chance of following a wrong choice.
    """

    update: Update
    how: search.Search
    order: Longs
    time: int
    seed: int
    dropout: float
    exploration: float
    all_rows: IndexRows


@inline_kernel
def _begin(machine: Machine, work: Workspace, epoch: Epoch, time: int) -> None:
    core.reseed(work.random, epoch.seed + time)
    rows, runs = machine.program
    for question in range(min(len(runs), 2)):  # Later questions share the second's rows.
        for row in range(runs[question, TEMPLATES], runs[question, END]):
            is_dropped = core.uniform(work.random) < epoch.dropout
            for column in range(rows.shape[1]):
                rows[row, column] = ZERO_SLOT if is_dropped else epoch.all_rows[row, column]
            if is_dropped:
                rows[row, 0] = DROPPED_SLOT


@inline_kernel
def _update(
    machine: Machine, epoch: Epoch, keys: Longs, choice: int, amount: int, time: int
) -> None:
    bounds = machine.questions[machine.choices[choice, QUESTION]]
    table = machine.table[bounds[core.TABLE_START] : bounds[core.TABLE_END]]
    epoch.update(table, keys, choice - bounds[FIRST_CHOICE], amount, time)


@inline_kernel
def _update_path(
    machine: Machine, work: Workspace, epoch: Epoch, words: IntRows, gold: int, rival: int, now: int
) -> None:
    """Reward the decisions that led to one hypothesis, and punish those of its rival."""
    lattice = work.lattice
    for side in range(2):
        row, amount = (rival, -1) if side else (gold, 1)
        while row != lattice[rival, search.FORK]:
            choice, row = int(lattice[row, search.CHOICE]), int(lattice[row, search.PARENT])
            if choice != search.WAITED:
                state = int(lattice[row, search.STATE])
                question = int(machine.choices[choice, QUESTION])
                count = core.find_keys(machine, work, words, state, question)
                _update(machine, epoch, work.keys[:count], choice, amount, now)


@entry
def learn_derivations(
    examples: Examples, epoch: Epoch, work: Workspace, first: int, end: int
) -> tuple[int, int]:
    machine, sentences, paths = examples
    lattice = work.lattice
    for index in range(first, end):
        sentence, time = epoch.order[index], epoch.time + index + 1
        words = sentences.words[sentences.starts[sentence] : sentences.starts[sentence + 1]]
        path = paths.steps[paths.starts[sentence] : paths.starts[sentence + 1]]
        _begin(machine, work, epoch, time)
        problem = search.Problem(words, path[:0], path)
        status, gold, _ = search.search(machine, work, epoch.how, problem)
        if status != core.DONE:
            return status, index
        while lattice[gold, search.FORK] != search.GOLD:
            gold += 1
        # Gold stays in the beam, so rivals leave it at several places. Each such stretch of
        # the sentence gets an update of its own.
        lead, worst_gold, worst_rival = 0.0, 0, 0
        while True:
            rival = int(lattice[gold, search.BEAM_START])
            if worst_rival and gold <= lattice[worst_rival, search.FORK]:
                _update_path(machine, work, epoch, words, worst_gold, worst_rival, time)
                lead, worst_rival = 0.0, 0
            if gold == 0:
                break
            if rival != gold and work.totals[rival] - work.totals[gold] >= lead:
                lead = work.totals[rival] - work.totals[gold]
                worst_gold, worst_rival = gold, rival
            gold = int(lattice[gold, search.PARENT])
    return core.DONE, end


@inline_kernel
def _take_best(machine: Machine, work: Workspace, question: int) -> tuple[int, float]:
    """The best legal choice not yet taken, or -1, and its score."""
    first, best, top = machine.questions[question, FIRST_CHOICE], -1, -math.inf
    for choice in range(first, machine.questions[question, END_CHOICE]):
        if work.scores[choice - first] > top and label_of(machine, work, choice) != core.ILLEGAL:
            best, top = choice, work.scores[choice - first]
    if best >= 0:
        work.scores[best - first] = -math.inf
    return best, top


@entry
def learn_by_exploring(
    examples: Examples, epoch: Epoch, work: Workspace, first: int, end: int
) -> tuple[int, int]:
    machine, sentences, arena = examples.machine, examples.sentences, work.arena
    for index in range(first, end):
        sentence, time = epoch.order[index], epoch.time + index + 1
        top, bottom = sentences.starts[sentence], sentences.starts[sentence + 1]
        words, gold = sentences.words[top:bottom], sentences.gold[top:bottom]
        if len(words) + ROWS_PER_MOVE > len(arena):
            return core.FULL, index
        _begin(machine, work, epoch, time)
        state = first_state(arena, len(words) - 1, machine.options)
        question = spent = decisions = 0
        while not is_final(arena, state):
            decisions += 1
            if decisions > 2 * MOVES_PER_WORD * len(words):
                return core.ENDLESS, index
            if not has_room(arena, 1):
                return core.FULL, index
            core.find_legal(machine, work, state)
            count = core.ask(machine, work, words, state, question)
            # Costs are dear, so choices are tried best first, until the update is known.
            right, wrong, wrong_cost, floor, is_mistake = -1, -1, 0, -math.inf, False
            while right < 0 or wrong < 0:
                choice, score = _take_best(machine, work, question)
                if choice < 0 or score < floor:
                    break
                label = int(label_of(machine, work, choice))
                cost = core.cost_of(machine, arena, state, choice, label, gold)
                if cost <= spent and right < 0:
                    right, floor = choice, score - epoch.how.margin
                elif cost > spent and wrong < 0:
                    wrong, wrong_cost, is_mistake = choice, cost, right < 0
            if right < 0:  # The gold arcs are at odds, as partial ones that cross may be.
                break
            if wrong >= 0:
                _update(machine, epoch, work.keys[:count], right, 1, time)
                _update(machine, epoch, work.keys[:count], wrong, -1, time)
            strays = is_mistake and core.uniform(work.random) < epoch.exploration
            choice, spent = (wrong, wrong_cost) if strays else (right, 0)
            label = int(label_of(machine, work, choice))
            question = int(core.follow_up(machine, choice, label))
            if question == 0:
                state, spent = core.advance(machine, arena, state, choice, label), 0
    return core.DONE, end
