"""Gold arcs as kernels read them, and what the dynamic oracles of dependencies share."""

from collections.abc import Mapping

import numpy as np

from treeshift.native import IntRows, inline_kernel, kernel
from treeshift.transitions.arena import BUFFER, FACT, NOTHING, STACK, WORD, Arena
from treeshift.trees import Sentence

HEAD, GOLD_LABEL, LAST_DEPENDENT, PREVIOUS_SISTER, ARCS_FROM_HERE = range(5)

NOT_GIVEN = -1


def gold_arcs(sentence: Sentence, label_numbers: Mapping[str | None, int]) -> IntRows:
    """Words may lack a head. A label that the model lacks is 0, which any label matches."""
    rows = [[NOT_GIVEN, 0, 0, 0, 0] for _ in range(len(sentence.words) + 1)]
    for number, word in enumerate(sentence.words, 1):
        if word.head is not None:
            row, head_row = rows[number], rows[word.head]
            row[HEAD], row[GOLD_LABEL] = word.head, label_numbers.get(word.deprel, 0)
            row[PREVIOUS_SISTER], head_row[LAST_DEPENDENT] = head_row[LAST_DEPENDENT], number
            rows[min(number, word.head or number)][ARCS_FROM_HERE] += 1
    gold = np.array(rows, np.int32)
    gold[::-1, ARCS_FROM_HERE] = np.cumsum(gold[::-1, ARCS_FROM_HERE])
    return gold


@inline_kernel
def buffer_start(arena: Arena, state: int, gold: IntRows) -> int:
    """The first word of the buffer, or one past the last word if it is empty."""
    return len(gold) if arena[state, BUFFER] == NOTHING else arena[arena[state, BUFFER], WORD]


@inline_kernel
def arcs_within_buffer(gold: IntRows, start: int) -> int:
    return gold[start, ARCS_FROM_HERE] if start < len(gold) else 0


@inline_kernel
def dependents_in_buffer(gold: IntRows, word: int, start: int) -> int:
    count, dependent = 0, gold[word, LAST_DEPENDENT]
    while dependent >= start:
        count += 1
        dependent = gold[dependent, PREVIOUS_SISTER]
    return count


@inline_kernel
def drew_gold_arc(arena: Arena, state: int, gold: IntRows) -> bool:
    label, head, dependent = arena[state, FACT], arena[state, FACT + 1], arena[state, FACT + 2]
    label_fits = (
        label == 0 or gold[dependent, GOLD_LABEL] == 0 or gold[dependent, GOLD_LABEL] == label
    )
    return dependent != 0 and gold[dependent, HEAD] == head and label_fits


@kernel
def evident_cost(arena: Arena, before: int, after: int, gold: IntRows) -> int:
    """The arcs that a move plainly loses, in any system. It stands in for a dynamic oracle."""
    dependent = arena[after, FACT + 2]
    if dependent == 0:
        return 0
    cost = int(gold[dependent, HEAD] != NOT_GIVEN and not drew_gold_arc(arena, after, gold))
    if arena[arena[after, STACK], WORD] != dependent:
        cost += dependents_in_buffer(gold, dependent, buffer_start(arena, after, gold))
    return cost
