"""Following the oracle's derivations: to check that they are legal, and to see their decisions."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.decoding import machine as core
from treeshift.decoding.decoder import run_in_parts
from treeshift.decoding.machine import END_CHOICE, FIRST_CHOICE, EncodedBatch, Machine, Workspace
from treeshift.decoding.predictor import Architecture
from treeshift.native import IntRows, Ints, LongRows, Longs, Mask, entry
from treeshift.transitions.arena import ROWS_PER_MOVE, first_state, has_room, is_final
from treeshift.transitions.moves import KIND, Moves, Step


class Paths(NamedTuple):
    """Sentence `s` has the rows `starts[s]:starts[s + 1]` of `steps`: a kind and a label each."""

    steps: IntRows
    starts: Ints

    @classmethod
    def of(cls, derivations: Sequence[Sequence[Step]], moves: Moves) -> "Paths":
        """Number the labels of derivations. One that the moves lack is -1, and is never legal."""
        number = moves.label_numbers.get
        steps = [n for path in derivations for kind, name in path for n in (kind, number(name, -1))]
        starts = np.cumsum([0, *map(len, derivations)], dtype=np.int32)
        return cls(np.array(steps, np.int32).reshape(-1, 2), starts)

    @classmethod
    def joined(cls, parts: Sequence["Paths"]) -> "Paths":
        lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        return cls(np.concatenate([p.steps for p in parts]), np.cumsum(lengths, dtype=np.int32))


class Examples(NamedTuple):
    """Sentences with the oracle's derivations, and the machine that is to follow them."""

    machine: Machine
    sentences: EncodedBatch
    paths: Paths


class Decisions(NamedTuple):
    """A row for each time that one question is asked. `moves` are rows of `Paths.steps`.

    `legal_kinds` has a bit for each of the first 63 kinds of move.
    """

    keys: LongRows
    answers: Ints
    moves: Ints
    legal_kinds: Longs


class _Notes(NamedTuple):
    """Each sentence's decisions of the `wanted` question go into `seen`, from its `first` row."""

    is_legal: Mask
    counts: IntRows
    wanted: int
    first: Longs
    seen: Decisions


class Replay:
    """It finds whether each path `is_legal`, and `counts` how often those ask each question."""

    def __init__(self, architecture: Architecture, batch: Batch, paths: Paths) -> None:
        self.examples = Examples(architecture.unscored_machine(), architecture.encode(batch), paths)
        self._questions, self.is_legal = architecture.questions, np.ones(len(batch.lengths), bool)
        self.counts = np.zeros((len(batch.lengths), len(self._questions)), np.int32)
        self.decisions(-1)  # No question has this number, so it only counts.
        self.counts[~self.is_legal] = 0

    def decisions(self, question: int, sentences: int | None = None) -> Decisions:
        """Collect a question's decisions along the legal paths, or those of the first sentences."""
        first = np.append(0, np.cumsum(self.counts[:sentences, question]))
        keys = np.empty((first[-1], len(self._questions[question].templates)), np.int64)
        answers, moves = np.empty((2, len(keys)), np.int32)
        seen = Decisions(keys, answers, moves, np.zeros(len(keys), np.int64))
        notes = _Notes(self.is_legal, self.counts, question, first, seen)
        follow = partial(_follow, self.examples, notes)
        run_in_parts(self.examples.machine, len(first) - 1, follow, stride=4096)
        return seen


@entry
def _follow(
    examples: Examples, notes: _Notes, work: Workspace, first: int, end: int
) -> tuple[int, int]:
    machine, sentences, paths = examples
    arena, seen = work.arena, notes.seen
    for sentence in range(first, end):
        if not notes.is_legal[sentence]:
            continue
        notes.counts[sentence], at = 0, notes.first[sentence]
        words = sentences.words[sentences.starts[sentence] : sentences.starts[sentence + 1]]
        path = paths.steps[paths.starts[sentence] : paths.starts[sentence + 1]]
        if len(words) + ROWS_PER_MOVE > len(arena):
            return core.FULL, sentence
        state, step, question = first_state(arena, len(words) - 1, machine.options), 0, 0
        while step < len(path) and not is_final(arena, state):
            if not has_room(arena, 1):
                return core.FULL, sentence
            core.find_legal(machine, work, state)
            bounds, answer, label = machine.questions[question], -1, 0
            for choice in range(bounds[FIRST_CHOICE], bounds[END_CHOICE]):
                offered = core.label_of(machine, work, choice)
                is_right_label = offered == 0 or offered == path[step, 1]
                if machine.choices[choice, KIND] == path[step, 0] and is_right_label:
                    answer, label = choice, offered
            if answer < 0:
                break
            notes.counts[sentence, question] += 1
            if question == notes.wanted:
                for template in range(core.find_keys(machine, work, words, state, question)):
                    seen.keys[at, template] = work.keys[template]
                seen.answers[at] = answer - bounds[FIRST_CHOICE]
                seen.moves[at] = paths.starts[sentence] + step
                for kind in range(min(machine.kinds, 63)):
                    seen.legal_kinds[at] |= (work.allowed[kind] != 0) << kind
                at += 1
            question = int(core.follow_up(machine, answer, label))
            if question == 0:
                state = core.advance(machine, arena, state, answer, label)
                step += 1
        notes.is_legal[sentence] = step == len(path) and is_final(arena, state)
    return core.DONE, end
