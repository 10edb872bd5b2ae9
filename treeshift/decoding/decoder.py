"""The decoder: the best derivations of each sentence of a batch."""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from treeshift import limits
from treeshift.decoding import machine as core
from treeshift.decoding.machine import DONE, FULL, EncodedBatch, Machine, Workspace, workspace
from treeshift.decoding.search import MOVES, PARENT, STATE, Problem, Search, score_of, search
from treeshift.errors import BROKEN, ExtensionError, UsageError
from treeshift.native import Doubles, IntRows, Ints, compile_ahead, entry
from treeshift.native.methods import within_bounds
from treeshift.transitions import arena
from treeshift.transitions.contract import MOVES_PER_WORD

# The columns of `Derivations.steps`: a move, then what it recorded.
STEP_KIND, STEP_LABEL, FACT = range(3)
_FIRST_COLUMN = arena.KIND
STEP_WIDTH = arena.FIRST_STATE_FIELD - _FIRST_COLUMN

_BROKEN_RULES = {
    core.DEAD_END: "a system never meets a dead end: while items remain, some move must be legal",
    core.ENDLESS: f"a system ends: it makes at most {MOVES_PER_WORD} moves a word",
}
_PATIENCE = 0.1
"""Seconds that a call of a kernel may take, since Ctrl-C has to wait for it."""


class Derivations(NamedTuple):
    """Derivation `d` has the rows `starts[d]:starts[d + 1]` of `steps`.

    Each sentence has the same number of them, best first; a missing one is empty.
    """

    steps: IntRows
    starts: Ints
    scores: Doubles

    @classmethod
    def joined(cls, parts: Sequence["Derivations"]) -> "Derivations":
        if len(parts) == 1:
            return parts[0]
        steps, _, scores = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        return cls(steps, np.cumsum(lengths, dtype=np.int32), scores)

    def split(self) -> list[list[list[int]]]:
        """The steps of each derivation, as lists."""
        steps = self.steps.tolist()
        return [steps[start:end] for start, end in itertools.pairwise(self.starts.tolist())]

    @property
    def owners(self) -> Ints:
        """The derivation that each step belongs to."""
        return np.repeat(np.arange(len(self.scores), dtype=np.int32), np.diff(self.starts))


def run_in_parts(
    machine: Machine,
    count: int,
    kernel: Callable[[Workspace, int, int], tuple[int, int]],
    stride: int = 16,
) -> None:
    """Call `kernel(workspace, first, end)` until it has done `count` sentences.

    It returns how it ended and the first sentence that it has not done, and is given a larger
    workspace when it runs out.
    """
    work, done = workspace(machine, 2**12), 0
    while done < count:
        began, end = time.perf_counter(), min(done + stride, count)
        with within_bounds():
            status, reached = kernel(work, done, end)
        if status == FULL:
            work = workspace(machine, 4 * len(work.lattice))
        elif status != DONE:
            raise ExtensionError(f"{BROKEN}{_BROKEN_RULES[status]}")
        elif end - done == stride:
            fitting = int(stride * _PATIENCE / max(time.perf_counter() - began, 1e-6))
            stride = min(max(fitting, 1), 64 * stride)
        done = reached


def prepare() -> None:
    compile_ahead(_decode)


def check_size(sentences: EncodedBatch, width: int) -> None:
    longest = int((sentences.starts[1:] - sentences.starts[:-1]).max(initial=1)) - 1
    if longest * width > limits.BEAM_WORDS:
        raise UsageError(
            f"a sentence of {longest:,} words needs a beam narrower than {width}: "
            f"the limit on their product is {limits.BEAM_WORDS:,}"
        )


def decode(
    machine: Machine, sentences: EncodedBatch, how: Search, best: int = 1, seed: int = 0
) -> Derivations:
    if len(sentences.words) * how.width > limits.BEAM_WORDS:
        check_size(sentences, how.width)
    count = len(sentences.starts) - 1
    steps = np.empty((4 * best * len(sentences.words), STEP_WIDTH), np.int32)
    found = Derivations(steps, np.zeros(count * best + 1, np.int32), np.zeros(count * best))

    def decode_part(work: Workspace, first: int, end: int) -> tuple[int, int]:
        nonlocal found
        status, reached = _decode(machine, work, how, sentences, first, end, seed, found)
        if status == DONE and reached < end:
            found = found._replace(steps=np.concatenate([found.steps, found.steps]))
        return status, reached

    run_in_parts(machine, count, decode_part)
    return Derivations(found.steps[: found.starts[-1]], found.starts, found.scores)


@entry
def _decode(
    machine: Machine,
    work: Workspace,
    how: Search,
    sentences: EncodedBatch,
    first: int,
    end: int,
    seed: int,
    found: Derivations,
) -> tuple[int, int]:
    """Stops early, though `DONE`, where `found` has no room for more steps."""
    best, lattice = len(found.scores) // (len(sentences.starts) - 1), work.lattice
    for sentence in range(first, end):
        top, bottom = sentences.starts[sentence], sentences.starts[sentence + 1]
        words, given = sentences.words[top:bottom], sentences.gold[top:bottom]
        core.reseed(work.random, seed)
        status, start, stop = search(machine, work, how, Problem(words, given, given[:0]))
        if status != DONE:
            return status, sentence
        for rank in range(best):
            index, row = sentence * best + rank, start + rank
            length = lattice[row, MOVES] if row < stop else 0
            at = found.starts[index + 1] = found.starts[index] + length
            if at > len(found.steps):
                return DONE, sentence
            found.scores[index] = score_of(machine, work, given, row) if length else 0.0
            while at > found.starts[index]:
                state, row = lattice[row, STATE], lattice[row, PARENT]
                if state != lattice[row, STATE]:
                    at -= 1
                    for column in range(STEP_WIDTH):
                        found.steps[at, column] = work.arena[state, _FIRST_COLUMN + column]
    return DONE, end
