"""The moves of one model, arranged as the questions that its classifiers answer.

In one stage, a single question chooses among all labelled moves. In two, the first chooses the
kind and a follow-up question chooses its label, which is far cheaper: most kinds lose.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from treeshift import limits
from treeshift.errors import InputError
from treeshift.stored import is_label
from treeshift.transitions.contract import TransitionSystem

Step = tuple[int, str | None]
"""A move as an oracle gives it: the number of its kind, and its label if it has one."""

LabelSets = Sequence[Sequence[int]]

# The columns of `Moves.choices`.
QUESTION, KIND, CHOICE_LABEL, FOLLOW_UP, PROGRESS = range(5)


class Moves:
    """`labels[0]` is no label. The choices of question `q` are the rows `bounds[q]:bounds[q+1]`."""

    def __init__(
        self, system: TransitionSystem, labels: list[str], label_sets: LabelSets, two_stage: bool
    ) -> None:
        _check_limits(labels, label_sets)
        self.kinds = system.kinds
        self.labels, self.label_sets, self.two_stage = list(labels), label_sets, two_stage
        self.label_numbers: dict[str | None, int] = {None: 0}
        self.label_numbers |= {label: number for number, label in enumerate(labels) if number}
        questions: list[list[tuple[int, int, int]]] = [[]]
        for kind, label_set in enumerate(label_sets):
            moves = [(kind, label, 0) for label in label_set or [0]]
            if two_stage and len(moves) > 1:
                questions[0].append((kind, 0, len(questions)))
                questions.append(moves)
            else:
                questions[0] += moves
        self.bounds = np.cumsum([0, *map(len, questions)]).tolist()
        rows = [
            (question, *choice, self.kinds[choice[0]].progress)
            for question, choices in enumerate(questions)
            for choice in choices
        ]
        self.choices = np.array(rows, np.int32)

    @classmethod
    def learn(cls, system: TransitionSystem, steps: Iterable[Step], two_stage: bool) -> "Moves":
        return cls(system, [""], [[] for _ in system.kinds], two_stage).extended(system, steps)

    def extended(self, system: TransitionSystem, steps: Iterable[Step]) -> "Moves":
        """A copy with the labels of more steps, and any later kinds. Old labels keep numbers."""
        known = [*self.label_sets, *[[]] * (len(system.kinds) - len(self.kinds))]
        seen = [{self.labels[label] for label in label_set} for label_set in known]
        frequency: Counter[str] = Counter()
        for (kind, label), count in Counter(steps).items():
            if label is not None:
                seen[kind].add(label)
                frequency[label] += count
        closed = system.close_labels(seen)
        new = set().union(*closed) - set(self.labels[1:])
        labels = [*self.labels, *sorted(new, key=lambda label: (-frequency[label], label))]
        numbers = {label: number for number, label in enumerate(labels)}
        label_sets = [
            [*old, *sorted({numbers[label] for label in names} - set(old))]
            for old, names in zip(known, closed, strict=True)
        ]
        return Moves(system, labels, label_sets, self.two_stage)

    def origins(self, earlier: "Moves") -> list[tuple[int, list[int]] | None]:
        """For each question, the one that it extends, and where that one's choices now lie."""
        found: list[tuple[int, list[int]] | None] = [None] * self.questions
        places = {name: place for place, name in enumerate(self._choice_names())}
        now = [places[name] for name in earlier._choice_names()]
        for old, (first, end) in enumerate(itertools.pairwise(earlier.bounds)):
            new = int(self.choices[now[first], QUESTION])
            found[new] = old, [place - self.bounds[new] for place in now[first:end]]
        return found

    def _choice_names(self) -> list[tuple[int, int]]:
        rows = self.choices[:, [QUESTION, KIND, CHOICE_LABEL]].tolist()
        return [(kind, label if q or not self.two_stage else 0) for q, kind, label in rows]

    @property
    def questions(self) -> int:
        return len(self.bounds) - 1

    def choice_count(self, question: int) -> int:
        return int(self.bounds[question + 1] - self.bounds[question])

    def describe(self, kind: int, label: int) -> str:
        return self.kinds[kind].describe(self.labels[label])


def _check_limits(labels: Sequence[str], label_sets: LabelSets) -> None:
    if max(len(labels), sum(map(len, label_sets))) > limits.MOVES:
        raise InputError(f"there are more labelled moves than the limit of {limits.MOVES:,}")
    for label in labels[1:]:
        if not is_label(label):
            raise InputError(
                f"the label {label[:40]!r} is empty, holds a line break, or is longer than the "
                f"limit of {limits.LABEL_CHARACTERS:,} characters"
            )
