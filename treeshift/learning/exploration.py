"""Decisions with a verdict on every choice, for a classifier that learns in batches.

With a dynamic oracle, any choice that costs nothing is right. The walk takes one of those, or now
and then a random legal one, so that the classifier also meets the states after a mistake.
"""

from typing import NamedTuple

import numpy as np

from treeshift.decoding import machine as core
from treeshift.decoding.machine import END_CHOICE, FIRST_CHOICE, ILLEGAL, Machine, Workspace
from treeshift.features.program import END, TEMPLATES
from treeshift.learning.examples import Examples
from treeshift.native import IntRows, Ints, LongRows, Longs, entry, inline_kernel
from treeshift.native.methods import within_bounds
from treeshift.transitions.arena import ROWS_PER_MOVE, first_state, has_room, is_final
from treeshift.transitions.moves import KIND

ILLEGAL_CHOICE, WRONG, RIGHT = range(3)

_DECISIONS_PER_STEP = 4
"""Room for two stages, and for a walk twice as long as the oracle's. A longer one is cut short."""


class Verdicts(NamedTuple):
    """The keys of the decisions of one question, and the mark of each of their choices."""

    keys: LongRows
    marks: IntRows


class _Log(NamedTuple):
    questions: Ints
    keys: LongRows
    marks: IntRows


def explore(examples: Examples, order: Longs, chance: float, seed: int) -> list[Verdicts]:
    """Judge the decisions of each question on one walk through some sentences.

    Only the sentences in `order` are walked. Where they have no `gold`, they follow their paths.
    """
    machine, paths = examples.machine, examples.paths
    steps = paths.starts[order + 1] - paths.starts[order]
    templates = machine.program.runs[:, END] - machine.program.runs[:, TEMPLATES]
    choices = machine.questions[:, END_CHOICE] - machine.questions[:, FIRST_CHOICE]
    room = _DECISIONS_PER_STEP * int(steps.sum())
    keys = np.empty((room, templates.max()), np.int64)
    marks = np.empty((room, choices.max()), np.int32)
    seen = _Log(np.full(room, -1, np.int32), keys, marks)
    work = core.workspace(machine, ROWS_PER_MOVE * int(steps.max(initial=0) + 1))
    with within_bounds():
        _walk(examples, work, order, chance, seed, seen)
    asked = enumerate(seen.questions == question for question in range(len(choices)))
    return [Verdicts(keys[rows, : templates[q]], marks[rows, : choices[q]]) for q, rows in asked]


@inline_kernel
def _pick(marks: Ints, least: int, random: Longs) -> int:
    """One of the choices whose mark is at least this, each as likely as another."""
    picked, count = 0, 0
    for choice in range(len(marks)):
        if marks[choice] >= least:
            count += 1
            picked = choice if core.uniform(random) * count < 1 else picked
    return picked


@inline_kernel
def _mark(
    machine: Machine, work: Workspace, state: int, first: int, gold: IntRows, step: Ints, out: Ints
) -> bool:
    """Mark the cheapest choices as right. Say whether any is wrong, and so can teach."""
    least, most = 2**31 - 1, 0
    for index in range(len(out)):
        choice = first + index
        label = core.label_of(machine, work, choice)
        if label == ILLEGAL:
            out[index] = ILLEGAL
            continue
        if len(gold):
            out[index] = core.cost_of(machine, work.arena, state, choice, label, gold)
        else:
            out[index] = machine.choices[choice, KIND] != step[0] or 0 != label != step[1]
        least, most = min(least, out[index]), max(most, out[index])
    for index in range(len(out)):
        cost = out[index]
        out[index] = ILLEGAL_CHOICE if cost == ILLEGAL else RIGHT if cost == least else WRONG
    return most > least


@entry
def _walk(
    examples: Examples, work: Workspace, order: Longs, chance: float, seed: int, seen: _Log
) -> None:
    machine, batch, paths = examples
    arena, at = work.arena, 0
    core.reseed(work.random, seed)
    for sentence in order:
        top, bottom = batch.starts[sentence], batch.starts[sentence + 1]
        words, gold = batch.words[top:bottom], batch.gold[top:bottom]
        path = paths.steps[paths.starts[sentence] : paths.starts[sentence + 1]]
        state, question, made = first_state(arena, len(words) - 1, machine.options), 0, 0
        for _ in range(_DECISIONS_PER_STEP * len(path)):
            if is_final(arena, state) or not has_room(arena, 1):
                break
            core.find_legal(machine, work, state)
            first = machine.questions[question, FIRST_CHOICE]
            marks = seen.marks[at][: machine.questions[question, END_CHOICE] - first]
            if _mark(machine, work, state, first, gold, path[min(made, len(path) - 1)], marks):
                for template in range(core.find_keys(machine, work, words, state, question)):
                    seen.keys[at, template] = work.keys[template]
                seen.questions[at] = question
                at += 1
            strays = len(gold) > 0 and core.uniform(work.random) < chance
            choice = first + _pick(marks, WRONG if strays else RIGHT, work.random)
            label = int(core.label_of(machine, work, choice))
            question = int(core.follow_up(machine, choice, label))
            if question == 0:
                state, made = core.advance(machine, arena, state, choice, label), made + 1
