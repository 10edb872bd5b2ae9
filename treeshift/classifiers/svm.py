"""A support vector machine with the polynomial kernel of degree 2, one choice against all.

If two decisions share m keys, the kernel is

    (gamma m + coef0)² = (gamma² + 2 gamma coef0) m + 2 gamma² m(m - 1)/2 + coef0².

They also share m(m - 1)/2 pairs of keys. So the kernel is a plain dot product over keys and pairs
of keys, each with its factor, and a linear solver finds the same machine. The
constant is absorbed by the bias. Below, a *term* is a pair, or a key paired with itself.

The solver is dual coordinate descent (Hsieh and others 2008). It is LIBLINEAR's method, but reads
rows of term numbers in place. LIBLINEAR copies them for every choice, at seven times the size, and
took six times as long. It also penalises the bias, whereas here the method of multipliers leaves
the bias free, as a kernel SVM does.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from treeshift.classifiers.contract import CompiledClassifier, Question
from treeshift.classifiers.linear import Plane, Rows, add_row, sparse_planes, stored_weights
from treeshift.classifiers.onehot import Features, number_columns, number_features
from treeshift.errors import UsageError, unknown
from treeshift.native import Bytes, Doubles, Floats, IntRows, Ints, LongRows, Longs, entry, kernel
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.native.instructions import borrow, give_back
from treeshift.native.packing import pack, section
from treeshift.options import option
from treeshift.stored import Arrays, nested, require, stored_array, within

SPLIT_COLUMN, PARTS, BIASES, FEATURES, TERMS, ROWS = range(6)

POOL = 0
"""The part for rare and unseen keys of the splitting template, or for all if there is none."""

DECISIONS_A_COUNT, TERMS_A_COUNT = 5000, 50
"""A machine's cut-off starts at 2. Each rise takes so many decisions, with so many terms each."""

BIAS, BALANCE = range(2)

SHORT_SWEEPS = 4
"""Sweeps over the support vectors alone, after each sweep over all decisions."""

BIAS_SHARE = 0.05
"""How strongly a step moves the bias, compared with all the weights together."""


