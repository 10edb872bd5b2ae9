"""A feature set fitted to a treebank: its text, its templates and its lexicon."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from treeshift.batches.batch import COLUMN_NAMES, FORM, UPOS, XPOS, Batch
from treeshift.errors import InputError
from treeshift.features.attributes import TAG, View
from treeshift.features.files import Line, split_lines
from treeshift.features.language import SECTIONS, Template, TemplateParser
from treeshift.features.lexicon import Lexicon
from treeshift.features.program import Program, attributes_of, compile_program
from treeshift.stored import Arrays, stored_strings, stored_value
from treeshift.transitions.contract import TransitionSystem

_ALWAYS_READ = ("form", "usual_case")
"""A blank in one of these is a value like any other."""

_MOST_ATTRIBUTES = 1000
"""Each is a column of numbers for all the words of a batch."""


@dataclass(frozen=True)
class FeatureSet:
    """`blank_columns` are those that the treebank left empty. Templates that need one are idle."""

    text: str
    blank_columns: list[str]
    for_moves: list[Template]
    for_labels: list[Template]
    lexicon: Lexicon

    @classmethod
    def learn(
        cls, lines: Sequence[Line], system: TransitionSystem, batch: Batch, silver_words: int = 0
    ) -> Self:
        blank = [
            name
            for name, column in {**COLUMN_NAMES, **system.working_columns}.items()
            if name not in _ALWAYS_READ
            and (name in COLUMN_NAMES or any(name in line.text for line in lines))
            and batch.is_blank(column).all()
        ]
        moves, labels = _templates(lines, system, blank)
        tag_column = UPOS if "xpos" in blank else XPOS
        lexicon = Lexicon.learn(attributes_of(moves + labels), batch, tag_column, silver_words)
        return cls("\n".join(line.text for line in lines), blank, moves, labels, lexicon)

    def extended(self, batch: Batch) -> Self:
        return replace(self, lexicon=self.lexicon.extended(batch))

    def record(self) -> dict[str, Any]:
        return {"text": self.text, "blank_columns": self.blank_columns}

    @classmethod
    def restore(cls, record: object, arrays: Arrays, system: TransitionSystem) -> Self:
        text, blank = stored_value(record, "text", str), stored_strings(record, "blank_columns")
        moves, labels = _templates(split_lines(text, "its features"), system, blank)
        return cls(text, blank, moves, labels, Lexicon(attributes_of(moves + labels), arrays))

    def templates(self, question: int) -> list[Template]:
        return self.for_labels if question else self.for_moves

    def program(self, questions: int) -> Program:
        """Compile the templates. All questions after the first share the rows for labels."""
        attributes = attributes_of(self.for_moves + self.for_labels)
        rows, runs = compile_program([self.for_moves, self.for_labels], attributes)
        return Program(rows, runs[[0] + [1] * (questions - 1)])


def _templates(
    lines: Sequence[Line], system: TransitionSystem, blank: Collection[str]
) -> tuple[list[Template], list[Template]]:
    named = *COLUMN_NAMES.items(), *system.working_columns.items()
    columns = {column for name, column in named if name in blank and column != FORM}
    if {UPOS, XPOS} <= columns:
        columns.add(TAG)

    def is_idle(template: Template) -> bool:
        return any(
            all(part.column in columns for part in joined)
            or (joined[0].view == View.USUAL_TAGS and TAG in columns)
            for joined in attributes_of([template])
        )

    sections = TemplateParser(system).parse(lines)
    moves, labels = ([t for t in sections[name] if not is_idle(t)] for name in SECTIONS)
    source = lines[0].source if lines else None
    if len(attributes_of(moves + labels)) > _MOST_ATTRIBUTES:
        raise InputError(f"templates read at most {_MOST_ATTRIBUTES:,} attributes of words", source)
    if not moves:
        raise InputError("there is no template for moves that this treebank can fill", source)
    return moves, labels or moves
