"""Two tests of whether a difference between two systems could be chance. Both are two-sided."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from treeshift.evaluation.tallies import Counts, Metric

_DRAWS_AT_ONCE = 1_000_000
_ROUNDING = 1e-12


def mcnemar(only_a: int, only_b: int) -> float:
    """The exact test: how often a fair coin would split these words at least as unevenly."""
    from scipy.special import bdtr

    return min(1.0, 2 * float(bdtr(min(only_a, only_b), only_a + only_b, 0.5)))


@dataclass
class Shuffling:
    """Stratified shuffling: swap each sentence's two analyses at random, and score them again.

    A swap moves the difference between the sentence's counts from one system to the other. So
    sentences with the same difference are kept as one entry, and a shuffle draws how many of them
    swap. Memory and time then depend on the variety of sentences, not on their number.
    """

    metrics: Mapping[str, Metric]
    a: Counts = field(default_factory=Counter)
    b: Counts = field(default_factory=Counter)
    _differences: Counter[tuple[int, ...]] = field(default_factory=Counter)

    def add(self, a: Counts, b: Counts) -> None:
        self.a.update(a)
        self.b.update(b)
        difference = tuple(y - x for x, y in zip(self._terms(a), self._terms(b), strict=True))
        if any(difference):
            self._differences[difference] += 1

    def _terms(self, counts: Counts) -> list[int]:
        """The numerator and the denominator of each metric in turn."""
        return [term for metric in self.metrics.values() for term in metric.terms(counts)]

    def p_values(self, shuffles: int, seed: int) -> dict[str, float]:
        """The share of shuffles with a gap at least as wide as the real one, which counts too."""
        import numpy as np
        from numpy.typing import NDArray

        if not self._differences:
            return dict.fromkeys(self.metrics, 1.0)
        a, b = np.array(self._terms(self.a), float), np.array(self._terms(self.b), float)

        def gaps(moved: NDArray[np.float64]) -> NDArray[np.float64]:
            terms = np.stack([a + moved, b - moved])
            first, second = terms[..., 0::2] / np.maximum(terms[..., 1::2], 1)
            return np.abs(first - second)

        differences = np.array(list(self._differences), float)
        sentences = np.array(list(self._differences.values()))
        observed = gaps(np.zeros_like(a))
        random = np.random.default_rng(seed)
        as_wide = np.zeros(len(self.metrics), int)
        batch = max(1, _DRAWS_AT_ONCE // max(len(sentences), len(a)))
        for done in range(0, shuffles, batch):
            swaps = random.binomial(sentences, 0.5, (min(batch, shuffles - done), len(sentences)))
            as_wide += (gaps(swaps @ differences) >= observed - _ROUNDING).sum(axis=0)
        return dict(zip(self.metrics, ((as_wide + 1) / (shuffles + 1)).tolist(), strict=True))
