"""Following the oracle's derivations: to check that they are legal, and to see their decisions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treeshift.decoding import machine as core
from treeshift.decoding.decoder import run_in_parts
from treeshift.decoding.machine import END_CHOICE, FIRST_CHOICE, EncodedBatch, Machine, Workspace
from treeshift.features.program import END, TEMPLATES
from treeshift.native import entry
from treeshift.native.types import IntRows, Ints, LongRows, Longs
from treeshift.transitions.arena import ROWS_PER_MOVE, first_state, has_room, is_final
from treeshift.transitions.moves import KIND, Moves, Step

ILLEGAL_PATH = -1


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

    @classmethod
    def empty(cls, count: int, templates: int) -> "Decisions":
        keys = np.empty((count, templates), np.int64)
        answers, moves = np.empty((2, count), np.int32)
        return cls(keys, answers, moves, np.empty(count, np.int64))


class _Replay(NamedTuple):
    """It `counts` the questions of each sentence, and notes in `seen` the one that is `wanted`."""

    counts: IntRows
    wanted: int
    seen: Decisions


def count_decisions(examples: Examples) -> IntRows:
    """How often each sentence asks each question, or `ILLEGAL_PATH` for all of them."""
    counts = np.zeros((len(examples.paths.starts) - 1, len(examples.machine.questions)), np.int32)
    _replay_all(examples, _Replay(counts, -1, Decisions.empty(0, 0)))
    return counts


def decisions(examples: Examples, counts: IntRows, question: int) -> Decisions:
    """Collect a question's decisions along the legal paths that `counts` has rows for."""
    run = examples.machine.program.runs[question]
    total = int(counts[:, question].clip(0).sum())
    seen = Decisions.empty(total, run[END] - run[TEMPLATES])
    _replay_all(examples, _Replay(counts.clip(max=0), question, seen))
    return seen


def _replay_all(examples: Examples, replay: _Replay) -> None:
    def replay_part(work: Workspace, first: int, end: int) -> tuple[int, int]:
        at = int(replay.counts[:first, replay.wanted].clip(0).sum())
        return _replay(examples, replay, work, first, end, at)

    run_in_parts(examples.machine, len(replay.counts), replay_part, stride=4096)


@entry
def _replay(
    examples: Examples, replay: _Replay, work: Workspace, first: int, end: int, at: int
) -> tuple[int, int]:
    machine, sentences, paths = examples
    counts, wanted, seen = replay
    arena = work.arena
    for sentence in range(first, end):
        if counts[sentence, 0] == ILLEGAL_PATH:
            continue
        words = sentences.words[sentences.starts[sentence] : sentences.starts[sentence + 1]]
        path = paths.steps[paths.starts[sentence] : paths.starts[sentence + 1]]
        if len(words) + ROWS_PER_MOVE > len(arena):
            return core.FULL, sentence
        state, step, question = first_state(arena, len(words) - 1, machine.options), 0, 0
        while step < len(path) and not is_final(arena, state):
            if not has_room(arena, 1):
                for question in range(counts.shape[1]):  # The sentence will be followed again.
                    counts[sentence, question] = 0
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
            counts[sentence, question] += 1
            if question == wanted:
                for template in range(core.find_keys(machine, work, words, state, question)):
                    seen.keys[at, template] = work.keys[template]
                seen.answers[at] = answer - bounds[FIRST_CHOICE]
                seen.moves[at] = paths.starts[sentence] + step
                seen.legal_kinds[at] = 0
                for kind in range(min(machine.kinds, 63)):
                    seen.legal_kinds[at] |= (work.allowed[kind] != 0) << kind
                at += 1
            question = int(core.follow_up(machine, answer, label))
            if question == 0:
                state = core.advance(machine, arena, state, answer, label)
                step += 1
        if step < len(path) or not is_final(arena, state):
            for question in range(counts.shape[1]):
                counts[sentence, question] = ILLEGAL_PATH
    return core.DONE, end
