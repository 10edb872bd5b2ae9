"""The decoder's own steps, one at a time, for Python to call."""

from treeshift.native import entry
from treeshift.native.types import IntRows
from treeshift.parsing.machine import (
    Machine,
    Workspace,
    advance,
    ask,
    cost_of,
    find_keys,
    find_legal,
    label_of,
)
from treeshift.transitions.arena import first_state

START, LIST, KEYS, ASK, COST, MOVE = range(6)


@entry
def step(
    action: int,
    machine: Machine,
    work: Workspace,
    words: IntRows,
    gold: IntRows,
    state: int,
    choice: int,
    label: int,
) -> int:
    """One kernel for all actions, since each would take about as long to compile.

    LIST leaves each choice's label, or ILLEGAL, in `work.totals`. KEYS and ASK take a question
    as `choice`, and leave its slots, keys and, for ASK, scores in `work`.
    """
    if action == START:
        return first_state(work.arena, len(words) - 1, machine.options)
    if action == KEYS:
        return find_keys(machine, work, words, state, choice)
    if action == ASK:
        return ask(machine, work, words, state, choice)
    if action == COST:
        return cost_of(machine, work.arena, state, choice, label, gold)
    if action == MOVE:
        return advance(machine, work.arena, state, choice, label)
    find_legal(machine, work, state)
    for each in range(len(machine.choices)):
        work.totals[each] = label_of(machine, work, each)
    return 0
