"""The smallest system: give each word a label, left to right. Taggers and tokenizers use it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from treeshift.native import Ints
from treeshift.options import option
from treeshift.transitions.arena import BUFFER, NEXT, WORD, Arena
from treeshift.transitions.contract import Kind, TransitionSystem
from treeshift.transitions.fields import STATE_FIELDS

STATE = STATE_FIELDS.extended()
LABEL1, LABEL2 = STATE.label("label1"), STATE.label("label2")
GROUP1, GROUP2 = STATE.number("group1"), STATE.number("group2")
MARK = STATE.word("mark")
"""The last word whose group was not the first, such as the end of the sentence before."""


@dataclass
class Labelling(TransitionSystem):
    """Labels come in groups, a kind of move each: a word's class first, say, then its details."""

    task = "labels"
    state_fields = STATE

    groups: int = option(1, least=1, most=10_000)

    def __post_init__(self) -> None:
        self.kinds = [Kind(f"LABEL{group}", labelled=True) for group in range(self.groups)]

    def reading(self, working_columns: Mapping[str, int]) -> Self:
        self.working_columns = working_columns
        return self

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        for group in range(len(allowed)):
            allowed[group] = True

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind:
            arena[state, MARK] = arena[arena[state, BUFFER], WORD]
        arena[state, BUFFER] = arena[arena[state, BUFFER], NEXT]
        arena[state, LABEL2], arena[state, LABEL1] = arena[state, LABEL1], label
        arena[state, GROUP2], arena[state, GROUP1] = arena[state, GROUP1], kind + 1
