"""Where states live: rows of integers in one array, the arena.

A row is a state or an item. A state points to its stack and its buffer, which are linked lists
of items. States share the items that they have in common, so a move writes a few new rows
whatever the length of the sentence, and a beam copies nothing.

`pop` and `take` hand out a private copy of an item. Change only such copies.
"""

from treeshift.native import IntRows, Ints, inline_kernel

Arena = IntRows

WIDTH = 16
"""Columns in a row: one cache line."""

NOTHING = 0
"""A row of zeros. It stands for a missing item, and all its links lead back to it."""

HEADER = 1
"""The row that holds the first free row, the number of words, and the system's options."""
FREE, LENGTH, FIRST_OPTION = range(3)

ROWS_PER_MOVE = 16
"""The rows that one move may make, its state included, beside one for each word."""

# The columns of every item.
WORD, NEXT, FIRST_ITEM_FIELD = range(3)

# The columns of every state. KIND and LABEL are the last move's; FACT begins what it recorded.
STACK, BUFFER, DEPTH, KIND, LABEL, FACT = range(6)
FIRST_STATE_FIELD = FACT + 4
BEFORE = FACT + 3
"""The state before this one, unless the move has recorded a fourth number there."""


@inline_kernel
def copy_row(arena: Arena, source: int) -> int:
    """A new row like `source`. Copy `NOTHING` for a blank one."""
    row = arena[HEADER, FREE]
    if row >= len(arena):
        raise IndexError("a move made too many rows; it may copy 15, and one more for each word")
    arena[HEADER, FREE] = row + 1
    for column in range(WIDTH):
        arena[row, column] = arena[source, column]
    return row


@inline_kernel
def pop(arena: Arena, state: int) -> int:
    """Remove the top item of the stack."""
    top = arena[state, STACK]
    arena[state, STACK] = arena[top, NEXT]
    arena[state, DEPTH] -= 1
    return copy_row(arena, top)


@inline_kernel
def push(arena: Arena, state: int, item: int) -> None:
    arena[item, NEXT] = arena[state, STACK]
    arena[state, STACK] = item
    arena[state, DEPTH] += 1


@inline_kernel
def take(arena: Arena, state: int) -> int:
    """Remove the first item of the buffer."""
    first = arena[state, BUFFER]
    arena[state, BUFFER] = arena[first, NEXT]
    return copy_row(arena, first)


@inline_kernel
def put_back(arena: Arena, state: int, item: int) -> None:
    arena[item, NEXT] = arena[state, BUFFER]
    arena[state, BUFFER] = item


@inline_kernel
def record(arena: Arena, state: int, label: int, a: int, b: int, c: int) -> None:
    """Note the one piece of the result that this move makes. Only the task gives it a meaning."""
    arena[state, FACT] = label
    arena[state, FACT + 1] = a
    arena[state, FACT + 2] = b
    arena[state, FACT + 3] = c


@inline_kernel
def read_option(arena: Arena, index: int) -> int:
    """One of the system's options. They count from 0, and those that it inherits come first."""
    return arena[HEADER, FIRST_OPTION + index]


@inline_kernel
def sentence_length(arena: Arena) -> int:
    return arena[HEADER, LENGTH]


@inline_kernel
def has_room(arena: Arena, moves: int) -> bool:
    return arena[HEADER, FREE] + moves * (ROWS_PER_MOVE + sentence_length(arena)) <= len(arena)


@inline_kernel
def is_final(arena: Arena, state: int) -> bool:
    return arena[state, STACK] == NOTHING and arena[state, BUFFER] == NOTHING


@inline_kernel
def first_state(arena: Arena, length: int, options: Ints) -> int:
    """Clear the arena, and make the state with an empty stack and every word in the buffer."""
    state = HEADER + length + 1
    for row in range(state + 1):
        for column in range(WIDTH):
            arena[row, column] = 0
    arena[HEADER, FREE] = state + 1
    arena[HEADER, LENGTH] = length
    for index in range(len(options)):
        arena[HEADER, FIRST_OPTION + index] = options[index]
    for word in range(length, 0, -1):
        arena[HEADER + word, WORD] = word
        put_back(arena, state, HEADER + word)
    return state


@inline_kernel
def successor(arena: Arena, before: int, kind: int, label: int) -> int:
    """A copy of a state, for a move to change."""
    state = copy_row(arena, before)
    arena[state, KIND] = kind
    arena[state, LABEL] = label
    record(arena, state, 0, 0, 0, before)
    return state
