"""Templates compiled to a table of slot numbers, and the kernel that runs the table.

Each distinct step, such as `s0.left`, is computed once into a slot. The steps come in three
runs, so that no loop branches on the kind of step: fields of rows, attributes of words, and
functions. A last run joins three slots into the key of each template.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treeshift.features.language import FUNCTIONS, STATE, Node, Template
from treeshift.features.lexicon import FIRST_ATTRIBUTE, Joined
from treeshift.native import IndexRows, IntRows, Longs, inline_kernel
from treeshift.transitions.arena import Arena

ZERO_SLOT, DROPPED_SLOT, STATE_SLOT, FIRST_SLOT = range(4)

# The columns of `Program.runs`: where each run of a question's rows begins, and where they end.
FIELDS, WORDS, CALLS, TEMPLATES, END = range(5)

_CALLS = (*FUNCTIONS, "pair")
_DISTANCE, _DIFFERENCE, _EITHER, _PAIR = range(len(_CALLS))
_WIDTH = 3
_SECOND, _THIRD, _PAIRED = np.array(
    [0x9FB21C651E98DF25, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64
).view(np.int64)


class Program(NamedTuple):
    rows: IndexRows
    runs: IndexRows


def steps_of(nodes: Iterable[Node]) -> Iterator[Node]:
    """The nodes and all that they are computed from."""
    for node in nodes:
        yield from steps_of(node.operands)
        yield node


def attributes_of(templates: Iterable[Template]) -> list[Joined]:
    steps = steps_of(atom for template in templates for atom in template.atoms)
    return list(dict.fromkeys(step.detail for step in steps if isinstance(step.detail, tuple)))


def assign_slots(templates: Sequence[Template]) -> dict[Node, int]:
    """Give each step a slot. In a run, shallow ones go first, so the processor can overlap them."""
    steps = dict.fromkeys(steps_of(atom for each in templates for atom in _narrowed(each.atoms)))
    ordered = sorted(steps, key=lambda step: (_run_of(step), _depth(step)))
    return {step: slot for slot, step in enumerate(ordered, STATE_SLOT)}


def compile_program(questions: Sequence[Sequence[Template]], attributes: list[Joined]) -> Program:
    rows: list[list[int]] = []
    runs = []
    for templates in questions:
        slots, starts = assign_slots(templates), []
        for run in (FIELDS, WORDS, CALLS):
            starts.append(len(rows))
            steps = (step for step in slots if _run_of(step) == run)
            rows += [_row([_detail(step, attributes)], step.operands, slots) for step in steps]
        starts.append(len(rows))
        rows += [_row([], _narrowed(template.atoms), slots) for template in templates]
        runs.append([*starts, len(rows)])
    return Program(np.array(rows, np.uint32).reshape(-1, _WIDTH), np.array(runs, np.uint32))


def _run_of(step: Node) -> int:
    return {STATE.operation: -1, "field": FIELDS, "word": WORDS}.get(step.operation, CALLS)


def _narrowed(atoms: tuple[Node, ...]) -> tuple[Node, ...]:
    while len(atoms) > _WIDTH:
        atoms = (Node("pair", atoms[:2]), *atoms[2:])
    return atoms


def _depth(node: Node) -> int:
    return 1 + max(map(_depth, node.operands), default=0)


def _detail(step: Node, attributes: list[Joined]) -> int:
    if isinstance(step.detail, tuple):
        return FIRST_ATTRIBUTE + attributes.index(step.detail)
    return _CALLS.index(step.operation) if step.operation in _CALLS else step.detail


def _row(start: list[int], operands: tuple[Node, ...], slots: dict[Node, int]) -> list[int]:
    row = start + [slots[operand] for operand in operands]
    return row + [ZERO_SLOT] * (_WIDTH - len(row))


@inline_kernel
def _call(function: int, a: int, b: int) -> int:
    if function == _PAIR:
        return a * _PAIRED + b
    if function == _EITHER:
        return a if a != 0 else -b
    if function == _DIFFERENCE:
        return a - b
    gap = abs(a - b)
    bucket = min(gap, 5) + (gap > 7) + (gap > 11) + (gap > 20)
    return 0 if a == 0 or b == 0 else (bucket if a < b else -bucket - 1)


@inline_kernel
def extract(
    program: Program,
    question: int,
    arena: Arena,
    state: int,
    words: IntRows,
    slots: Longs,
    keys: Longs,
) -> int:
    """Fill in the key of each of a question's templates, and count them."""
    rows, run = program.rows, program.runs[question]
    slots[STATE_SLOT] = state
    # Unsigned indices spare numba's test for negative ones. Clamping them makes a faulty
    # system's links harmless.
    last_row, last_word = np.uint64(len(arena) - 1), np.uint64(len(words) - 1)
    steps, results = rows[run[FIELDS] : run[WORDS]], slots[FIRST_SLOT:]
    for i in range(len(steps)):
        results[i] = arena[min(np.uint64(slots[steps[i, 1]]), last_row), steps[i, 0]]
    steps, results = rows[run[WORDS] : run[CALLS]], results[len(steps) :]
    for i in range(len(steps)):
        results[i] = words[min(np.uint64(slots[steps[i, 1]]), last_word), steps[i, 0]]
    steps, results = rows[run[CALLS] : run[TEMPLATES]], results[len(steps) :]
    for i in range(len(steps)):
        results[i] = _call(steps[i, 0], slots[steps[i, 1]], slots[steps[i, 2]])
    steps = rows[run[TEMPLATES] : run[END]]
    for i in range(len(steps)):
        keys[i] = slots[steps[i, 0]] + slots[steps[i, 1]] * _SECOND + slots[steps[i, 2]] * _THIRD
    return len(steps)