@dataclass
class Svm(CompiledClassifier):
    name = "svm"
    combines_features = True

    gamma: float = option(1.0, least=1e-6, most=1e3)
    coef0: float = option(1.0, least=0, most=1e3)
    cost: float = option(1.0, least=1e-6, most=1e6)
    """C: the price of a decision inside the margin."""
    split_by: str = option("")
    """A template. Each of its keys gets a machine of its own."""
    smallest_part: int = option(1000, least=1)
    """Keys of `split_by` with fewer decisions share one machine."""
    prune_from: int = option(20_000, least=0)
    """With fewer decisions than this, `min_count` and `smallest_weight` do not apply."""
    min_count: int = option(10, least=1)
    """Terms that a machine sees less often are dropped. A small machine has a lower cut-off."""
    smallest_weight: float = option(0.002, least=0, most=1)
    """Weights up to this size are dropped. The margin is 1."""
    tolerance: float = option(0.1, least=1e-9, most=1)
    iterations: int = option(3, least=1, most=10**9)
    """The most sweeps over all decisions, for each choice."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        split = section(table, SPLIT_COLUMN, np.int64)[0]
        part = 1 + look_up(section(table, PARTS, np.int64), 0, keys[split])
        biases = section(table, BIASES, np.float32)
        for choice in range(len(scores)):
            scores[choice] = biases[part * len(scores) + choice]
        features = section(table, FEATURES, np.int64)
        terms = section(table, TERMS, np.int64)
        earlier, count = borrow(len(keys)), 0
        for column in range(len(keys)):
            feature = look_up(features, column, keys[column])
            if feature == ABSENT:
                continue
            earlier[count] = feature
            count += 1
            for index in range(count):
                term = look_up(terms, part, earlier[index] << 32 | feature)
                if term != ABSENT:
                    add_row(table, ROWS, term, scores)
        give_back(earlier)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        self.question = question
        pruning = len(keys) >= self.prune_from
        min_count, smallest = (self.min_count, self.smallest_weight) if pruning else (1, 0.0)
        self._split_keys, parts = self._split(keys[:, self._split_column()])
        self._features, numbers = number_features(keys, min(min_count, 2))
        machines = []
        for part in range(len(self._split_keys) + 1):
            own = parts == part
            machines.append(self._machine(numbers[own], answers[own], min_count, smallest, seed))
        biases, terms, rows = map(list, zip(*machines, strict=True))
        self._biases = np.stack(biases)
        self._terms = Features.listed(terms)
        self._rows = Rows(*map(np.concatenate, zip(*rows, strict=True)))

    def _split_column(self) -> int:
        templates = self.question.templates
        if self.split_by and self.split_by not in templates:
            raise UsageError(unknown("template for 'split_by'", self.split_by, templates))
        return templates.index(self.split_by) if self.split_by else 0

    def _split(self, keys: Longs) -> tuple[Longs, Longs]:
        """The keys that have a part of their own, and the part of each decision."""
        values, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        own = (counts >= self.smallest_part) & bool(self.split_by)
        # An unseen key needs a pool that has learnt something, so the rarest parts fill it up.
        for rarest in np.argsort(counts, kind="stable"):
            if counts[~own].sum() >= self.smallest_part:
                break
            own[rarest] = False
        return values[own], np.where(own, np.cumsum(own), POOL)[places]

    def _machine(
        self, numbers: IntRows, answers: Ints, min_count: int, smallest: float, seed: int
    ) -> tuple[Floats, Longs, Rows]:
        """The biases, the terms in order, and their rows of weights."""
        firsts, seconds = np.triu_indices(numbers.shape[1])
        rises = min(len(numbers) // DECISIONS_A_COUNT, len(firsts) // TERMS_A_COUNT)
        shape, cut_off = (len(numbers), len(firsts)), min(min_count, 2 + rises)
        terms, term_numbers = number_columns(_terms_by_column(numbers), shape, cut_off)
        single, pair = self.gamma**2 + 2 * self.gamma * self.coef0, 2 * self.gamma**2
        factors = np.where(firsts == seconds, single, pair).astype(np.float32)
        planes = self._solve(term_numbers, len(terms.keys), factors, answers, seed)
        return sparse_planes(planes, terms.keys, self.question.choices, smallest)

    def _solve(
        self, numbers: IntRows, width: int, factors: Floats, answers: Ints, seed: int
    ) -> Iterator[Plane]:
        """A plane for each answer, over the terms numbered below `width`."""
        random = np.random.default_rng(seed)
        unnumbered = np.zeros(len(numbers))
        _add_unnumbered(numbers, factors, unnumbered)
        for choice in np.unique(answers):
            signs = np.where(answers == choice, 1.0, -1.0)
            weights, alphas = np.zeros(width + 1, np.float32), np.zeros(len(signs))
            offset = np.array([np.sign(signs.sum()), 0.0])
            dual = _Dual(numbers, factors, unnumbered, signs, alphas, weights, offset, self.cost)
            for _ in range(self.iterations):
                if _sweep(dual, random.permutation(len(signs))) < self.tolerance:
                    break
                for _ in range(SHORT_SWEEPS):
                    _sweep(dual, random.permutation(np.flatnonzero(alphas)))
            yield choice, weights[1:], offset[BIAS]

    def table(self) -> Bytes:
        column = np.array([self._split_column()], np.int64)
        parts = dictionary(np.zeros(len(self._split_keys), np.int32), self._split_keys)
        features, terms = dictionary(*self._features), dictionary(*self._terms)
        return pack([column, parts, self._biases, features, terms, *self._rows.sections()])

    def arrays(self) -> Arrays:
        return {
            "split_keys": self._split_keys,
            "biases": self._biases,
            **nested("features", self._features.arrays()),
            **nested("terms", self._terms.arrays()),
            **self._rows.arrays(),
        }

    def restore(self, question: Question, arrays: Arrays) -> None:
        self.question = question
        require(self.split_by in ("", *question.templates), "'split_by' is not a template")
        self._split_keys = stored_array(arrays, "split_keys", np.int64, None)
        parts = len(self._split_keys) + 1
        self._biases = stored_weights(arrays, "biases", parts, question.choices)
        self._features = Features.restored(within("features", arrays), len(question.templates))
        self._terms = Features.restored(within("terms", arrays), parts)
        self._rows = Rows.restored(arrays, len(self._terms.keys), question.choices)


def _terms_by_column(numbers: IntRows) -> Iterator[tuple[Any, Longs]]:
    """For each pair of templates, the decisions that have both features, and their terms."""
    columns = np.ascontiguousarray(numbers.T, np.int64)
    for first, second in itertools.combinations_with_replacement(columns, 2):
        known = (first != ABSENT) & (second != ABSENT)
        yield known, (first << 32 | second)[known]


class _Dual(NamedTuple):
    numbers: IntRows
    factors: Floats
    """What a shared term in each column adds to the kernel."""
    unnumbered: Doubles
    """What a decision's terms with no number add to its kernel with itself."""
    signs: Doubles
    alphas: Doubles
    weights: Floats
    """Term n has its weight at n + 1. The first is a sink for terms with no number."""
    offset: Doubles
    """The bias, and the sum of the signed alphas, which must come to zero."""
    cost: float


@entry
def _add_unnumbered(numbers: IntRows, factors: Floats, sums: Doubles) -> None:
    for row in range(len(numbers)):
        for column in range(len(factors)):
            sums[row] += factors[column] * (numbers[row, column] == ABSENT)


@entry
def _sweep(dual: _Dual, rows: Longs) -> float:
    """Optimise the alpha of each row in turn. Gives the worst breach of optimality that it met."""
    weights, factors, offset = dual.weights, dual.factors, dual.offset
    diagonal = 0.0
    for factor in factors:
        diagonal += factor
    pull, worst = BIAS_SHARE * diagonal, 0.0
    for row in rows:
        terms, sign, alpha = dual.numbers[row], dual.signs[row], dual.alphas[row]
        # Two sums, so that neither waits for the other.
        even, odd = np.float32(0), weights[terms[0] + 1] * np.float32(len(terms) % 2)
        for column in range(len(terms) % 2, len(terms), 2):
            even += weights[np.uint32(terms[np.uint32(column)] + 1)]
            odd += weights[np.uint32(terms[np.uint32(column + 1)] + 1)]
        bias = offset[BIAS] + pull * offset[BALANCE]
        slope = sign * (even + odd + bias) + alpha * dual.unnumbered[row] - 1
        better = min(max(alpha - slope / (diagonal + pull), 0.0), dual.cost)
        if better != alpha:
            worst = max(worst, abs(slope))
            dual.alphas[row] = better
            step = sign * (better - alpha)
            offset[BALANCE] += step
            for column in range(len(terms)):
                weights[np.uint32(terms[column] + 1)] += np.float32(step) * factors[column]
            weights[0] = 0
    offset[BIAS] += pull * offset[BALANCE]
    return max(worst, abs(pull * offset[BALANCE]))
