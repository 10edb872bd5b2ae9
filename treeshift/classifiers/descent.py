"""The solver of the kernel SVM: dual coordinate descent (Hsieh and others 2008).

It is LIBLINEAR's method, but reads rows of term numbers in place. LIBLINEAR copies them for every
choice, at seven times the size, and took six times as long. It also penalises the bias, whereas
here the method of multipliers leaves the bias free, as a kernel SVM does.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from treeshift.classifiers.linear import Plane
from treeshift.classifiers.onehot import UNKNOWN
from treeshift.native import entry
from treeshift.native.types import Doubles, Floats, IntRows, Ints, Longs

if TYPE_CHECKING:
    from treeshift.classifiers.svm import Svm

BIAS, BALANCE = range(2)

SHORT_SWEEPS = 4
"""Sweeps over the support vectors alone, after each sweep over all decisions."""

BIAS_SHARE = 0.05
"""How strongly a step moves the bias, compared with all the weights together."""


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


def one_against_all(
    svm: "Svm", numbers: IntRows, width: int, factors: Floats, answers: Ints, seed: int
) -> Iterator[Plane]:
    """A plane for each answer, over the terms numbered below `width`, by the options of `svm`."""
    random = np.random.default_rng(seed)
    unnumbered = np.zeros(len(numbers))
    _add_unnumbered(numbers, factors, unnumbered)
    for choice in np.unique(answers):
        signs = np.where(answers == choice, 1.0, -1.0)
        weights, alphas = np.zeros(width + 1, np.float32), np.zeros(len(signs))
        offset = np.array([np.sign(signs.sum()), 0.0])
        dual = _Dual(numbers, factors, unnumbered, signs, alphas, weights, offset, float(svm.cost))
        for _ in range(svm.iterations):
            if _sweep(dual, random.permutation(len(signs))) < svm.tolerance:
                break
            for _ in range(SHORT_SWEEPS):
                _sweep(dual, random.permutation(np.flatnonzero(alphas)))
        yield choice, weights[1:], offset[BIAS]


@entry
def _add_unnumbered(numbers: IntRows, factors: Floats, sums: Doubles) -> None:
    for row in range(len(numbers)):
        for column in range(len(factors)):
            sums[row] += factors[column] * (numbers[row, column] == UNKNOWN)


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
